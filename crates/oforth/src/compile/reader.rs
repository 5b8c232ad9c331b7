//! The text interpreter, which reads names and performs or compiles them.
//!
//! It never calls a script. To have something performed it hands a small function back to a loop
//! in engine code, so a task can wait or be pre-empted anywhere, even inside `evaluate` or `load`.

use crate::compile::lower;
use crate::runtime::code::{Body, Definition, Instr, Native};
use crate::runtime::dictionary::{RoutineId, known};
use crate::runtime::reader::{Compiler, Control, Nested, Purpose, Reader};
use crate::runtime::{HasWorker, fail};
use crate::syntax::{Medium, Place, Source};
use angort_engine::code::{Builder, Op, Role};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use std::sync::Arc;

const MOST_SOURCES: usize = 10_000;

pub fn with_compiler<T>(vm: &mut Vm, work: impl FnOnce(&mut Compiler) -> T) -> T {
    let mut reader = vm.worker_mut().tasks.reader().take().unwrap_or_default();
    let result = work(&mut Compiler { vm, reader: &mut reader });
    *vm.worker_mut().tasks.reader() = Some(reader);
    result
}

/// Runs a [`Native::Reading`] word, and pushes the function that finishes its work.
pub fn perform(vm: &mut Vm, read: fn(&mut Compiler) -> Result<()>) -> Result<()> {
    let function = with_compiler(vm, |c| {
        let outcome = read(c);
        c.reader.awaits_line = false;
        c.reader.starts_source &= outcome.is_ok();
        let pending = c.take_pending();
        outcome.and(pending).map_err(while_reading)
    })?;
    if function.is_none() && vm.worker().nothing.is_none() {
        let nothing = lower::function(vm, &Definition::default(), Role::Builtin("nothing".into()))?;
        vm.worker_mut().nothing = nothing;
    }
    vm.stack.push(function.unwrap_or_else(|| vm.worker().nothing.clone()));
    Ok(())
}

/// A limit or an interrupt is no fault of the text that was being read.
fn while_reading(error: Error) -> Error {
    if error.is_catchable() { error.while_compiling() } else { error }
}

/// A function that interprets the innermost source to its end.
pub fn text_interpreter(vm: &mut Vm) -> Result<Value> {
    if vm.worker().text_interpreter.is_none() {
        let advance = Native::Open(|vm| {
            let next = with_compiler(vm, |c| c.advance()).map_err(while_reading)?;
            vm.stack.push(next.unwrap_or_default());
            Ok(())
        });
        let mut builder = Builder::new(vm.heap(), Role::Builtin("evaluate".into()));
        builder.repeat(|builder, done| {
            let advance = Op::Builtin(lower::builtin("interpret", advance));
            builder.emit_all([advance, Op::Dup, Op::Branch { when: false, to: done }, Op::Call]);
        });
        builder.emit(Op::Drop);
        vm.worker_mut().text_interpreter = builder.finish()?;
    }
    Ok(vm.worker().text_interpreter.clone())
}

pub fn depth(vm: &mut Vm) -> usize {
    vm.worker_mut().tasks.reader().as_ref().map_or(0, |reader| reader.sources.len())
}

/// Gives up the sources that an exception has left, and whatever they had begun.
pub fn abandon_beyond(vm: &mut Vm, keep: usize) {
    while depth(vm) > keep {
        with_compiler(vm, |c| {
            c.rewind();
            c.reader.sources.pop();
        });
    }
}

/// Compiles the text of a built-in word, which uses no immediate word written in Oforth.
pub fn compile_built_in(vm: &mut Vm, routine: RoutineId, text: &str) -> Result<Arc<Definition>> {
    let mut c = Compiler { vm, reader: &mut Reader { is_built_in: true, ..Reader::default() } };
    let declared = c.vm.dictionary().routines[routine].clone();
    let name = format!("<built-in {}>", c.vm.dictionary()[declared.word].name);
    c.push_source(Source::new(&name, Medium::File, text))?;
    c.begin(Purpose::BuiltIn(routine), declared.owner);
    let performs_nothing = c.advance()?.is_none();
    match &c.vm.dictionary().routines[routine].body {
        Body::Code(definition) if performs_nothing => Ok(definition.clone()),
        _ => Err(fail(format!("{name} is not one whole definition"))),
    }
}

