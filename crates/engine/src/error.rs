//! Why a program stopped.

use crate::source::{Location, Span};
use crate::symbols::Symbol;
use std::borrow::Cow;
use std::fmt;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure that the engine itself detects. The language gives each its exception's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    StackUnderflow,
    StackOverflow,
    /// Scripts cannot catch this or the next.
    OutOfMemory,
    OutOfTime,
    NotInLoop,
    TableGrewInLoop,
    Console,
    NoHost,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    Fault(Fault),
    /// An exception, by its name in the language.
    Exception(Cow<'static, str>),
    /// An exception that a script threw; the interpreter holds its data.
    Thrown(Symbol),
    /// The program asked to end with this status. Scripts cannot catch this or what follows.
    Exit(i32),
    Interrupted,
}

/// One call in a trace.
#[derive(Clone, Debug)]
pub struct Call {
    /// The word that was running; `None` at the top level.
    pub word: Option<String>,
    pub location: Location,
}

#[derive(Clone, Debug)]
pub struct Details {
    pub cause: Cause,
    pub message: String,
    /// The message is a predicate ("wanted a list, …") that still lacks the failing word.
    pub lacks_subject: bool,
    /// Stays so when the cause is given its name in the language.
    is_catchable: bool,
    /// The source could not be read or compiled, as opposed to failing when it ran.
    pub is_compile_error: bool,
    pub help: Option<String>,
    /// Innermost first. A deep one keeps both ends.
    pub trace: Vec<Call>,
    /// Where in `trace` calls were left out, and how many.
    pub omitted: Option<(usize, usize)>,
    /// Tells the interpreter that its last thrown data belongs to this error.
    pub(crate) ticket: Option<u64>,
}

/// Boxed, so that a `Result` stays in registers.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

impl Error {
    #[cold]
    pub fn new(cause: Cause, message: impl Into<String>) -> Error {
        let is_limit = matches!(cause, Cause::Fault(Fault::OutOfMemory | Fault::OutOfTime));
        Error(Box::new(Details {
            is_catchable: !is_limit && !matches!(cause, Cause::Exit(_) | Cause::Interrupted),
            cause,
            message: message.into(),
            lacks_subject: false,
            is_compile_error: false,
            help: None,
            trace: Vec::new(),
            omitted: None,
            ticket: None,
        }))
    }

    pub fn fault(fault: Fault, message: impl Into<String>) -> Error {
        Error::new(Cause::Fault(fault), message)
    }

    pub fn exception(name: impl Into<Cow<'static, str>>, message: impl Into<String>) -> Error {
        Error::new(Cause::Exception(name.into()), message)
    }

    pub fn exit(status: i32) -> Error {
        Error::new(Cause::Exit(status), format!("the program ended with status {status}"))
    }

    pub fn out_of_time(limit: std::time::Duration) -> Error {
        Error::fault(
            Fault::OutOfTime,
            format!("the time limit of {} s has passed", limit.as_secs_f64()),
        )
    }

    #[cold]
    pub fn underflow(wanted: usize, found: usize) -> Error {
        let wanted = if wanted == 1 { "a value".into() } else { format!("{wanted} values") };
        let found = if found == 0 { "the stack empty".into() } else { format!("only {found}") };
        let message = format!("wanted {wanted} from the stack, but found {found}");
        Error::fault(Fault::StackUnderflow, message).about_word()
    }

    /// Has the message prefixed with the word that failed, once that is known.
    pub fn about_word(mut self) -> Error {
        self.lacks_subject = true;
        self
    }

    pub fn while_compiling(mut self) -> Error {
        self.is_compile_error = true;
        self
    }

    pub fn with_help(mut self, help: impl Into<Option<String>>) -> Error {
        self.help = help.into();
        self
    }

    /// Places an error that arose outside running code, unless it has a place already.
    pub fn at(mut self, span: &Span) -> Error {
        if self.trace.is_empty() {
            self.name_subject(span.text());
            self.trace.push(Call { word: None, location: span.locate() });
        }
        self
    }

    pub fn name_subject(&mut self, word: &str) {
        if std::mem::take(&mut self.lacks_subject) {
            self.message = format!("'{word}' {}", self.message);
        }
    }

    /// Whether it is for the limit on memory or on time.
    pub fn is_limit(&self) -> bool {
        !self.is_catchable() && !matches!(self.cause, Cause::Exit(_) | Cause::Interrupted)
    }

    pub fn is_catchable(&self) -> bool {
        self.0.is_catchable
    }
}

impl std::ops::Deref for Error {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl std::ops::DerefMut for Error {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(call) = self.trace.first() {
            write!(f, "{}: ", call.location)?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// What to say of a character that a word processor has put in place of a quote.
pub fn curly_quote(c: char) -> Option<String> {
    let advice = "which does not start a string; use a straight one";
    matches!(c, '“' | '”' | '‘' | '’' | '„').then(|| format!("{c} is a curly quote, {advice}"))
}

/// "did you mean …?" for the known name nearest to a mistyped one, if any is near.
pub fn suggest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let length = typed.chars().count();
    let (lowercase, tolerance) = (typed.to_lowercase(), (length / 3).clamp(1, 3));
    let (distance, name) = known
        .into_iter()
        .filter(|name| *name != typed && name.chars().count().abs_diff(length) <= tolerance)
        .map(|name| (strsim::osa_distance(&lowercase, &name.to_lowercase()), name))
        .min_by_key(|(distance, _)| *distance)?;
    (distance <= tolerance && distance < length).then(|| format!("did you mean '{name}'?"))
}
