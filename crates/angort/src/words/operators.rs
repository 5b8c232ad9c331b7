//! Operators and reserved words, which cannot be redefined.

use crate::host::arguments::AsText;
use crate::runtime::HasRuntime;
use crate::runtime::exceptions::mismatch;
use crate::{Context, Library};
use angort_engine::code::{Op, Primitive};
use angort_engine::number::{Arithmetic::*, Comparison::*};
use angort_engine::{Result, Value};

pub fn declare(lib: &mut Library) {
    lib.summary("Operators and reserved words. These cannot be redefined.");
    lib.inline("dup", "(a -- a a) Copies the top value.", |code| code.emit(Op::Dup))
        .example("3 dup * .", "9");
    lib.inline("drop", "(a --) Discards the top value.", |code| code.emit(Op::Drop))
        .example("1 2 drop .", "1");
    lib.inline("swap", "(a b -- b a) Exchanges the top two values.", |code| code.emit(Op::Swap))
        .example("1 10 swap - .", "9");
    lib.inline("over", "(a b -- a b a) Copies the second value to the top.", |code| {
        code.emit(Op::Over)
    })
    .example("2 5 over + * .", "14");

    let arithmetic = [
        (
            "+",
            "(a b -- sum) Adds numbers, or joins strings, lists or hashes into a new one.",
            Add,
            "'lap ' 2 + .",
            "lap 2",
        ),
        ("-", "(a b -- difference) Subtracts b from a.", Subtract, "10 4 - .", "6"),
        (
            "*",
            "(a b -- product) Multiplies numbers, or repeats a string b times.",
            Multiply,
            "'ab' 3 * .",
            "ababab",
        ),
        ("/", "(a b -- quotient) Divides; integers round towards zero.", Divide, "-7 2 / .", "-3"),
        (
            "%",
            "(a b -- remainder) The remainder of two integers, with the sign of a.",
            Remainder,
            "-7 2 % .",
            "-1",
        ),
    ];
    for (name, help, op, code, output) in arithmetic {
        lib.primitive(name, help, Primitive::Arithmetic(op)).example(code, output);
    }
    let comparisons = [
        (
            "=",
            "(a b -- bool) Equal numbers or text, or the same object. None equals nothing.",
            Equal,
            "2 2.0 = .",
        ),
        ("!=", "(a b -- bool) The opposite of =.", NotEqual, "[] [] != ."),
        ("<", "(a b -- bool) Whether a comes before b.", Less, "'ant' 'bee' < ."),
        (">", "(a b -- bool) Whether a comes after b.", Greater, "3 2.5 > ."),
        ("<=", "(a b -- bool) Whether a is at most b.", LessOrEqual, "2 2 <= ."),
        (">=", "(a b -- bool) Whether a is at least b.", GreaterOrEqual, "3 2 >= ."),
    ];
    for (name, help, test, code) in comparisons {
        lib.primitive(name, help, Primitive::Compare(test)).example(code, "1");
    }
    lib.primitive(
        "cmp",
        "(a b -- order) -1, 0 or 1 as a is before, level with or after b.",
        Primitive::Order,
    )
    .example("'a' 'z' cmp .", "-1");
    lib.primitive("and", "(a b -- bool) Whether both are true.", Primitive::And)
        .example("5 none and .", "0");
    lib.primitive("or", "(a b -- bool) Whether either is true.", Primitive::Or)
        .example("5 none or .", "1");
    lib.primitive("not", "(a -- bool) 1 for none or an integer zero, otherwise 0.", Primitive::Not)
        .example("0 not .", "1");
    lib.primitive("inc", "(n -- n+1) Adds one to a number.", Primitive::Increment(1))
        .example("41 inc .", "42");
    lib.primitive("dec", "(n -- n-1) Takes one from a number.", Primitive::Increment(-1))
        .example("43 dec .", "42");

    lib.word(
        ".",
        "(value --) Prints a value and a newline.",
        |cx: &mut Context, AsText(text): AsText| cx.print(text).and_then(|()| cx.print("\n")),
    )
    .example("'ready' .", "ready");
    lib.inline("@", "(... function -- ...) Calls a function; none does nothing.", |code| {
        code.emit(Op::Call)
    })
    .example("4 (dup *)@ .", "16");
    lib.inline("call", "(... function -- ...) The same as @.", |code| code.emit(Op::Call))
        .example("4 (1 +) call .", "5");
    lib.inline("stop", "(--) Returns from the function, or ends the line.", |code| {
        code.emit(Op::Return)
    })
    .example("(1 stop 2)@ .", "1");
    lib.word("throw", "(data symbol --) Raises an exception.", throw)
        .example("try 7 `late throw catch:late drop . endtry", "7");
    lib.word(
        "def",
        "(value name --) Makes a global while running; later lines can name it.",
        define::<false>,
    )
    .example("5 'gain' def\n?gain .", "5");
    lib.word("defconst", "(value name --) As def, for a constant.", define::<true>)
        .example("6 `wheels defconst\nwheels .", "6");
    lib.reflective(
        "brk",
        "(--) Opens the debugger, if there is a terminal or the flag -b.",
        |vm| {
            if vm.has_debugger {
                vm.pause();
            }
            Ok(())
        },
    )
    .example("1 brk .", "1");
}

fn throw(cx: &mut Context, data: &Value, exception: &Value) -> Result<()> {
    Err(match exception.as_symbol() {
        Some(symbol) => cx.vm.throw(symbol, data.clone()),
        None => mismatch(cx.vm, "ex$badthrow", "a symbol on top", exception),
    })
}

fn define<const CONSTANT: bool>(
    cx: &mut Context,
    value: &Value,
    AsText(name): AsText,
) -> Result<()> {
    cx.vm.runtime_mut().names.declare(name, CONSTANT).map(|global| global.set(value.clone()))
}
