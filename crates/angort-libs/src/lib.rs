//! Angort's standard libraries, written on the public embedding API alone.
#![warn(missing_docs)]

mod csv;
mod files;
mod io;
mod json;
mod regex;
mod time;
mod walk;

use angort::{Interpreter, Library, Result};

type Declare = fn(&mut Library) -> Result<()>;

const LIBRARIES: &[(&str, Declare)] = &[
    ("io", io::declare),
    ("csv", csv::declare),
    ("json", json::declare),
    ("regex", regex::declare),
    ("time", time::declare),
];

/// Offers every library to `library`. None costs anything until a script loads it.
pub fn install<H: ?Sized>(angort: &mut Interpreter<H>) {
    for (name, declare) in LIBRARIES {
        angort.add_loadable(name, declare);
    }
}

/// The names that [`install`] offers to `library`.
pub fn names() -> impl Iterator<Item = &'static str> {
    LIBRARIES.iter().map(|(name, _)| *name)
}