impl Compiler<'_> {
    /// Makes this the innermost source, without starting on it.
    pub fn push_source(&mut self, source: Source) -> Result<&mut Nested> {
        let reader = &mut *self.reader;
        if reader.sources.len() >= MOST_SOURCES {
            return Err(fail(format!(
                "more than {MOST_SOURCES} files, strings and macros are being read"
            )));
        }
        Ok(reader.sources.push_mut(Nested {
            _charge: self.vm.heap().account_for(source.bytes())?,
            source,
            package: reader.package,
            loads: None,
            drafts: reader.drafts.len(),
            controls: reader.controls.len(),
            was_compiling: reader.is_compiling,
        }))
    }

    /// Has a source interpreted before the word that is running returns.
    pub fn include(&mut self, source: Source) -> Result<&mut Nested> {
        self.reader.starts_source = true;
        self.push_source(source)
    }

    /// Has the innermost source, which awaits lines, interpreted further before the word returns.
    pub fn resume_source(&mut self) -> Option<&mut Source> {
        self.reader.starts_source = true;
        self.reader.sources.last_mut().map(|nested| &mut nested.source)
    }

    /// Whether the lines so far have begun something that needs more.
    pub fn is_unfinished(&mut self) -> bool {
        !self.reader.drafts.is_empty() || !self.reader.controls.is_empty() || self.peek().is_some()
    }

    /// Undoes what the innermost source has begun and not finished.
    pub fn rewind(&mut self) {
        let Some(nested) = self.reader.sources.last_mut() else { return };
        nested.source.skip_all();
        let drafts = nested.drafts;
        let controls = nested.controls;
        let loads = nested.loads;
        self.reader.package = nested.package;
        self.reader.is_compiling = nested.was_compiling;
        self.reader.controls.truncate(controls);
        self.reader.pending = Definition::default();
        let mut dictionary = self.vm.dictionary();
        if let Some(package) = loads {
            dictionary[package].is_forgotten = true;
        }
        for draft in self.reader.drafts.drain(drafts.min(self.reader.drafts.len())..) {
            if let Purpose::Function(word, _) = draft.purpose {
                dictionary[word].is_forgotten = true;
            }
        }
        self.reader.is_compiling &= !self.reader.drafts.is_empty();
    }

    /// Reads on until there is something to perform; `None` at the end of the source.
    fn advance(&mut self) -> Result<Option<Value>> {
        loop {
            let Some(nested) = self.reader.sources.last_mut() else { return Ok(None) };
            if !nested.source.skip_space() {
                return self.end_source().map(|()| None);
            }
            let start = nested.source.position;
            let name = nested.source.name(true);
            self.reader.last_name = Some(name.clone());
            let literals = self.reader.literals_in_a_row;
            // Nothing runs while a definition is read, so nothing else would see the time limit.
            let is_defining = self.reader.is_compiling && !self.reader.is_built_in;
            let outcome = if is_defining { self.vm.check_interrupt() } else { Ok(()) }
                .and_then(|()| self.interpret(name.text()))
                .and_then(|()| self.end_top_level_structure());
            if self.reader.literals_in_a_row == literals {
                self.reader.literals_in_a_row = 0;
            }
            if std::mem::take(&mut self.reader.awaits_line) {
                self.source()?.position = start;
                return Ok(None);
            }
            if let Err(error) = outcome {
                self.reader.pending = Definition::default();
                self.reader.starts_source = false;
                return Err(error.at(&self.reader.last_name.as_ref().unwrap_or(&name).span()));
            }
            if let Some(function) = self.take_pending()? {
                return Ok(Some(function));
            }
        }
    }

    fn end_source(&mut self) -> Result<()> {
        let Some(nested) = self.reader.sources.last() else { return Ok(()) };
        match nested.source.medium {
            Medium::Prompt => return Ok(()),
            Medium::Macro => {}
            Medium::Text if nested.was_compiling => {}
            Medium::File | Medium::Text => {
                let draft = self.reader.drafts.get(nested.drafts).map(|draft| &draft.opener);
                let control = self.reader.controls.get(nested.controls..).unwrap_or_default();
                let is_structure =
                    |(control, _): &&(Control, _)| !matches!(control, Control::Value(_));
                if let Some(opener) = control.iter().rfind(is_structure).map(|(_, at)| at).or(draft)
                {
                    return Err(unclosed(opener.as_ref()));
                }
            }
        }
        if let Some(ended) = self.reader.sources.pop()
            && ended.loads.is_some()
        {
            self.reader.package = ended.package;
        }
        Ok(())
    }

    fn take_pending(&mut self) -> Result<Option<Value>> {
        let pending = std::mem::take(&mut self.reader.pending);
        if std::mem::take(&mut self.reader.starts_source) {
            return text_interpreter(self.vm).map(Some);
        }
        if pending.code.is_empty() {
            return Ok(None);
        }
        lower::function(self.vm, &pending, Role::TopLevel).map(Some)
    }

    /// Has an instruction performed now, whatever the state.
    pub fn run(&mut self, instr: Instr) {
        match instr {
            Instr::Scalar(tag, bits) if self.reader.pending.code.is_empty() => {
                self.vm.stack.push(Value::scalar(tag, bits));
            }
            _ => self.reader.pending.code.push((instr, self.place())),
        }
    }
}

pub(super) fn unclosed(opener: Option<&Place>) -> Error {
    match opener {
        Some(place) => {
            fail(format!("what '{}' begins here is never ended", place.text())).at(&place.span())
        }
        None => fail("a definition is never ended"),
    }
}

const _: () = assert!(known::OFORTH == 0, "a new reader starts in the package 'oforth'");
