//! A word as it was written: its name, its form and its place, in one scalar.

use angort_engine::symbols::Symbol;
use angort_engine::{Tag, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Infix,
    Prefix,
    Postfix,
    Get,
    Set,
    Call,
    All,
    Depth,
    Clear,
}

const FORMS: [Form; 9] = {
    use Form::*;
    [Infix, Prefix, Postfix, Get, Set, Call, All, Depth, Clear]
};

impl Form {
    /// The character after `@`, for a form that only variables have.
    pub fn sigil(self) -> Option<char> {
        "<>!*?/".chars().nth((self as usize).checked_sub(Form::Get as usize)?)
    }

    pub fn with_sigil(sigil: char) -> Option<Form> {
        FORMS.into_iter().find(|form| form.sigil() == Some(sigil))
    }
}

const NAME_BITS: u32 = 27;
pub const MOST_NAMES: u32 = 1 << NAME_BITS;
const FORM_MASK: u64 = 15 << NAME_BITS;
const BUILT_IN: u64 = 1 << 31;
const PLACE_SHIFT: u32 = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Word(u64);

impl Word {
    /// `place` indexes the dictionary's places, of which the first is nowhere.
    pub fn new(name: Symbol, form: Form, place: u32) -> Word {
        Word(u64::from(name.0) | u64::from(place) << PLACE_SHIFT).in_form(form)
    }

    pub fn from_bits(bits: u64) -> Word {
        Word(bits)
    }

    pub fn name(self) -> Symbol {
        Symbol(self.0 as u32 % MOST_NAMES)
    }

    pub fn form(self) -> Form {
        FORMS[((self.0 & FORM_MASK) >> NAME_BITS) as usize]
    }

    pub fn place(self) -> u32 {
        (self.0 >> PLACE_SHIFT) as u32
    }

    pub fn in_form(self, form: Form) -> Word {
        Word(self.0 & !FORM_MASK | (form as u64) << NAME_BITS)
    }

    /// A built-in word that stands in for this one, and that no definition or variable can hide.
    pub fn delegate(self, name: Symbol) -> Word {
        Word(Word::new(name, Form::Postfix, self.place()).0 | BUILT_IN)
    }

    pub fn is_delegate(self) -> bool {
        self.0 & BUILT_IN != 0
    }
}

impl From<Word> for Value {
    fn from(word: Word) -> Value {
        Value::scalar(Tag::SYMBOL, word.0)
    }
}
