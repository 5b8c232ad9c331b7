//! The line level: files, heredocs and conditional compilation.

use super::Compiler;
use crate::runtime::HasRuntime;
use crate::runtime::namespaces::SpaceId;
use crate::syntax::lexer::{Lexer, opens_heredoc};
use crate::syntax::syntax_error;
use angort_engine::code::Op;
use angort_engine::source::{Line, Span, decode, split_line};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub struct Source {
    name: Rc<str>,
    text: String,
    /// Bytes of `text`, and lines, that have been read.
    offset: usize,
    lines: u32,
    /// The line being compiled.
    pub(super) lexer: Option<Lexer>,
    pub(super) folder: Option<PathBuf>,
    /// More may be fed to it, so its end closes nothing.
    is_interactive: bool,
    heredoc: Option<(Span, Vec<Box<str>>)>,
    /// Each open `compileif`, and whether the lines that follow it are wanted.
    conditions: Vec<(Span, bool)>,
    /// `compileif`s seen inside skipped lines, and not yet ended.
    skipped_conditions: usize,
    pub(super) inclusion: Option<Inclusion>,
    /// Functions that were open when it began.
    pub(super) inherited_functions: usize,
}

/// What to put back at the end of an included file.
pub(super) struct Inclusion {
    pub was_private: bool,
    /// For `require`: how many namespaces were open.
    pub open_namespaces: Option<usize>,
    pub package: Option<SpaceId>,
    pub span: Span,
}

impl Source {
    pub fn new(name: &str, text: impl Into<String>) -> Source {
        Source {
            name: name.into(),
            text: text.into(),
            offset: 0,
            lines: 0,
            lexer: None,
            folder: None,
            is_interactive: false,
            heredoc: None,
            conditions: Vec::new(),
            skipped_conditions: 0,
            inclusion: None,
            inherited_functions: 1,
        }
    }

    pub fn read(path: &Path) -> Result<Source> {
        let failure =
            |why| Error::exception("ex$notfound", format!("cannot read {}: {why}", path.display()));
        let bytes = std::fs::read(path).map_err(|error| failure(error.to_string()))?;
        let text = decode(&bytes);
        if text.contains('\0') {
            return Err(failure("it is not a text file".into()));
        }
        Ok(Source {
            folder: path.parent().map(Path::to_owned),
            ..Source::new(&path.to_string_lossy(), text)
        })
    }

    /// Whether the next line would be kept as text or skipped.
    pub(super) fn is_unfinished(&self) -> bool {
        self.heredoc.is_some() || self.is_skipping()
    }

    fn next_line(&mut self, vm: &Vm) -> Option<Rc<Line>> {
        let unread = &self.text[self.offset..];
        if unread.is_empty() {
            return None;
        }
        let (text, rest) = split_line(unread);
        self.offset = self.text.len() - rest.len();
        self.lines += 1;
        Some(Rc::new(Line::new(self.name.clone(), self.lines, text.into()).charged_to(vm.heap())))
    }

    fn is_skipping(&self) -> bool {
        self.conditions.last().is_some_and(|(_, wanted)| !wanted)
    }

    /// Whether a skipped line ends the skipping, and so must be compiled.
    fn ends_skipping(&mut self, line: &Rc<Line>) -> bool {
        let mut lexer = Lexer::new(line.clone());
        let tokens =
            std::iter::from_fn(|| lexer.next().ok().filter(|token| !token.text().is_empty()));
        let tokens: Vec<_> = tokens.collect();
        let is_outermost = self.skipped_conditions == 0;
        match tokens.first().map(|token| token.text()) {
            Some("elsecompileif" | "endcompileif") if is_outermost => return true,
            Some("endcompileif") => self.skipped_conditions -= 1,
            _ if tokens.iter().any(|token| token.text() == "compileif") => {
                self.skipped_conditions += 1
            }
            _ => {}
        }
        false
    }

    fn check_closed(&self) -> Result<()> {
        if let Some((span, _)) = &self.heredoc {
            let help = format!("end it with a line that is exactly {}", span.text());
            return Err(syntax_error("this heredoc is never closed").with_help(help).at(span));
        }
        self.conditions.last().map_or(Ok(()), |(span, _)| {
            Err(syntax_error("this 'compileif' has no 'endcompileif'").at(span))
        })
    }
}

