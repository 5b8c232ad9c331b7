//! Source text to the items of a program.

pub mod lexer;

use crate::data::word::{Form, Word};
use crate::data::{Datum, NIL, OBJECT_TAG, SEQ_TAG, types};
use crate::runtime::HasRuntime;
use crate::runtime::dictionary::{self, Meaning, Place};
use angort_engine::source::{Line, Span, split_line};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Tag, Value};
use lexer::{BRACKETS, Lexer, Token};
use std::ops::Range;
use std::rc::Rc;

/// What may follow a backslash, besides a number. A character's first spelling is the one shown.
pub const ESCAPES: [(char, char); 13] = [
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('f', '\x0c'),
    ('v', '\x0b'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('e', '\x1b'),
    ('l', '\n'),
    ('c', '\r'),
    ('\\', '\\'),
    ('"', '"'),
    ('\'', '\''),
];

pub struct Problem {
    /// More text could mend it.
    is_unfinished: bool,
    message: String,
    extent: Range<usize>,
}

impl Problem {
    fn wrong(message: impl Into<String>, extent: Range<usize>) -> Problem {
        Problem { is_unfinished: false, message: message.into(), extent }
    }

    fn unfinished(message: impl Into<String>, extent: Range<usize>) -> Problem {
        Problem { is_unfinished: true, ..Problem::wrong(message, extent) }
    }
}

/// A bracket that is still open, or the program itself.
#[derive(Default)]
struct Nest {
    kind: Option<Tag>,
    opener: Range<usize>,
    items: Vec<Value>,
    is_deferred: bool,
    /// The word before the bracket, in `word(…)`.
    callee: Option<Word>,
    /// Each `|>` in it that has had no `<|`.
    scopes: Vec<Range<usize>>,
}

struct Parser<'a> {
    vm: &'a mut Vm,
    /// Each line with its offset in the source.
    lines: Vec<(usize, Rc<Line>)>,
    nest: Nest,
    outer: Vec<Nest>,
    /// A backslash that waits for its item.
    deferral: Option<Range<usize>>,
    /// Where the last word ended, if a bracket there would make it callable.
    callable_end: Option<usize>,
}

pub fn parse(vm: &mut Vm, file: &str, first_line: u32, source: &str) -> Result<Vec<Value>> {
    let (mut lines, mut rest, file) = (Vec::new(), source, Rc::<str>::from(file));
    while !rest.is_empty() {
        let (start, (text, after)) = (source.len() - rest.len(), split_line(rest));
        let number = first_line.saturating_add(lines.len() as u32);
        lines.push((start, Rc::new(Line::new(file.clone(), number, text.into()))));
        rest = after;
    }
    dictionary::charge(vm, source.len() + lines.len() * size_of::<Line>())?;
    let (nest, outer) = Default::default();
    Parser { vm, lines, nest, outer, deferral: None, callable_end: None }.program(source)
}

