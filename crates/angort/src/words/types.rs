//! Asking about types, and converting between them.

use crate::host::arguments::AsText;
use crate::runtime::HasRuntime;
use crate::runtime::display::{self, TYPE_NAMES};
use crate::{Context, Library};
use angort_engine::code::{Op, Primitive};
use angort_engine::vm::Vm;
use angort_engine::{Tag, Value};

pub fn declare(lib: &mut Library) {
    lib.inline("none", "(-- none) The value that stands for no value.", |code| {
        code.emit(Op::Const(Value::NONE))
    })
    .example("none .", "NONE");
    lib.word(
        "type",
        "(value -- symbol) The name of a value's type.",
        |cx: &mut Context, value: &Value| type_symbol(cx.vm, value),
    )
    .example("2.5 type .", "float");
    lib.primitive("isnone", "(value -- bool) Whether it is none.", Primitive::Is(Tag::NONE))
        .example("0 isnone .", "0");
    lib.word("isnumber", "(value -- bool) Whether it is of a number type.", |value: &Value| {
        value.tag().is_number()
    })
    .example("'12' isnumber .", "0");
    lib.primitive(
        "iscallable",
        "(value -- bool) Whether it is a function.",
        Primitive::Is(Tag::FUNCTION),
    )
    .example("?nl iscallable .", "1");
    let conversions = [
        (
            "toint",
            "(value -- integer) Drops a fraction or a long's upper half, or reads a string.",
            Tag::INT,
            "'42 km' toint .",
            "42",
        ),
        (
            "tolong",
            "(value -- long) Converts a number, or reads a string.",
            Tag::LONG,
            "2.9 tolong .",
            "2",
        ),
        (
            "tofloat",
            "(value -- float) Converts a number, or reads a string.",
            Tag::FLOAT,
            "'2.5' tofloat .",
            "2.500000",
        ),
        (
            "todouble",
            "(value -- double) Converts a number, or reads a string.",
            Tag::DOUBLE,
            "3 todouble type .",
            "double",
        ),
    ];
    for (name, help, tag, code, output) in conversions {
        lib.primitive(name, help, Primitive::Convert(tag)).example(code, output);
    }
    lib.word(
        "tostr",
        "(value -- string) The text that . would print.",
        |cx: &mut Context, value: &Value| display::to_string(cx.vm, value),
    )
    .example("1234 tostr len .", "4");
    lib.word(
        "tosymbol",
        "(value -- symbol) The symbol with that text.",
        |cx: &mut Context, AsText(name): AsText| cx.symbol(name),
    )
    .example("'go' tosymbol show .", "`go");
    lib.primitive("neg", "(n -- -n) Changes a number's sign.", Primitive::Negate)
        .example("4 neg .", "-4");
    lib.primitive("abs", "(n -- size) A number without its sign.", Primitive::Magnitude)
        .example("-4 std$abs .", "4");
    lib.word("listtypes", "(--) Prints the name of every type.", |cx: &mut Context| {
        let hosted = cx.vm.runtime().host_types.iter().map(AsRef::as_ref);
        let names: String =
            TYPE_NAMES.iter().copied().chain(hosted).flat_map(|name| [name, "\n"]).collect();
        cx.write_output(names.as_bytes())
    })
    .example("listtypes", "none\ninteger\n...");
}

fn type_symbol(vm: &mut Vm, value: &Value) -> Value {
    let tag = value.tag();
    if let Some((_, known)) = vm.runtime().type_symbols.iter().find(|(seen, _)| *seen == tag) {
        return Value::symbol(*known);
    }
    let symbol = vm.symbol(&display::type_name(value));
    if !matches!(tag, Tag::FUNCTION | Tag::FOREIGN) {
        vm.runtime_mut().type_symbols.push((tag, symbol));
    }
    Value::symbol(symbol)
}
