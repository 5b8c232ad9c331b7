//! Loops and callbacks for words such as `map`, written out in the caller's own code.
//!
//! So they never nest the interpreter, a program can stop or throw anywhere inside them, each use
//! is profiled separately, and a literal callback costs no call at all.

use super::{Body, Builder, Builtin, Label, Loop, Op, Primitive, Var};
use crate::error::Result;
use crate::number::{Arithmetic, Comparison};
use crate::value::{Tag, Value};
use crate::vm::Vm;

/// Each level of nested callbacks copies those inside it, so without a limit the work is quadratic.
const MOST_INLINED_OPS: usize = 2000;

/// The function argument of a word, ready to be called at one place.
pub struct Callback {
    held: Held,
    /// Variables to clear when the word is done, so that they keep nothing alive.
    leftovers: Vec<Var>,
}

enum Held {
    Inline(Box<Builder>),
    Value(Var),
}

impl Builder {
    /// Whether running the body in the caller's frame cannot be told from calling it.
    fn can_inline(&self) -> bool {
        self.locals.is_empty()
            && self.ops.len() <= MOST_INLINED_OPS
            && self.ops.iter().all(|(op, _)| match op {
                Op::This | Op::Return | Op::Yield => false,
                Op::Function(inner) => inner.free.iter().all(|(var, _)| !self.params.contains(var)),
                _ => true,
            })
    }

    /// Takes the function on top of the stack. `check` sees it first, unless it is a literal.
    pub fn callback(&mut self, check: impl FnOnce(&mut Builder)) -> Callback {
        if let Some((literal, _)) = self.literal.take_if(|(literal, _)| literal.can_inline()) {
            return Callback { leftovers: literal.params.clone(), held: Held::Inline(literal) };
        }
        check(self);
        let var = self.stash();
        Callback { held: Held::Value(var), leftovers: vec![var] }
    }

    /// Calls a callback. Returns what to [`Builder::clear`] after the loop.
    #[must_use]
    pub fn invoke(&mut self, callback: Callback) -> Vec<Var> {
        match callback.held {
            Held::Value(var) => self.emit_all([Op::Get(var), Op::Call]),
            Held::Inline(body) => {
                self.emit_all(body.params.iter().rev().map(|param| Op::Set(*param)));
                self.temporaries.extend(body.params.into_iter().chain(body.temporaries));
                self.ops.extend(body.ops);
            }
        }
        callback.leftovers
    }

    /// Pops into a new temporary.
    pub fn stash(&mut self) -> Var {
        let var = self.temporary();
        self.emit(Op::Set(var));
        var
    }

    pub fn clear(&mut self, vars: impl IntoIterator<Item = Var>) {
        for var in vars {
            self.emit_all([Op::Const(Value::NONE), Op::Set(var)]);
        }
    }

    /// Pops an iterable for a loop that the script does not see.
    pub fn start_hidden_loop(&mut self) -> Loop {
        let id = self.loop_id();
        self.emit(Op::StartLoop { id, visible: false });
        id
    }

    /// Repeats `body` until it jumps to the label that it is given.
    pub fn repeat<T>(&mut self, body: impl FnOnce(&mut Builder, Label) -> T) -> T {
        let (start, done) = (self.label(), self.label());
        self.emit(Op::Label(start));
        let result = body(self, done);
        self.emit_all([Op::Repeat(start), Op::Label(done)]);
        result
    }

    /// Runs `body` for each item of a started loop, then ends the loop.
    pub fn for_each<T>(&mut self, id: Loop, body: impl FnOnce(&mut Builder, Label) -> T) -> T {
        let result = self.repeat(|builder, done| {
            builder.emit(Op::Next { id, done });
            body(builder, done)
        });
        self.emit(Op::EndLoop(id));
        result
    }

    fn unless_less(&mut self, a: Var, b: Var, to: Label) {
        let less = Op::Apply(Primitive::Compare(Comparison::Less));
        self.emit_all([Op::Get(a), Op::Get(b), less, Op::Branch { when: false, to }]);
    }

