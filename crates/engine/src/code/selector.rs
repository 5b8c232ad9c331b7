//! Dispatch on the types of values.

use super::{Builtin, Dest, Global, Inst, Operand, Primitive};
use crate::value::{Tag, Value};
use std::cell::RefCell;
use std::rc::Rc;

pub const MAX_ARITY: usize = 4;

/// The tags of the top values, the top last, then nones.
pub type Key = [Tag; MAX_ARITY];

/// What a language has a [`Selector`] do for some types.
pub enum Method {
    /// Holds until [`Selector::forget`].
    Function(Value),
    /// These two run without a call, and are final.
    Primitive(Primitive),
    Builtin(Rc<Builtin>),
}

/// A method as it is cached.
pub enum Target {
    /// Holds none once it is forgotten.
    Function(Rc<Global>),
    Direct(Inst),
}

/// A name whose meaning depends on the tags of the top `arity` values.
pub struct Selector {
    pub name: Rc<str>,
    /// The language's own number for it.
    pub id: usize,
    pub arity: usize,
    targets: RefCell<Vec<(Key, Rc<Target>)>>,
}

impl Selector {
    pub fn new(name: impl Into<Rc<str>>, id: usize, arity: usize) -> Rc<Selector> {
        assert!(arity <= MAX_ARITY);
        Rc::new(Selector { name: name.into(), id, arity, targets: RefCell::default() })
    }

    /// Has every function resolved again when it is next needed.
    pub fn forget(&self) {
        let targets = self.targets.borrow().clone();
        for (_, target) in targets {
            if let Target::Function(cell) = &*target {
                cell.set(Value::NONE);
            }
        }
    }

    /// Values that the stack lacks count as gaps.
    #[inline]
    pub(crate) fn key(&self, stack: &[Value]) -> Key {
        std::array::from_fn(|index| match (stack.len() + index).checked_sub(self.arity) {
            _ if index >= self.arity => Tag::NONE,
            Some(at) => stack[at].tag(),
            None => Tag::GAP,
        })
    }

    pub fn target(&self, key: &Key) -> Option<Rc<Target>> {
        self.with_target(key, Rc::clone)
    }

    #[inline]
    pub(crate) fn with_target<T>(
        &self,
        key: &Key,
        read: impl FnOnce(&Rc<Target>) -> T,
    ) -> Option<T> {
        let mut targets = self.targets.borrow_mut();
        let index = targets.iter().position(|(candidate, _)| candidate == key)?;
        // The common ones drift to the front.
        let nearer = if index < 4 { index } else { index / 2 };
        if nearer != index {
            targets.swap(index, nearer);
        }
        Some(read(&targets[nearer].1))
    }

    /// Returns the target, and its cell if that is new.
    pub(crate) fn remember(&self, key: Key, method: Method) -> (Rc<Target>, Option<Rc<Global>>) {
        let (target, cell) = match (method, &self.target(&key)) {
            (Method::Function(function), Some(known)) if let Target::Function(cell) = &**known => {
                cell.set(function);
                return (known.clone(), None);
            }
            (Method::Function(function), _) => {
                let cell = Global::new(self.name.clone());
                cell.set(function);
                (Target::Function(cell.clone()), Some(cell))
            }
            (Method::Primitive(op), _) => {
                assert!(op.is_valid(), "a conversion is to a number");
                let to = if op.has_output() { Dest::Stack } else { Dest::Nowhere };
                (Target::Direct(Inst::Apply { op, args: [Operand::Stack; 3], to }), None)
            }
            (Method::Builtin(builtin), _) => (Target::Direct(Inst::Builtin(builtin)), None),
        };
        let (target, mut targets) = (Rc::new(target), self.targets.borrow_mut());
        targets.retain(|(other, _)| *other != key);
        targets.push((key, target.clone()));
        (target, cell)
    }
}
