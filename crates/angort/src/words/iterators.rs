//! Ranges, the parts of a running loop, and iterators driven by hand.

use crate::host::arguments::AsReal;
use crate::host::steps::step;
use crate::runtime::exceptions::{complaint, mismatch};
use crate::runtime::hosted::Hosted;
use crate::runtime::operators::bound;
use crate::{Context, HostType, Library};
use angort_engine::code::{LoopPart, Op, Primitive};
use angort_engine::vm::Vm;
use angort_engine::vm::iterate::Cursor;
use angort_engine::{Result, Tag, Value};

pub fn declare(lib: &mut Library) {
    declare_ranges(lib);
    declare_loop_parts(lib);
    declare_iterators(lib);
}

fn declare_ranges(lib: &mut Library) {
    let help = "(start end -- range) The integers from start, up or down, stopping short of end.";
    lib.primitive("range", help, Primitive::Range).example("3 0 range each {i p} nl", "321");
    let help = "(start end step -- range) As range, with a step.";
    lib.word(
        "srange",
        help,
        |cx: &mut Context, start: &Value, end: &Value, step: &Value| -> Result<Value> {
            match bound(cx.vm, step)? {
                0 => Err(zero_step()),
                step => Ok(cx.vm.heap().range(bound(cx.vm, start)?, bound(cx.vm, end)?, step)),
            }
        },
    )
    .example("0 10 4 srange each {i p} nl", "048");
    let help = "(start end step -- frange) Floats from start, stopping short of end.";
    lib.word("frange", help, |cx: &mut Context, start: AsReal, end: AsReal, step: AsReal| {
        float_range(cx, start.0 as f32, end.0 as f32, step.0 as f32)
    })
    .example("0 1 0.5 frange each {i .}", "0.000000\n0.500000");
    let help =
        "(start end steps -- frange) Floats from start to end, both included, in that many steps.";
    lib.word("frangesteps", help, |cx: &mut Context, start: AsReal, end: AsReal, steps: AsReal| {
        let step = (end.0 as f32 - start.0 as f32) / steps.0 as f32;
        // Going part of a step further takes in the end, however the sum is rounded.
        float_range(cx, start.0 as f32, end.0 as f32 + step * 0.4, step)
    })
    .example("0 1 2 frangesteps each {i .}", "0.000000\n0.500000\n1.000000");
}

fn zero_step() -> angort_engine::Error {
    complaint("ex$badparam", "wanted a finite step that is not zero")
}

fn float_range(cx: &Context, start: f32, end: f32, step: f32) -> Result<Value> {
    if step == 0.0 || !step.is_finite() {
        Err(zero_step())
    } else {
        Ok(cx.vm.heap().float_range(start, end, step))
    }
}

fn declare_loop_parts(lib: &mut Library) {
    let items = [
        (
            "i",
            "(-- item) The item, or hash key, of the innermost each loop.",
            "[7,8] each {i .}",
            "7\n8",
        ),
        (
            "j",
            "(-- item) As i, for the each loop around that one.",
            "[7] each {[8] each {j .}}",
            "7",
        ),
        (
            "k",
            "(-- item) As i, for the third each loop out.",
            "[7] each {1 each {1 each {k .}}}",
            "7",
        ),
    ];
    let values = [
        (
            "ival",
            "(-- value) The value for the key i, in a loop over a hash.",
            "[% `a 7] each {ival .}",
            "7",
        ),
        ("jval", "(-- value) The value for the key j.", "[% `a 7] each {1 each {jval .}}", "7"),
        (
            "kval",
            "(-- value) The value for the key k.",
            "[% `a 7] each {1 each {1 each {kval .}}}",
            "7",
        ),
    ];
    let indices = [
        ("iidx", "(-- index) How many items came before i.", "'ab' each {iidx .}", "0\n1"),
        ("jidx", "(-- index) How many items came before j.", "'ab' each {1 each {jidx .}}", "0\n1"),
        (
            "kidx",
            "(-- index) How many items came before k.",
            "'ab' each {1 each {1 each {kidx .}}}",
            "0\n1",
        ),
    ];
    for (depth, (name, help, code, output)) in (0..).zip(items) {
        lib.inline(name, help, move |code| code.emit(Op::LoopPart { depth, part: LoopPart::Item }))
            .example(code, output);
    }
    for (depth, (name, help, code, output)) in (0..).zip(values) {
        lib.inline(name, help, move |code| {
            code.emit_all(
                [LoopPart::Item, LoopPart::Source].map(|part| Op::LoopPart { depth, part }),
            );
            code.emit(Op::Apply(Primitive::Get));
        })
        .example(code, output);
    }
    for (depth, (name, help, code, output)) in (0..).zip(indices) {
        lib.inline(name, help, move |code| {
            code.emit(Op::LoopPart { depth, part: LoopPart::Count });
            code.emit_all([Primitive::Increment(-1), Primitive::Convert(Tag::INT)].map(Op::Apply));
        })
        .example(code, output);
    }
    lib.inline("iter", "(-- iterable) What the innermost each loop is going through.", |code| {
        code.emit(Op::LoopPart { depth: 0, part: LoopPart::Source });
        code.emit(step("iter", |source: &Value| Hosted::iterated(source).clone()));
    })
    .example("[5] each {iter show .}", "[5]");
}

