//! What a front end says about a function, in stack order.

use super::{Builtin, Code, Global, LoopPart, Primitive, Role, lower};
use crate::heap::{Charge, Heap};
use crate::source::Span;
use crate::symbols::Symbol;
use crate::value::Value;
use std::cell::Cell;
use std::rc::Rc;

/// A variable of this function or of one around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Loop(u32);

pub enum Catch {
    /// The first that matches wins; `None` matches any exception.
    Exceptions(Vec<(Option<Symbol>, Label)>),
    /// See [`super::Action::LowerFloor`].
    LowerFloor,
}

pub enum Op {
    Const(Value),
    Get(Var),
    Set(Var),
    Drop,
    Dup,
    Swap,
    Over,
    Apply(Primitive),
    /// See [`super::Inst::Update`]. A store and a label follow.
    Update,
    Append,
    Builtin(Rc<Builtin>),
    GetGlobal(Rc<Global>),
    SetGlobal(Rc<Global>),
    RunGlobal(Rc<Global>),
    Function(Lowered),
    This,
    Call,
    Send(Rc<super::Selector>),
    Return,
    /// Returns, and has the next call of the same function value resume here.
    Yield,
    Label(Label),
    /// Forward only, as are branches.
    Jump(Label),
    Branch {
        when: bool,
        to: Label,
    },
    /// Back to the start of a loop. Each such label has one.
    Repeat(Label),
    /// Pops an iterable. Loops nest properly.
    StartLoop {
        id: Loop,
        visible: bool,
    },
    Next {
        id: Loop,
        done: Label,
    },
    Item(Loop),
    EndLoop(Loop),
    /// Part of the visible loop `depth` out from here, be it in this function or a caller.
    LoopPart {
        depth: u32,
        part: LoopPart,
    },
    Try,
    /// Ends the innermost [`Op::Try`].
    EndTry(Catch),
    /// Numbers the instructions that follow, for [`Builder::finish_with_marks`].
    Mark(usize),
}

/// An inner function, with the outer variables that it needs.
pub struct Lowered {
    pub(super) code: Rc<Code>,
    pub(super) free: Vec<(Var, Rc<str>)>,
    pub(super) marks: Marks,
}

/// For each instruction, the latest [`Op::Mark`] before the operation that made it.
pub type Marks = Vec<Option<usize>>;

/// Variables by their source names, shared by a function and those inside it.
#[derive(Default)]
pub(super) struct Scope {
    next_id: Cell<u32>,
    pub(super) names: std::cell::RefCell<foldhash::HashMap<Var, Rc<str>>>,
}

pub struct Builder {
    pub(super) heap: Rc<Heap>,
    pub(super) role: Role,
    pub(super) params: Vec<Var>,
    /// These start each call as none.
    pub(super) locals: Vec<Var>,
    /// These are always set before they are read, and never captured.
    pub(super) temporaries: Vec<Var>,
    pub(super) ops: Vec<(Op, Option<Span>)>,
    /// A function literal, held back in case the next word can inline it.
    pub(super) literal: Option<(Box<Builder>, Option<Span>)>,
    pub(super) scope: Rc<Scope>,
    /// Source can leave any number of functions open, each of any length.
    charge: Charge,
    /// The source of the operations that follow.
    pub span: Option<Span>,
    /// A call just before a return reuses the frame, which traces then lack.
    pub tail_calls: bool,
}

impl Builder {
    pub fn new(heap: &Rc<Heap>, role: Role) -> Builder {
        Builder {
            heap: heap.clone(),
            role,
            params: Vec::new(),
            locals: Vec::new(),
            temporaries: Vec::new(),
            ops: Vec::new(),
            literal: None,
            scope: Rc::default(),
            // As much again for what its front end keeps, and for room in their lists.
            charge: Charge::unchecked(heap, 2 * size_of::<Builder>()),
            span: None,
            tail_calls: false,
        }
    }

    /// Starts a function that may use this one's variables.
    pub fn nested(&self) -> Builder {
        Builder {
            scope: self.scope.clone(),
            tail_calls: self.tail_calls,
            ..Builder::new(&self.heap, Role::Anonymous)
        }
    }

    pub fn role(&self) -> &Role {
        &self.role
    }

    pub fn is_empty(&self) -> bool {
        self.ops.is_empty() && self.literal.is_none()
    }

    fn fresh_id(&self) -> u32 {
        self.scope.next_id.replace(self.scope.next_id.get() + 1)
    }

    fn named(&self, name: &str) -> Var {
        let var = Var(self.fresh_id());
        self.scope.names.borrow_mut().insert(var, name.into());
        var
    }

    pub fn param(&mut self, name: &str) -> Var {
        let var = self.named(name);
        self.params.push(var);
        var
    }

    pub fn local(&mut self, name: &str) -> Var {
        let var = self.named(name);
        self.locals.push(var);
        var
    }

    pub fn temporary(&mut self) -> Var {
        let var = Var(self.fresh_id());
        self.temporaries.push(var);
        var
    }

    pub fn label(&self) -> Label {
        Label(self.fresh_id())
    }

    pub fn loop_id(&self) -> Loop {
        Loop(self.fresh_id())
    }

    pub fn emit(&mut self, op: Op) {
        self.settle_literal();
        self.push(op, self.span.clone());
    }

    fn push(&mut self, op: Op, span: Option<Span>) {
        let capacity = self.ops.capacity();
        self.ops.push((op, span));
        self.charge.add((self.ops.capacity() - capacity) * size_of::<(Op, Option<Span>)>());
    }

    pub fn emit_all(&mut self, ops: impl IntoIterator<Item = Op>) {
        for op in ops {
            self.emit(op);
        }
    }

    /// [`Primitive::Set`]. Where the collection comes straight from a variable, an immutable one
    /// is replaced in that variable.
    pub fn set_item(&mut self) {
        self.settle_literal();
        let store = match self.ops.last() {
            Some((Op::Get(var), _)) => Op::Set(*var),
            Some((Op::GetGlobal(global), _)) if !global.is_constant.get() => {
                Op::SetGlobal(global.clone())
            }
            _ => return self.emit(Op::Apply(Primitive::Set)),
        };
        self.emit_all([Op::Update, store, Op::Label(self.label())]);
    }

    /// Keeps a place for an operation that [`Builder::fill`] will supply.
    pub fn reserve(&mut self) -> usize {
        self.emit(Op::Label(self.label()));
        self.ops.len() - 1
    }

    pub fn fill(&mut self, place: usize, op: Op) {
        self.ops[place].0 = op;
    }

    /// Pushes a function made by [`Builder::nested`].
    pub fn function_literal(&mut self, mut function: Builder) {
        function.settle_literal();
        self.settle_literal();
        self.literal = Some((Box::new(function), self.span.clone()));
    }

    pub(super) fn settle_literal(&mut self) {
        if let Some((function, span)) = self.literal.take() {
            self.push(Op::Function(lower::lower(*function)), span);
        }
    }

    /// Compiles an outermost function. Panics if the operations break a rule of [`Op`].
    pub fn finish(self) -> crate::Result<Value> {
        Ok(self.finish_with_marks()?.0)
    }

    /// As [`Builder::finish`], and tells which operations each instruction came from.
    pub fn finish_with_marks(mut self) -> crate::Result<(Value, Marks)> {
        self.settle_literal();
        let heap = self.heap.clone();
        let Lowered { code, free, marks } = lower::lower(self);
        assert!(free.is_empty(), "an outermost function has nothing to capture");
        Ok((heap.function(code, |_| Value::NONE)?.into(), marks))
    }
}
