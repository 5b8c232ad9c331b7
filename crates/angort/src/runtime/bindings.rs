//! What a name can stand for: a global, a built-in word or a property.

use angort_engine::code::{Builder, Builtin, Global, Op, Role};
use angort_engine::heap::Heap;
use angort_engine::{Result, Value};
use std::borrow::Cow;
use std::cell::OnceCell;
use std::rc::Rc;

pub type Text = Cow<'static, str>;

#[derive(Clone)]
pub enum Binding {
    Global(Rc<Global>),
    Word(Rc<Word>),
    Property { get: Rc<Builtin>, set: Rc<Builtin> },
}

/// A word that is not written in Angort.
pub struct Word {
    name: Text,
    meaning: Meaning,
    value: OnceCell<Value>,
}

pub enum Meaning {
    Builtin(Rc<Builtin>),
    /// Code that is written out at each use.
    Inline(Box<dyn Fn(&mut Builder)>),
    /// Code that needs a frame of its own.
    Function(fn(&mut Builder)),
}

impl Word {
    pub fn new(name: Text, meaning: Meaning) -> Rc<Word> {
        Rc::new(Word { name, meaning, value: OnceCell::new() })
    }

    pub fn builtin(&self) -> Option<&Rc<Builtin>> {
        if let Meaning::Builtin(builtin) = &self.meaning { Some(builtin) } else { None }
    }

    pub fn compile(&self, heap: &Rc<Heap>, code: &mut Builder) -> Result<()> {
        match self.meaning {
            Meaning::Function(_) => code.emit_all([Op::Const(self.value(heap)?), Op::Call]),
            _ => self.write_out(code),
        }
        Ok(())
    }

    fn write_out(&self, code: &mut Builder) {
        match &self.meaning {
            Meaning::Builtin(builtin) => code.emit(Op::Builtin(builtin.clone())),
            Meaning::Inline(write) => write(code),
            Meaning::Function(write) => write(code),
        }
    }

    /// The word as a function value, which is always the same one.
    pub fn value(&self, heap: &Rc<Heap>) -> Result<Value> {
        if let Some(value) = self.value.get() {
            return Ok(value.clone());
        }
        let mut code = Builder::new(heap, Role::Builtin(self.name.as_ref().into()));
        self.write_out(&mut code);
        let value = code.finish()?;
        Ok(self.value.get_or_init(|| value).clone())
    }
}

/// Only a constant that a library declares has no namespace in its name.
pub fn is_declared_in_rust(global: &Global) -> bool {
    !global.name.contains('$')
}
