//! The declared help and examples, as a host reads them.

use crate::runtime::HasRuntime;
use crate::runtime::namespaces::{Entry, SYNTAX};
use angort_engine::vm::Vm;

/// A namespace's documentation. See [`Interpreter::documentation`](crate::Interpreter::documentation).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LibraryInfo {
    /// Empty for the operators and reserved words.
    pub name: String,
    /// What it is for.
    pub summary: String,
    /// Its public names, in order of declaration.
    pub words: Vec<WordInfo>,
}

/// One name's documentation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WordInfo {
    /// Without its namespace.
    pub name: String,
    /// What `help` shows.
    pub help: String,
    /// Code, and what it prints.
    pub example: Option<(String, String)>,
}

pub(super) fn of_namespaces(vm: &Vm) -> Vec<LibraryInfo> {
    let names = &vm.runtime().names;
    let spaces = [names.space(SYNTAX)].into_iter().chain(names.all().map(|(_, space)| space));
    let describe = |(name, entry): (&str, &Entry)| WordInfo {
        name: name.to_string(),
        help: entry.help.to_string(),
        example: entry
            .example
            .as_ref()
            .map(|(code, output)| (code.to_string(), output.to_string())),
    };
    let libraries = spaces.map(|space| LibraryInfo {
        name: space.name.to_string(),
        summary: space.summary.to_string(),
        words: space.public_entries().map(describe).collect(),
    });
    libraries.collect()
}