impl Parser<'_> {
    fn program(mut self, source: &str) -> Result<Vec<Value>> {
        let mut lexer = Lexer::new(source);
        while let Some(token) = lexer.token().map_err(|problem| self.error(problem))? {
            self.vm.heap().check_room(
                self.nest.items.len() * size_of::<Value>() + self.outer.len() * size_of::<Nest>(),
            )?;
            self.take(token, lexer.extent())?;
        }
        let problem = match self.deferral.take() {
            _ if self.nest.kind.is_some() => {
                Problem::wrong("this bracket is never closed", self.nest.opener.clone())
            }
            Some(extent) => Problem::wrong("there is nothing here to defer", extent),
            None => return Ok(self.nest.items),
        };
        Err(self.error(problem))
    }

    fn span(&self, extent: &Range<usize>) -> Span {
        let index = self.lines.partition_point(|(start, _)| *start <= extent.start) - 1;
        let (start, line) = self.lines[index].clone();
        Span { bytes: extent.start - start..(extent.end - start).min(line.text.len()), line }
    }

    fn error(&self, problem: Problem) -> Error {
        Error::exception("syntax", problem.message)
            .at(&self.span(&problem.extent))
            .while_compiling()
    }

    fn add(&mut self, item: Value) {
        self.nest.items.push(item.deferred(self.deferral.take().is_some()));
    }

    fn take(&mut self, token: Token<'_>, extent: Range<usize>) -> Result<()> {
        let follows_callee = self.callable_end.take() == Some(extent.start);
        match token {
            Token::Scalar(value) => self.add(value),
            Token::Text(text) => self.add(self.vm.heap().text(&text)?),
            Token::Comment => {}
            Token::Defer => self.deferral = Some(extent),
            Token::Word { name, form, namespace } => self.word(name, form, namespace, extent)?,
            Token::Open(kind) => {
                let callee = self.nest.items.pop_if(|_| follows_callee && kind == SEQ_TAG);
                let is_deferred = self.deferral.take().is_some()
                    || callee.as_ref().is_some_and(Value::is_deferred);
                let callee = callee.map(|callee| callee.to_word().in_form(Form::Postfix));
                let (kind, opener) = (Some(kind), extent);
                let inner = Nest { kind, opener, is_deferred, callee, ..Nest::default() };
                self.outer.push(std::mem::replace(&mut self.nest, inner));
            }
            Token::Close(kind) => {
                self.check_closing(kind, extent).map_err(|problem| self.error(problem))?;
                self.close(kind)?;
            }
        }
        Ok(())
    }

    fn check_closing(&mut self, kind: Tag, extent: Range<usize>) -> Result<(), Problem> {
        let expected = BRACKETS.iter().find(|(.., open)| Some(*open) == self.nest.kind);
        Err(match (expected, self.deferral.take(), self.nest.scopes.pop()) {
            (None, ..) => Problem::wrong("this closes a bracket that was never opened", extent),
            (Some((_, closer, open)), ..) if *open != kind => {
                Problem::wrong(format!("expected '{closer}' before this"), extent)
            }
            (_, Some(deferral), _) => Problem::wrong("there is nothing here to defer", deferral),
            (.., Some(scope)) => Problem::wrong("this scope has no '<|' in its brackets", scope),
            _ => return Ok(()),
        })
    }

    fn close(&mut self, kind: Tag) -> Result<()> {
        let mut nest = std::mem::replace(&mut self.nest, self.outer.pop().unwrap_or_default());
        nest.items.extend(nest.callee.map(Value::from));
        let item = if kind == OBJECT_TAG {
            let message = "an object is written ($ Type [arguments] value $)";
            crate::words::objects::assemble(self.vm, &nest.items)?
                .ok_or_else(|| self.error(Problem::wrong(message, nest.opener)))?
        } else {
            self.vm.heap().list_of(nest.items)?.retagged(kind)
        };
        self.nest.items.push(item.deferred(nest.is_deferred));
        Ok(())
    }

    fn word(
        &mut self,
        name: &str,
        form: Form,
        namespace: Option<&str>,
        extent: Range<usize>,
    ) -> Result<()> {
        let literal = match name {
            _ if form.sigil().is_some() => None,
            "nil" => Some(NIL),
            _ if name.eq_ignore_ascii_case("true") => Some(Value::flag(true)),
            _ if name.eq_ignore_ascii_case("false") => Some(Value::flag(false)),
            _ if types::NAMED.iter().any(|(known, _)| *known == name) => {
                Some(self.vm.heap().text(name)?)
            }
            _ => None,
        };
        if let Some(literal) = literal {
            self.add(literal);
            return Ok(());
        }
        match name {
            "|>" => self.nest.scopes.push(extent.clone()),
            "<|" => _ = self.nest.scopes.pop(),
            _ => {}
        }
        let namespace = namespace.map(|name| dictionary::intern(self.vm, name)).transpose()?;
        let place = Place { span: Some(self.span(&extent)), namespace };
        let word = dictionary::placed_word(self.vm, name, form, place)?;
        match self.vm.runtime().dictionary.meaning(word) {
            Meaning::Sugar => {
                self.deferral = None;
                return Ok(());
            }
            Meaning::Word { is_immediate: true, .. } => {}
            _ if matches!(form, Form::Infix | Form::Prefix) => self.callable_end = Some(extent.end),
            _ => {}
        }
        self.add(word.into());
        Ok(())
    }
}