/// A loop that has already taken its current item.
struct Iterator {
    iterable: Value,
    cursor: Option<Cursor>,
    current: Option<Value>,
    index: i64,
}

impl HostType for Iterator {
    const NAME: &str = "iterator";

    fn trace(&self, visit: &mut dyn FnMut(&crate::Value)) {
        let in_cursor = self.cursor.iter().flat_map(Cursor::values);
        for value in in_cursor.chain([&self.iterable]).chain(&self.current) {
            visit(&crate::Value(value.clone()));
        }
    }

    fn clear(&mut self) {
        self.iterable = Value::NONE;
        self.cursor = None;
        self.current = None;
    }
}

impl Iterator {
    fn restart(&mut self, vm: &mut Vm) -> Result<()> {
        self.cursor = Some(Cursor::new(vm, &self.iterable)?);
        self.index = -1;
        self.advance(vm)
    }

    fn advance(&mut self, vm: &mut Vm) -> Result<()> {
        self.current = self.cursor.as_mut().map_or(Ok(None), |cursor| cursor.next(vm))?;
        self.index += 1;
        Ok(())
    }
}

/// Lends the iterator in a value.
fn with_iterator<T>(
    vm: &mut Vm,
    value: &Value,
    work: impl FnOnce(&mut Iterator, &mut Vm) -> Result<T>,
) -> Result<T> {
    let cell = Hosted::cell(value)
        .ok_or_else(|| mismatch(vm, "ex$noiter", "an iterator from mkiter", value))?;
    work(&mut *cell.try_borrow_mut().map_err(|_| Hosted::busy(Iterator::NAME))?, vm)
}

fn declare_iterators(lib: &mut Library) {
    let help = "(iterable -- iterator) Makes an iterator, which stands at the first item.";
    lib.word("mkiter", help, |cx: &mut Context, iterable: &Value| {
        let mut iterator =
            Iterator { iterable: iterable.clone(), cursor: None, current: None, index: 0 };
        iterator.restart(cx.vm).map(|()| iterator)
    })
    .example("[4,5] mkiter icur .", "4");
    lib.word(
        "icur",
        "(iterator -- item) The current item, or none past the last.",
        |cx: &mut Context, it: &Value| with_iterator(cx.vm, it, |it, _| Ok(it.current.clone())),
    )
    .example("[] mkiter icur .", "NONE");
    lib.word("inext", "(iterator --) Moves to the next item.", |cx: &mut Context, it: &Value| {
        with_iterator(cx.vm, it, Iterator::advance)
    })
    .example("[4,5] mkiter dup inext icur .", "5");
    lib.word(
        "icurnext",
        "(iterator -- item) Gives the current item and moves on.",
        |cx: &mut Context, it: &Value| {
            with_iterator(cx.vm, it, |it, vm| {
                let Some(item) = it.current.take() else { return Ok(None) };
                it.advance(vm)?;
                Ok(Some(item))
            })
        },
    )
    .example("[4,5] mkiter dup icurnext . icurnext .", "4\n5");
    lib.word(
        "ifirst",
        "(iterator --) Goes back to the first item.",
        |cx: &mut Context, it: &Value| with_iterator(cx.vm, it, Iterator::restart),
    )
    .example("[4,5] mkiter dup inext dup ifirst icur .", "4");
    lib.word(
        "idone",
        "(iterator -- bool) Whether it has gone past the last item.",
        |cx: &mut Context, it: &Value| with_iterator(cx.vm, it, |it, _| Ok(it.current.is_none())),
    )
    .example("[4] mkiter dup inext idone .", "1");
    lib.word(
        "iteridx",
        "(iterator -- index) How far it has moved.",
        |cx: &mut Context, it: &Value| {
            with_iterator(cx.vm, it, |it, _| Ok(Value::integer(it.index)))
        },
    )
    .example("'abc' mkiter dup inext iteridx .", "1");
}