    fn compute(&mut self, result: Var, a: Var, op: Arithmetic, b: Var) {
        self.emit_all([
            Op::Get(a),
            Op::Get(b),
            Op::Apply(Primitive::Arithmetic(op)),
            Op::Set(result),
        ]);
    }

    /// Sorts the list in `items` by a stable merge. `spare` holds another list of the same length.
    /// `comes_after` turns two items into a truth value.
    ///
    /// Runs are merged as soon as they exist, as a recursion would, so that they are still in cache.
    pub fn merge_sort<T>(
        &mut self,
        items: Var,
        spare: Var,
        comes_after: impl FnOnce(&mut Builder) -> T,
    ) -> T {
        use Arithmetic::{Add, Remainder, Subtract};
        use Op::{Apply, Const, Get, Set};
        let [len, high, width, double, low, middle, end] = [(); 7].map(|()| self.temporary());
        self.emit_all([
            Get(items),
            Apply(Primitive::Length),
            Apply(Primitive::Convert(Tag::LONG)),
            Set(len),
        ]);
        self.emit_all([Const(Value::long(0)), Set(high), Const(Value::long(1)), Set(width)]);
        self.repeat(|b, sorted| {
            b.unless_less(width, len, sorted);
            b.emit_all([Const(Value::long(1)), Set(width), Const(Value::long(2)), Set(double)]);
            b.compute(high, high, Add, double);
            // Merges each pair of runs that ends at `high`, the shortest first.
            b.repeat(|b, done| {
                let (merged, clipped) = (b.label(), b.label());
                b.compute(low, high, Subtract, double);
                b.compute(middle, high, Subtract, width);
                b.unless_less(middle, len, merged);
                b.emit_all([Get(len), Set(end)]);
                b.unless_less(high, len, clipped);
                b.emit_all([Get(high), Set(end), Op::Label(clipped)]);
                let result = b.merge([items, spare], [low, middle, end], comes_after);
                b.emit_all([Op::Label(merged), Get(double), Set(width)]);
                b.compute(double, width, Add, width);
                b.emit_all([Get(high), Get(double), Apply(Primitive::Arithmetic(Remainder))]);
                b.emit(Op::Branch { when: true, to: done });
                result
            })
        })
    }

    fn merge<T>(
        &mut self,
        [items, spare]: [Var; 2],
        [low, middle, end]: [Var; 3],
        comes_after: impl FnOnce(&mut Builder) -> T,
    ) -> T {
        use Op::{Apply, Get, Set};
        let [left, right, out] = [(); 3].map(|()| self.temporary());
        let item = |at| [Get(at), Get(items), Apply(Primitive::Get)];
        let advance = |var| [Get(var), Apply(Primitive::Increment(1)), Set(var)];
        self.emit_all([Get(low), Set(left), Get(low), Set(out), Get(middle), Set(right)]);
        // Whatever is left of the right run is already in place.
        let result = self.repeat(|b, merged| {
            let [from_left, from_right, store] = [(); 3].map(|()| b.label());
            b.unless_less(left, middle, merged);
            b.unless_less(right, end, from_left);
            b.emit_all(item(left).into_iter().chain(item(right)));
            let result = comes_after(b);
            b.emit_all([Op::Branch { when: true, to: from_right }, Op::Label(from_left)]);
            b.emit_all(item(left).into_iter().chain(advance(left)));
            b.emit_all([Op::Jump(store), Op::Label(from_right)]);
            b.emit_all(item(right).into_iter().chain(advance(right)));
            b.emit_all([Op::Label(store), Get(out), Get(spare), Apply(Primitive::Set)]);
            b.emit_all(advance(out));
            result
        });
        let body = || Body::Fixed { inputs: 4, has_output: false, run: Box::new(exchange) };
        self.emit_all([items, spare, low, out].map(Get));
        self.emit(Op::Builtin(Builtin::from_recipe("exchange".into(), std::sync::Arc::new(body))));
        result
    }
}

fn exchange(_: &mut Vm, args: &[Value]) -> Result<Value> {
    if let [items, spare, from, to] = args
        && let (Some(items), Some(spare)) = (items.as_list(), spare.as_list())
    {
        items.exchange(spare, from.bits() as usize..to.bits() as usize);
    }
    Ok(Value::NONE)
}
