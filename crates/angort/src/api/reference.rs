//! The pages of the manual that list Angort's words.

use super::interpreter::Interpreter;
use super::options::Options;
use crate::runtime::{HasRuntime, help};
use angort_frontend::reference::{Page, Section};

const INTRODUCTION: &str = "\
# Word reference

Every keyword and built-in word, by namespace. `??word` at the prompt shows the same help, and the
[language reference](language.md) gives the rules in full.

A stack picture `(a b -- c)` shows what a word takes and leaves, with the top of the stack last.
`...` is any number of values, `|` divides the possible results, and a `\"name\"` follows the word in
the source. This page is generated from the words' declarations, and the tests run every example.
";

pub fn pages() -> Vec<Page> {
    let angort: Interpreter = Options::new().build_with(None);
    let sections = help::built_in_sections(&angort.vm.runtime().names);
    vec![Page { path: "words.md", introduction: INTRODUCTION, sections }]
}

impl<H: ?Sized> Interpreter<H> {
    /// The reference for each of the standard libraries on offer. For this project's manual.
    #[doc(hidden)]
    pub fn library_sections(&self) -> Vec<Section> {
        help::library_sections(self.vm.runtime())
    }
}
