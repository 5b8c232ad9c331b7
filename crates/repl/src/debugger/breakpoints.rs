//! Where the user has asked to stop, and on what condition.

use super::evaluation;
use angort_engine::Result;
use angort_engine::source::Line;
use angort_frontend::{Frontend, Origin};
use std::fmt;
use std::path::Path;

enum Place {
    Word(String),
    Line { file: Option<String>, number: u32 },
}

struct Breakpoint {
    place: Place,
    condition: Option<String>,
}

/// A deleted one leaves a gap, so that the others keep their numbers.
#[derive(Default)]
pub struct Breakpoints(Vec<Option<Breakpoint>>);

/// A program's coming to a position that has source.
pub struct Arrival<'a> {
    pub line: &'a Line,
    /// From another line, or by a loop's going back.
    pub enters_line: bool,
    pub entered_word: Option<&'a str>,
}

impl Breakpoints {
    pub fn is_empty(&self) -> bool {
        self.numbered().next().is_none()
    }

    fn numbered(&self) -> impl Iterator<Item = (usize, &Breakpoint)> {
        (1..).zip(&self.0).filter_map(|(number, slot)| Some((number, slot.as_ref()?)))
    }

    /// The heading for the first breakpoint that stops the program here. One whose condition
    /// fails does, since to run on would hide the mistake.
    pub fn hit(&self, language: &mut dyn Frontend, arrival: &Arrival) -> Result<Option<String>> {
        for (number, breakpoint) in self.numbered().filter(|(_, it)| it.place.matches(arrival)) {
            let heading = format!("Breakpoint {number}");
            let Some(condition) = &breakpoint.condition else { return Ok(Some(heading)) };
            let calls = language.calls();
            let trouble = match evaluation::evaluate(language, condition, calls.first()) {
                Ok(Some(value)) if language.is_true(&value) => return Ok(Some(heading)),
                Ok(Some(_)) => continue,
                Ok(None) => format!("The condition '{condition}' gave no result.\n"),
                Err(error) => evaluation::report(error)?,
            };
            return Ok(Some(trouble + &heading));
        }
        Ok(None)
    }

    pub fn list(&self) -> String {
        if self.is_empty() {
            return "There are no breakpoints.\n".into();
        }
        self.numbered().map(|(number, breakpoint)| format!("{number}: {breakpoint}\n")).collect()
    }

    /// `request` is `WHERE` or `WHERE if CODE`. A bare line number is in the current file.
    pub fn add(
        &mut self,
        language: &mut dyn Frontend,
        request: &str,
        file: Option<&str>,
    ) -> String {
        let (place, rest) = first_word(request);
        let condition = match first_word(rest) {
            ("", _) => None,
            ("if", code) if !code.is_empty() => Some(code.to_owned()),
            _ => return "Write break WHERE, or break WHERE if CODE.\n".into(),
        };
        let place = match Place::parse(language, place, file) {
            Ok(place) => place,
            Err(problem) => return problem,
        };
        let is_undefined = matches!(&place, Place::Word(name)
            if !language.names().iter().any(|known| unqualified(known) == unqualified(name)));
        let note = if is_undefined { ", which is not defined yet" } else { "" };
        let breakpoint = Breakpoint { place, condition };
        let reply = format!("Breakpoint {} is at {breakpoint}{note}.\n", self.0.len() + 1);
        self.0.push(Some(breakpoint));
        reply
    }

    /// `request` is `N CODE`, or `N` for no condition.
    pub fn set_condition(&mut self, request: &str) -> String {
        let (number, code) = first_word(request);
        match self.slot(number) {
            Some(Some(breakpoint)) => {
                breakpoint.condition = (!code.is_empty()).then(|| code.to_owned());
                format!("Breakpoint {number} is at {breakpoint}.\n")
            }
            _ if number.is_empty() => "condition needs a breakpoint's number.\n".into(),
            _ => format!("There is no breakpoint {number}.\n"),
        }
    }

    pub fn delete(&mut self, number: &str) -> String {
        if number.is_empty() {
            self.0.fill_with(|| None);
            return "All breakpoints are deleted.\n".into();
        }
        match self.slot(number).and_then(Option::take) {
            Some(_) => format!("Breakpoint {number} is deleted.\n"),
            None => format!("There is no breakpoint {number}.\n"),
        }
    }

    fn slot(&mut self, number: &str) -> Option<&mut Option<Breakpoint>> {
        self.0.get_mut(number.parse::<usize>().ok()?.checked_sub(1)?)
    }
}

impl Place {
    /// The error is the reply to the user.
    fn parse(language: &mut dyn Frontend, text: &str, file: Option<&str>) -> Result<Place, String> {
        let (named_file, line) = match (language.origin(text), text.rsplit_once(':')) {
            _ if text.bytes().all(|byte| byte.is_ascii_digit()) => (None, text),
            (Some(Origin::BuiltIn), _) => {
                return Err(format!("'{text}' is built in; break at a line that uses it.\n"));
            }
            (None, Some((file, line))) if !line.is_empty() => (Some(file), line),
            _ => return Ok(Place::Word(text.into())),
        };
        match line.parse() {
            Ok(number @ 1..) => {
                Ok(Place::Line { file: named_file.or(file).map(Into::into), number })
            }
            _ => Err(format!("'{line}' is not a line number.\n")),
        }
    }

    fn matches(&self, arrival: &Arrival) -> bool {
        match self {
            Place::Word(wanted) => {
                arrival.entered_word.is_some_and(|name| unqualified(name) == unqualified(wanted))
            }
            Place::Line { file, number } => {
                let is_in_file = |file| Path::new(&*arrival.line.file).ends_with(file);
                arrival.enters_line
                    && *number == arrival.line.number
                    && file.as_ref().is_none_or(is_in_file)
            }
        }
    }
}

/// The first word of some text, and the rest.
pub fn first_word(text: &str) -> (&str, &str) {
    let (first, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (first, rest.trim())
}

/// A word's name without its namespace.
fn unqualified(name: &str) -> &str {
    name.rsplit_once('$').map(|(_, bare)| bare).filter(|bare| !bare.is_empty()).unwrap_or(name)
}

impl fmt::Display for Breakpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Place::Word(name) => write!(f, "the word {name}")?,
            Place::Line { file: Some(file), number } => write!(f, "{file}:{number}")?,
            Place::Line { file: None, number } => write!(f, "line {number}")?,
        }
        match &self.condition {
            Some(code) => write!(f, " if {code}"),
            None => Ok(()),
        }
    }
}
