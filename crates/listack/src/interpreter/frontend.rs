//! Listack's side of the prompt, the debugger and the command.

use super::{Listack, Settings};
use crate::data::compare;
use crate::data::word::{self, Form};
use crate::evaluate;
use crate::runtime::dictionary::{self, Meaning};
use crate::runtime::display::{self, Style};
use crate::runtime::source::parse;
use crate::runtime::{HasRuntime, inspect, log};
use crate::syntax::{lexer, tokens};
use crate::words::{import, notation, reference};
use angort_engine::vm::{Budget, Progress, Vm};
use angort_engine::{Error, Result, Value};
use angort_frontend::calls::{Call, Position, Variable};
use angort_frontend::word::{Probe, Word};
use angort_frontend::{Descriptor, Frontend, Origin};
use std::path::Path;

const INTRODUCTION: &str = "\
A Listack word goes between, before or after its arguments: 2 + 3, +: 2 3 or 2 3 .+
  1 ... 5 map {* 10}                  works on each item of a list
  def: \"twice\" [Num] {* 2}  21 twice  defines a word, and uses it
  words                               lists every word
The tutorial is docs/listack/tutorial.md.";

#[doc(hidden)]
pub static LANGUAGE: Descriptor = Descriptor {
    name: "listack",
    extension: "ls",
    version: concat!(
        "listack ",
        env!("CARGO_PKG_VERSION"),
        " (the Listack language, version 0.4.0.8.1)"
    ),
    exit_word: "quit",
    introduction: INTRODUCTION,
    new: |config| Box::new(Listack::with_settings(config, Settings::default())),
    reference: reference::pages,
    tokens: tokens::tokens,
    is_name_char: lexer::is_name_char,
};

#[doc(hidden)]
impl Frontend for Listack {
    fn language(&self) -> &'static Descriptor {
        &LANGUAGE
    }

    fn vm(&mut self) -> &mut Vm {
        &mut self.vm
    }

    fn start(&mut self, name: &str, source: &str) -> Result<()> {
        self.cancel();
        let items = parse(&mut self.vm, name, 1, source)?;
        self.vm.runtime_mut().queue.append(items);
        Ok(())
    }

    /// The file's definitions go in a namespace named after it.
    fn start_file(&mut self, path: &Path) -> Result<()> {
        self.cancel();
        let items = import::read_file(&mut self.vm, path)?.map_err(|error| {
            Error::exception("file", format!("cannot read {}: {error}", path.display()))
        })?;
        self.vm.runtime_mut().queue.append(items);
        Ok(())
    }

    fn feed(&mut self, line: Option<&str>) {
        self.input.feed(&mut self.vm, line);
    }

    fn resume(&mut self, budget: &mut Budget) -> Result<Progress> {
        if let Some(error) = self.untold_error.take() {
            return Err(error);
        }
        self.input.enqueue(&mut self.vm)?;
        let progress = self.run_queue(budget)?;
        if progress == Progress::Finished {
            self.input.show_stack(&mut self.vm)?;
        }
        Ok(progress)
    }

    fn is_running(&mut self) -> bool {
        evaluate::is_running(&self.vm) || self.untold_error.is_some()
    }

    fn cancel(&mut self) {
        self.input.take_text();
        self.untold_error = None;
        self.discard_program();
    }

    fn finish(&mut self) -> Result<()> {
        match log::conclude(&mut self.vm)? {
            0 => Ok(()),
            status => Err(Error::exit(status)),
        }
    }

    fn run_beside(&mut self, name: &str, source: &str, variables: &[Variable]) -> Result<()> {
        let items = self.parse_once(name, source)?;
        self.run_items_beside(items, variables)
    }

    fn is_unfinished(&mut self) -> bool {
        self.input.is_unfinished()
    }

    fn prompt(&mut self) -> Result<String> {
        Ok(if self.is_unfinished() { "... " } else { ">>> " }.into())
    }

    fn names(&mut self) -> Vec<String> {
        let known = dictionary::known_names(&self.vm);
        let known = known.iter().map(|name| &**name).chain(["true", "false"]);
        let mut names: Vec<_> = known.map(String::from).collect();
        names.sort_unstable();
        names
    }

    fn libraries(&mut self) -> Vec<String> {
        import::importable(&self.vm)
    }

    fn origin(&mut self, name: &str) -> Option<Origin> {
        if notation::find(name).is_some() {
            return Some(Origin::BuiltIn);
        }
        let word = word::Word::new(self.vm.find_symbol(name)?, Form::Infix, 0);
        let dictionary = &self.vm.runtime().dictionary;
        let is_built_in = match dictionary.meaning(word) {
            Meaning::Unknown => return None,
            Meaning::Word { .. } => dictionary.variants(word).0.is_none(),
            Meaning::Local(_) | Meaning::Global(_) => {
                matches!(name.as_bytes(), [b'a'..=b'z' | b'A'..=b'Z'])
            }
            Meaning::Sugar | Meaning::Type => false,
        };
        Some(if is_built_in { Origin::BuiltIn } else { Origin::Program })
    }

    fn describe(&mut self, name: &str) -> Vec<Word> {
        self.leave_compiled_code();
        let mut meanings = reference::describe(&self.vm, name)
            .unwrap_or_else(|error| vec![Word::with_help(name, &error.message)]);
        if self.libraries().iter().any(|library| library == name) {
            let help = format!("The file {name}.ls, which `import: \"{name}\"` runs.");
            meanings.push(Word::with_help(name, &help));
        }
        meanings
    }

    fn show(&mut self, value: &Value) -> Result<String> {
        display::show(&self.vm, value, Style::Pretty)
    }

    fn is_true(&mut self, value: &Value) -> bool {
        compare::truth(value)
    }

    fn stack(&mut self) -> &[Value] {
        self.leave_compiled_code();
        self.vm.stack.values()
    }

    fn position(&mut self) -> Option<Position> {
        self.leave_compiled_code();
        inspect::position(&self.vm)
    }

    fn calls(&mut self) -> Vec<Call> {
        self.leave_compiled_code();
        inspect::suspended_calls(&self.vm)
    }

    /// A logged error has them until the program takes it out of the log.
    fn take_failed_calls(&mut self) -> Vec<Call> {
        let latest = self.vm.runtime_mut().log.entries.last_mut();
        let logged = latest.map(|logged| std::mem::take(&mut logged.calls)).unwrap_or_default();
        let fatal = std::mem::take(&mut self.failed_calls);
        if fatal.is_empty() { logged } else { fatal }
    }

    fn probe(&mut self, word: &Word, probe: Probe) {
        let name = self.vm.find_symbol(&word.name);
        let runtime = self.vm.runtime_mut();
        runtime.is_queue_only = true;
        runtime.probe = name.map(|name| (name, probe));
    }
}
