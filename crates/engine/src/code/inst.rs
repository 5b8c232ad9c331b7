//! The instructions. `vm/step.rs` defines what each one does.

use super::{Code, Selector};
use crate::error::Result;
use crate::math::Math;
use crate::number::{Arithmetic, Bitwise, Comparison};
use crate::symbols::Symbol;
use crate::value::{Tag, Value};
use crate::vm::Vm;
use std::cell::Cell;
use std::rc::Rc;

/// An instruction's stack operands come before its others, and it consumes them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Stack,
    Local(u32),
    Const(u32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dest {
    Stack,
    Local(u32),
    Nowhere,
}

/// Where a function finds a variable that closures share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VarRef {
    Local(u32),
    Captured(u32),
}

/// The consecutive locals that hold a loop's state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LoopPart {
    Source,
    /// How many items have been taken, as a long.
    Count,
    /// A position in the source, as a long, where the count is not enough.
    Cursor,
    Item,
}

pub const LOOP_SLOTS: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rounding {
    Down,
    Up,
}

/// An operation that both tiers know. Operands that it has no rule for go to the language.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    /// `Add` also appends a string or an integer to a string.
    Arithmetic(Arithmetic),
    /// As `Arithmetic` on numbers, but leaves the overflow of a long to the language.
    Checked(Arithmetic),
    Compare(Comparison),
    CompareAsLong(Comparison),
    /// `a b`: -1, 0 or 1.
    Order,
    /// `a b`: on two integers, giving a long.
    Bitwise(Bitwise),
    And,
    Or,
    Not,
    /// Adds 1 or -1 to a number, keeping its type.
    Increment(i8),
    Negate,
    Magnitude,
    /// Of any number, as a double.
    SquareRoot,
    /// Of any number, as a double.
    Round(Rounding),
    /// Of any numbers, as a double.
    Math(Math),
    Convert(Tag),
    /// Of a string's first character, as an int.
    CodePoint,
    /// The string for an ASCII code other than 0.
    Character,
    Is(Tag),
    /// Changes the mark of a value that has this base.
    Retag(Tag),
    /// See [`Value::flags`].
    Flags,
    /// Keeps some of an object's flags, and adds others.
    ChangeFlags {
        keep: u8,
        add: u8,
    },
    /// With the number of items that will be appended, or 0 if that is not known.
    NewList(u8),
    NewTable(u8),
    /// `start end`: of two ints, going up or down.
    Range,
    Length,
    /// `key collection`; none for a missing table key.
    Get,
    /// `value key collection`
    Set,
    Field(Symbol),
    /// `value table`
    SetField(Symbol),
    /// An item of a list, or none past its end.
    Nth(u32),
    /// `item list`
    Push,
    Pop,
    Shift,
}

impl Primitive {
    pub fn inputs(self) -> usize {
        use Primitive::*;
        match self {
            NewList(_) | NewTable(_) => 0,
            Not | Increment(_) | Negate | Magnitude | SquareRoot | Round(_) | Convert(_)
            | Is(_) => 1,
            Length | Field(_) | Nth(_) | Pop | Shift | Retag(_) | Flags => 1,
            ChangeFlags { .. } | CodePoint | Character => 1,
            Arithmetic(_) | Compare(_) | Order | Bitwise(_) | And | Or | Range => 2,
            Get | SetField(_) | Push | Checked(_) | CompareAsLong(_) => 2,
            Set => 3,
            Primitive::Math(function) => function.inputs(),
        }
    }

    pub fn has_output(self) -> bool {
        use Primitive::*;
        !matches!(self, Set | SetField(_) | Push | ChangeFlags { .. })
    }
}

/// A word written in Rust.
pub struct Builtin {
    pub name: std::borrow::Cow<'static, str>,
    pub body: Body,
    /// For one that has no name to be found by, how a snapshot makes it again.
    pub recipe: Option<Recipe>,
}

pub type Recipe = std::sync::Arc<dyn Fn() -> Body + Send + Sync>;

impl Builtin {
    pub fn from_recipe(name: std::borrow::Cow<'static, str>, recipe: Recipe) -> Rc<Builtin> {
        Rc::new(Builtin { name, body: recipe(), recipe: Some(recipe) })
    }
}

pub const MAX_INPUTS: usize = 8;

pub type FixedFn = dyn Fn(&mut Vm, &[Value]) -> Result<Value>;
type OpenFn = dyn Fn(&mut Vm) -> Result<()>;

