//! Tokens to items.

use super::lexer::{BRACKETS, Lexer, Token};
use super::{Class, Names, Problem};
use crate::data::word::{Form, Word};
use crate::data::{Datum, NIL, OBJECT_TAG, SEQ_TAG, types};
use angort_engine::source::{Line, Span, split_line};
use angort_engine::{Error, Result, Tag, Value};
use std::ops::Range;
use std::rc::Rc;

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
    names: &'a mut dyn Names,
    /// Each line with its offset in the source.
    lines: Vec<(usize, Rc<Line>)>,
    nest: Nest,
    outer: Vec<Nest>,
    /// A backslash that waits for its item.
    deferral: Option<Range<usize>>,
    /// Where the last word ended, if a bracket there would make it callable.
    callable_end: Option<usize>,
}

pub fn parse(
    names: &mut dyn Names,
    file: &str,
    first_line: u32,
    source: &str,
) -> Result<Vec<Value>> {
    let file = Rc::<str>::from(file);
    let (mut lines, mut rest) = (Vec::new(), source);
    while !rest.is_empty() {
        let (start, (text, after)) = (source.len() - rest.len(), split_line(rest));
        let number = first_line.saturating_add(lines.len() as u32);
        lines.push((start, Rc::new(Line::new(file.clone(), number, text.into()))));
        rest = after;
    }
    let nest = Nest::default();
    Parser { names, lines, nest, outer: Vec::new(), deferral: None, callable_end: None }
        .program(source)
}

/// An object, if the parts are a type's name, a collection and a value.
pub fn object(names: &mut dyn Names, parts: &[Value]) -> Result<Option<Value>> {
    let [name, arguments, value] = parts else { return Ok(None) };
    let word = match name.type_of() {
        _ if !arguments.is_a(types::COLL) => return Ok(None),
        types::WORD => name.to_word().in_form(Form::Postfix),
        types::STRING => Word::new(names.intern(name.text().as_str())?, Form::Postfix, 0),
        _ => return Ok(None),
    };
    let parts = [word.into(), arguments.clone().retagged(Tag::LIST), value.clone()];
    Ok(Some(names.heap().list_of(parts)?.retagged(OBJECT_TAG).bad_if(value.is_bad())))
}

impl Parser<'_> {
    fn program(mut self, source: &str) -> Result<Vec<Value>> {
        let mut lexer = Lexer::new(source);
        while let Some(token) = lexer.token().map_err(|problem| self.error(problem))? {
            self.names.heap().check_room(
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
            Token::Text(text) => self.add(self.names.heap().text(&text)?),
            Token::Comment | Token::Comma => {}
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
            object(self.names, &nest.items)?
                .ok_or_else(|| self.error(Problem::wrong(message, nest.opener)))?
        } else {
            self.names.heap().list_of(nest.items)?.retagged(kind)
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
                Some(self.names.heap().text(name)?)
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
        let span = self.span(&extent);
        let word = self.names.place(name, form, namespace, span)?;
        match self.names.class(word) {
            Class::Sugar => {
                self.deferral = None;
                return Ok(());
            }
            Class::Ordinary if matches!(form, Form::Infix | Form::Prefix) => {
                self.callable_end = Some(extent.end);
            }
            _ => {}
        }
        self.add(word.into());
        Ok(())
    }
}
