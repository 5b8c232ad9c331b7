//! The built-in words. Each is declared once, with its help, an example and its variants.

/// Declares a section. An example's result is what it prints and then the stack that it leaves.
macro_rules! words {
    ($title:literal; $(
        $name:literal $($flag:ident)* $([$operation:ident])?: $picture:literal, $help:literal,
        $example:literal => $result:literal $(, [$($types:expr),*] $body:expr)+;
    )*) => {{
        #[allow(unused_imports)]
        use crate::{data::types::*, runtime::builtin::Body::*};
        crate::words::Section { title: $title, words: &[$(
            crate::runtime::builtin::Builtin {
                name: $name,
                picture: $picture,
                help: $help,
                example: ($example, $result),
                declared: &[$(crate::runtime::builtin::Variant { signature: &[$($types),*], body: $body }),+],
                is_immediate: false,
                is_system: false,
                is_optional: false,
                runs_blocks: false,
                is_update: false,
                operation: None,
            }$(.$flag())*$(.doing(crate::runtime::builtin::Operation::$operation))?
        ),*] }
    }};
}

pub mod console;
pub mod definitions;
mod files;
mod flow;
mod higher_order;
pub mod import;
pub mod lists;
mod logic;
pub mod math;
pub mod notation;
mod objects;
mod random;
pub mod reference;
mod sequences;
mod stack;
mod system;
mod terminal;
mod text;
mod variables;

use crate::runtime::builtin::{Builtin, Steps, any_bad, with_default_result};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

pub static SECTIONS: &[&Section] = &[
    &stack::WORDS,
    &flow::WORDS,
    &higher_order::WORDS,
    &variables::WORDS,
    &definitions::WORDS,
    &logic::COMPARISONS,
    &logic::QUERIES,
    &math::ARITHMETIC,
    &math::FUNCTIONS,
    &math::BITS,
    &lists::WORDS,
    &sequences::WORDS,
    &text::WORDS,
    &objects::WORDS,
    &console::WORDS,
    &files::WORDS,
    &system::WORDS,
    &random::WORDS,
    &console::ERRORS,
];

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    SECTIONS.iter().flat_map(|section| section.words)
}

pub struct Section {
    pub title: &'static str,
    pub words: &'static [Builtin],
}

/// For a word that has nothing more to do.
pub fn push(vm: &mut Vm, value: Value) -> Result<()> {
    vm.stack.push(value);
    Ok(())
}