pub enum Body {
    /// Takes up to [`MAX_INPUTS`] values, gives at most one, and leaves the stack alone, so that
    /// machine code can keep the rest in registers. It is an error for one to change the stack's
    /// depth, and debug builds hide the stack from it.
    Fixed { inputs: usize, has_output: bool, run: Box<FixedFn> },
    /// Works on the stack itself.
    Open(Box<OpenFn>),
    /// Also looks at frames or changes how code runs, so only the interpreter calls it.
    Reflective(Box<OpenFn>),
}

/// A global variable or word. Code refers to the cell, so a redefinition takes effect at once.
#[repr(C)]
pub struct Global {
    // First, because machine code reaches it through the global's own address.
    value: Cell<Value>,
    pub name: Rc<str>,
    /// Scripts cannot assign to it.
    pub is_constant: Cell<bool>,
}

impl Global {
    pub fn new(name: Rc<str>) -> Rc<Global> {
        Rc::new(Global { value: Cell::default(), name, is_constant: Cell::new(false) })
    }

    #[inline]
    pub fn get(&self) -> Value {
        let value = self.value.take();
        self.value.set(value.clone());
        value
    }

    #[inline]
    pub fn set(&self, value: Value) {
        self.value.set(value);
    }
}

pub enum Inst {
    /// Always first: moves the parameters from the stack to their locals.
    Enter,
    Move {
        from: Operand,
        to: Dest,
    },
    Dup,
    Swap,
    Over,
    /// Uses the first `op.inputs()` operands.
    Apply {
        op: Primitive,
        args: [Operand; 3],
        to: Dest,
    },
    /// [`Primitive::Set`] on what a variable holds. If that cannot change in place, pushes a
    /// changed copy for the next instruction to store back; otherwise skips that instruction.
    Update([Operand; 3]),
    /// Adds an item to the list on the stack, which stays there.
    Append(Operand),
    Builtin(Rc<Builtin>),
    GetGlobal(Rc<Global>),
    SetGlobal(Rc<Global>),
    /// Calls a function, ignores none, and pushes anything else.
    RunGlobal(Rc<Global>),
    NewVariable(u32),
    GetVariable(VarRef),
    SetVariable(VarRef),
    Closure {
        code: Rc<Code>,
        captures: Box<[VarRef]>,
    },
    /// Pushes the running function.
    This,
    Call(Operand),
    /// Runs the method for the top values, which stay on the stack.
    Send(Rc<Selector>),
    Return,
    /// Copies a generator's locals from its function.
    Restore,
    /// Copies a generator's locals to its function.
    Save,
    /// Goes forward.
    Jump(u32),
    /// The one backward jump, at the end of every loop.
    Repeat {
        target: u32,
        site: u32,
    },
    Branch {
        test: Operand,
        when: bool,
        target: u32,
    },
    CompareBranch {
        test: Comparison,
        args: [Operand; 2],
        when: bool,
        target: u32,
    },
    StartLoop {
        source: Operand,
        slot: u32,
    },
    /// Takes the next item, or goes to `done`.
    Next {
        slot: u32,
        done: u32,
    },
    EndLoop {
        slot: u32,
    },
    /// Pushes part of a loop that a calling function runs.
    CallersLoop {
        depth: u32,
        part: LoopPart,
    },
}

impl Inst {
    /// The operands that the instruction names, in order.
    pub fn operands(&self) -> &[Operand] {
        match self {
            Inst::Apply { op, args, .. } => &args[..op.inputs()],
            Inst::CompareBranch { args, .. } => args,
            Inst::Update(args) => args,
            Inst::Move { from: operand, .. }
            | Inst::Append(operand)
            | Inst::Call(operand)
            | Inst::Branch { test: operand, .. }
            | Inst::StartLoop { source: operand, .. } => std::slice::from_ref(operand),
            _ => &[],
        }
    }

    pub fn stack_operands(&self) -> usize {
        self.operands().iter().take_while(|operand| **operand == Operand::Stack).count()
    }

    pub(super) fn target_mut(&mut self) -> Option<&mut u32> {
        match self {
            Inst::Jump(target)
            | Inst::Repeat { target, .. }
            | Inst::Branch { target, .. }
            | Inst::CompareBranch { target, .. }
            | Inst::Next { done: target, .. } => Some(target),
            _ => None,
        }
    }
}
