//! Typed parameters, as in `|speed/float:|`.

use crate::Context;
use crate::host::steps::step;
use crate::runtime::display::{self, TYPE_NAMES};
use crate::runtime::{HasRuntime, coerce};
use crate::syntax::syntax_error;
use angort_engine::code::{Builder, Op, Primitive, Var};
use angort_engine::error::suggest;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Tag, Value};

/// Checks, and perhaps converts, a parameter on entry to its function.
pub fn compile_check(
    vm: &Vm,
    code: &mut Builder,
    var: Var,
    name: &str,
    wanted: &str,
) -> Result<()> {
    let host_types = vm.runtime().host_types.iter().map(AsRef::as_ref);
    let known = TYPE_NAMES.iter().copied().chain(["numeric", "stringstrict"]).chain(host_types);
    if !known.clone().any(|known| known == wanted) {
        return Err(
            syntax_error(format!("unknown type '{wanted}'")).with_help(suggest(wanted, known))
        );
    }
    let done = code.label();
    for tag in accepted_as_is(wanted) {
        code.emit_all([
            Op::Get(var),
            Op::Apply(Primitive::Is(*tag)),
            Op::Branch { when: true, to: done },
        ]);
    }
    let (name, wanted) = (name.to_owned(), wanted.to_owned());
    let check = move |cx: &mut Context, value: &Value| -> Result<Value> {
        convert(cx.vm, value, &wanted)?.ok_or_else(|| {
            let message = format!(
                "the parameter '{name}' must be of type {wanted}, but found {}",
                display::describe(cx.vm, value)
            );
            Error::exception("ex$badparam", message)
        })
    };
    code.emit_all([Op::Get(var), step("check-parameter", check), Op::Set(var), Op::Label(done)]);
    Ok(())
}

fn accepted_as_is(wanted: &str) -> &'static [Tag] {
    match wanted {
        "integer" => &[Tag::INT],
        "long" => &[Tag::LONG],
        "float" => &[Tag::FLOAT],
        "double" => &[Tag::DOUBLE],
        "numeric" => &[Tag::INT, Tag::DOUBLE, Tag::FLOAT, Tag::LONG],
        "string" => &[Tag::TEXT],
        "stringstrict" => &[Tag::TEXT, Tag::SYMBOL],
        "list" => &[Tag::LIST],
        "hash" => &[Tag::TABLE],
        // Whether a function captures anything is the compiler's business.
        "codeblock" | "closure" => &[Tag::FUNCTION],
        _ => &[],
    }
}

fn convert(vm: &mut Vm, value: &Value, wanted: &str) -> Result<Option<Value>> {
    Ok(match accepted_as_is(wanted) {
        [tag] if tag.is_number() => coerce::number(vm, value, *tag).ok().map(Value::from),
        [Tag::TEXT] => Some(display::to_string(vm, value)?),
        _ => (display::type_name(value) == wanted).then(|| value.clone()),
    })
}
