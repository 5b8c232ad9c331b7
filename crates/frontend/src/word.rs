//! What is known of a word. Help, completion, the reference and the tests all read this record,
//! which a language makes from the word's one declaration when it is asked.

use crate::effect::Effect;
use angort_engine::Value;
use std::rc::Rc;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Word {
    /// As a program writes it.
    pub name: String,
    /// `None` for a name that is not run, such as a class or a library, and for syntax that only
    /// divides code.
    pub effect: Option<Effect>,
    /// Sentences, with any code between backticks.
    pub help: String,
    /// Short remarks, such as "immediate" or the types that it takes.
    pub notes: Vec<String>,
    pub example: Option<Example>,
    /// Code that makes it available, if any is needed.
    pub prelude: String,
    /// Code that runs it on the stack's values, if that is not just its name.
    pub call: Option<String>,
    /// Its text, if the program defined it.
    pub source: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Example {
    pub code: String,
    /// What the code prints or leaves. If it ends with `...`, the rest may vary.
    pub result: String,
}

impl Word {
    /// From help that starts with a stack picture in brackets, as hosts write it.
    pub fn with_help(name: impl Into<String>, help: &str) -> Word {
        let (effect, help) = Effect::split_help(help);
        Word { name: name.into(), effect, help: help.into(), ..Word::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// The word's inputs are on the stack.
    Before,
    /// It has returned, which a word that throws or jumps never does.
    After,
}

/// Is shown the stack, the top last. See [`Frontend::probe`](crate::Frontend::probe).
pub type Probe = Rc<dyn Fn(Moment, &[Value])>;
