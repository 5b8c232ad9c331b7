//! The code form that every language compiles to and both tiers run.
//!
//! A front end gives stack operations ([`Op`]) to a [`Builder`]. Lowering turns them into
//! [`Inst`]s, whose operands name locals and constants directly.

mod builder;
mod inst;
mod listing;
mod lower;
mod selector;
mod templates;
mod verify;

pub use builder::{Builder, Catch, Label, Loop, Op, Var};
pub use inst::{Body, Builtin, Dest, Global, Inst, LoopPart, Operand, Primitive, Rounding, VarRef};
pub use inst::{FixedFn, LOOP_SLOTS, MAX_INPUTS};
pub use selector::{Key, MAX_ARITY, Method, Selector, Target};
pub use templates::Callback;

use crate::source::Span;
use crate::symbols::Symbol;
use crate::value::Value;
use crate::vm::feedback::Feedback;
use crate::vm::quick::Quick;
use crate::vm::tiering::Site;
use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    TopLevel,
    Word(Rc<str>),
    Anonymous,
    /// A built-in word used as a value. It has no source, so traces leave it out.
    Builtin(Rc<str>),
}

pub struct Handler {
    pub covers: Range<u32>,
    pub action: Action,
}

pub enum Action {
    /// Catches one exception, or all.
    Catch { exception: Option<Symbol>, target: u32 },
    /// The covered code runs above a floor of the data stack, which an exception must remove.
    LowerFloor,
}

/// The extent of a loop over an iterable.
pub struct LoopExtent {
    pub covers: Range<u32>,
    pub slot: u32,
    /// The script wrote it, so [`Op::LoopPart`] counts it.
    pub visible: bool,
}

pub struct NamedVariable {
    pub name: Rc<str>,
    pub place: Place,
}

#[derive(Clone, Copy)]
pub enum Place {
    Local(u32),
    Shared(VarRef),
}

/// A compiled function. None can run that has not passed `verify`, on which the unchecked parts of
/// both tiers rely.
pub struct Code {
    pub role: Role,
    pub params: usize,
    /// Slots in a frame, the parameters first.
    pub locals: usize,
    pub captures: usize,
    pub is_generator: bool,
    pub(crate) tail_calls: bool,
    pub insts: Box<[Inst]>,
    pub spans: Box<[Option<Span>]>,
    pub constants: Box<[Value]>,
    /// A constant, here or in an inner function, could come to hold this very code.
    pub(crate) has_tracked_constants: bool,
    /// Inner ones first.
    pub handlers: Box<[Handler]>,
    /// Inner ones first.
    pub loops: Box<[LoopExtent]>,
    pub variables: Box<[NamedVariable]>,
    pub entry: Site,
    pub(crate) loop_sites: Box<[Site]>,
    pub(crate) quick: Box<[Quick]>,
    pub(crate) feedback: OnceCell<Box<[Feedback]>>,
    /// A program can compile any amount of code.
    pub(crate) _charge: Option<crate::heap::Charge>,
}

impl Code {
    /// Makes newly written code fit to run on a heap.
    pub(crate) fn seal(mut self, heap: &crate::heap::Heap) -> Rc<Code> {
        verify::verify(&self, heap);
        let is_holder =
            |inst: &Inst| matches!(inst, Inst::Closure { code, .. } if code.has_tracked_constants);
        self.has_tracked_constants =
            self.constants.iter().any(Value::is_tracked) || self.insts.iter().any(is_holder);
        self.quick = crate::vm::quick::encode(&self);
        Rc::new(self)
    }

    /// How many locals a generator keeps between calls: all but the parameters.
    pub fn saved_locals(&self) -> usize {
        if self.is_generator { self.locals - self.params } else { 0 }
    }

    /// Whether the frame has nothing left to do once the call at `pc` is made.
    #[inline]
    pub(crate) fn is_tail_call(&self, pc: u32) -> bool {
        self.tail_calls
            && matches!(self.insts.get(pc as usize + 1), Some(Inst::Return))
            && !self.handlers.iter().any(|handler| handler.covers.contains(&pc))
    }

    /// The script's own loops around an instruction, innermost first.
    pub fn visible_loops(&self, pc: u32) -> impl Iterator<Item = &LoopExtent> {
        self.loops.iter().filter(move |extent| extent.visible && extent.covers.contains(&pc))
    }
}

impl Drop for Code {
    /// Takes nested closures apart in a loop, since source may nest them to any depth.
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.insts).into_vec();
        while let Some(inst) = pending.pop() {
            if let Inst::Closure { code, .. } = inst
                && let Some(mut inner) = Rc::into_inner(code)
            {
                pending.extend(std::mem::take(&mut inner.insts));
            }
        }
    }
}
