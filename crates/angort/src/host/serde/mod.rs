//! Any `serde` type as script data.

mod read;
mod write;

use super::context::Context;
use super::convert::{FromValue, IntoValue};
use super::error::{Error, Result};
use super::value::Value;
use crate::runtime::exceptions::complaint;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fmt;

/// `serde` recurses on the Rust stack, and a script's data may be cyclic.
const DEEPEST: usize = 128;

/// Converts the Rust data inside it by `serde`, as a word's parameter or result, or wherever a
/// [`FromValue`] or an [`IntoValue`] is wanted. The data is copied, to at most 128 levels.
///
/// | Rust | Angort |
/// |---|---|
/// | a struct | a hash with symbols as keys; strings are read too |
/// | a map | a hash |
/// | a sequence, a tuple, bytes | a list |
/// | a unit variant | a symbol; a string is read too |
/// | any other variant | a hash whose one key is the variant's symbol |
/// | `None`, `()` | none |
/// | `bool` | 0 or 1; any integer, and none, are read |
/// | numbers, text | as for [`IntoValue`]; a float is not read as an integer |
///
/// ```
/// use angort::{Interpreter, Serde};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Point { x: i32, y: i32 }
///
/// let mut angort = Interpreter::new();
/// angort.library("user").word("flip", "(point -- point)", |Serde(p): Serde<Point>| {
///     Serde(Point { x: p.y, y: p.x })
/// });
/// assert_eq!(angort.eval::<String>("[% `x 1, `y 2] flip show")?, "[%`x 2,`y 1]");
/// # Ok::<(), angort::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Serde<T>(pub T);

impl<T: Serialize> IntoValue for Serde<T> {
    fn into_value(self, cx: &mut Context) -> Result<Value> {
        Ok(self.0.serialize(write::Writer { cx, depth: 0 })?)
    }
}

impl<T: DeserializeOwned> FromValue for Serde<T> {
    fn from_value(value: &Value, cx: &mut Context) -> Result<Serde<T>> {
        let walk = &mut read::Walk { cx, copied_bytes: 0 };
        Ok(Serde(T::deserialize(read::Reader { walk, value, depth: 0 })?))
    }
}

#[derive(Debug)]
pub enum Failure {
    /// The data does not fit. `path` leads to the part at fault.
    Misfit {
        problem: String,
        path: String,
    },
    Other(Error),
}

impl Failure {
    fn misfit(problem: impl fmt::Display) -> Failure {
        Failure::Misfit { problem: problem.to_string(), path: String::new() }
    }

    fn within(mut self, step: fmt::Arguments) -> Failure {
        if let Failure::Misfit { path, .. } = &mut self {
            path.insert_str(0, &step.to_string());
        }
        self
    }
}

fn deeper(depth: usize) -> Result<usize, Failure> {
    if depth < DEEPEST {
        return Ok(depth + 1);
    }
    let problem = format!("cannot convert data that is cyclic or over {DEEPEST} levels deep");
    Err(Failure::Other(complaint("ex$badparam", problem).into()))
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Other(error)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Error {
        match failure {
            Failure::Other(error) => error,
            misfit => complaint("ex$badparam", misfit.to_string()).into(),
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Misfit { problem, path } => {
                let place = if path.is_empty() { "the data" } else { path.trim_start_matches('.') };
                write!(f, "cannot convert {place}: {problem}")
            }
            Failure::Other(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Failure {}

impl serde::ser::Error for Failure {
    fn custom<T: fmt::Display>(problem: T) -> Failure {
        Failure::misfit(problem)
    }
}

impl serde::de::Error for Failure {
    fn custom<T: fmt::Display>(problem: T) -> Failure {
        Failure::misfit(problem)
    }
}