impl Compiler {
    /// Adds lines to the interactive source, which is started if need be.
    pub fn feed(&mut self, name: &str, text: &str) {
        if !self.sources.last().is_some_and(|source| source.is_interactive) {
            self.load(Source { is_interactive: true, ..Source::new(name, "") });
        }
        if let Some(source) = self.sources.last_mut() {
            source.text.drain(..std::mem::take(&mut source.offset));
            source.text.extend([text, "\n"]);
        }
    }

    /// Whether any source has yet to be read to its end.
    pub fn has_input(&self) -> bool {
        self.sources.iter().any(|source| !source.is_interactive)
    }

    /// Whether a line that was fed has been begun, and not read to its end.
    pub(super) fn is_within_fed_line(&self) -> bool {
        self.sources.iter().any(|source| source.is_interactive && source.lexer.is_some())
    }

    /// Marks the end of the interactive source, so that whatever it left open is an error.
    pub fn end_feed(&mut self) {
        for source in &mut self.sources {
            source.is_interactive = false;
        }
    }

    /// Deals with one line, or with the end of a source. False if there is no more input.
    pub(super) fn begin_line(&mut self, vm: &mut Vm) -> Result<bool> {
        let Some(source) = self.sources.last_mut() else { return Ok(false) };
        let Some(line) = source.next_line(vm) else {
            if source.is_interactive {
                return Ok(false);
            }
            self.end_source(vm)?;
            return Ok(true);
        };
        if vm.runtime().echo_lines {
            vm.console.write_output(format!("{} >>> {}\n", line.number, line.text).as_bytes())?;
        }
        if let Some((span, lines)) = source.heredoc.take_if(|(span, _)| span.text() == &*line.text)
        {
            if !source.is_skipping() {
                self.list_just_opened = false;
                self.code(vm).span = Some(span);
                self.code(vm).emit(Op::Const(vm.heap().text(&lines.join("\n"))?));
                self.flush()?;
            }
        } else if let Some((_, lines)) = &mut source.heredoc {
            lines.push(line.text.clone());
        } else if opens_heredoc(&line.text) {
            source.heredoc = Some((Span { bytes: 0..line.text.len(), line }, Vec::new()));
        } else if !source.is_skipping() || source.ends_skipping(&line) {
            source.lexer = Some(Lexer::new(line));
        }
        Ok(true)
    }

    fn end_source(&mut self, vm: &mut Vm) -> Result<()> {
        let Some(source) = self.sources.last() else { return Ok(()) };
        source.check_closed()?;
        let is_outermost = self.sources.len() == 1;
        if let Some(function) = self.functions.last()
            && (is_outermost || self.functions.len() > source.inherited_functions)
        {
            function.check_closed()?;
            function.check_ended()?;
        }
        let Some(inclusion) = self.sources.pop().and_then(|source| source.inclusion) else {
            return Ok(());
        };
        if let Some(id) = inclusion.close(vm) {
            self.code(vm).span = Some(inclusion.span);
            self.code(vm).emit(Op::Const(Value::handle(id.0)));
        }
        Ok(())
    }

    /// Keeps only an interactive source, so that its line numbers go on.
    pub(super) fn abandon_sources(&mut self, vm: &mut Vm) {
        while let Some(source) = self.sources.pop_if(|source| !source.is_interactive) {
            if let Some(inclusion) = source.inclusion {
                inclusion.close(vm);
            }
        }
        if let Some(source) = self.sources.last_mut() {
            source.lexer = None;
            source.heredoc = None;
            source.offset = source.text.len();
            source.conditions.retain(|(_, wanted)| *wanted);
            source.skipped_conditions = 0;
        }
    }

    pub(super) fn open_condition(&mut self, span: Span, holds: bool) {
        if let Some(source) = self.sources.last_mut() {
            source.conditions.push((span, holds));
        }
    }

    /// `elsecompileif` if `reopen`, else `endcompileif`.
    pub(super) fn close_condition(&mut self, word: &str, reopen: bool) -> Result<()> {
        let condition = self.sources.last_mut().and_then(|source| source.conditions.pop());
        let (span, held) =
            condition.ok_or_else(|| syntax_error(format!("'{word}' has no 'compileif'")))?;
        if reopen {
            self.open_condition(span, !held);
        }
        Ok(())
    }
}

impl Inclusion {
    /// For `require`, returns the namespace that it gives.
    fn close(&self, vm: &mut Vm) -> Option<SpaceId> {
        let names = &mut vm.runtime_mut().names;
        names.defining_private = self.was_private;
        names.open.truncate(self.open_namespaces?);
        Some(self.package.unwrap_or(names.current()))
    }
}
