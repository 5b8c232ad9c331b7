//! Parsing with this interpreter's dictionary.

use super::HasRuntime;
use super::dictionary::{self, Meaning, Place};
use crate::data::word::{Form, Word};
use crate::syntax::{Class, Names, parser};
use angort_engine::heap::Heap;
use angort_engine::source::{Line, Span};
use angort_engine::symbols::Symbol;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use std::rc::Rc;

pub fn parse(vm: &mut Vm, file: &str, first_line: u32, source: &str) -> Result<Vec<Value>> {
    // The places of words keep their lines.
    let lines = source.matches(['\n', '\r']).count() + 1;
    dictionary::charge(vm, source.len() + lines * size_of::<Line>())?;
    parser::parse(vm, file, first_line, source)
}

impl Names for Vm {
    fn heap(&self) -> &Rc<Heap> {
        Vm::heap(self)
    }

    fn intern(&mut self, name: &str) -> Result<Symbol> {
        dictionary::intern(self, name)
    }

    fn place(
        &mut self,
        name: &str,
        form: Form,
        namespace: Option<&str>,
        span: Span,
    ) -> Result<Word> {
        let namespace = namespace.map(|name| self.intern(name)).transpose()?;
        dictionary::placed_word(self, name, form, Place { span: Some(span), namespace })
    }

    fn class(&self, word: Word) -> Class {
        match self.runtime().dictionary.meaning(word) {
            Meaning::Sugar => Class::Sugar,
            Meaning::Word { is_immediate: true, .. } => Class::Immediate,
            _ => Class::Ordinary,
        }
    }
}
