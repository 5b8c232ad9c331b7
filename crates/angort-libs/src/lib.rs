//! Angort's standard libraries, written on the embedding API and on the operating-system services
//! that the languages share.
#![warn(missing_docs)]

mod array;
mod bytes;
mod csv;
mod files;
mod io;
mod json;
mod record;
mod regex;
mod serial;
mod sys;
mod thread;
mod time;
mod udp;
mod vector2d;
mod waiting;
mod walk;

use angort::{Interpreter, Library, Result};
use angort_frontend::reference::Page;

type Declare = fn(&mut Library) -> Result<()>;

const LIBRARIES: &[(&str, Declare)] = &[
    ("io", io::declare),
    ("csv", csv::declare),
    ("json", json::declare),
    ("regex", regex::declare),
    ("time", time::declare),
    ("sys", sys::declare),
    ("vector2d", vector2d::declare),
    ("array", array::declare),
    ("udp", udp::declare),
    ("serial", serial::declare),
    ("thread", thread::declare),
];

const PACKAGES: &[(&str, &str)] = &[
    ("stats.ang", include_str!("../packages/stats.ang")),
    ("util.ang", include_str!("../packages/util.ang")),
];

/// Angort with these libraries, for this project's commands and tests.
#[doc(hidden)]
pub static LANGUAGE: angort_frontend::Descriptor = angort_frontend::Descriptor {
    new: |config| {
        let mut angort = angort::Options::from(config.clone()).build();
        install(&mut angort);
        angort.into_frontend()
    },
    reference,
    ..angort::LANGUAGE
};

const REFERENCE_INTRODUCTION: &str = "\
# Library reference

Every word of the standard libraries; [the guide](libraries.md) shows how they fit together. Each
example assumes that its library has been loaded, as by `` `io library drop ``.

This page is generated from the words' declarations, and the tests run every example.
";

fn reference() -> Vec<Page> {
    let mut angort = Interpreter::new();
    offer(&mut angort);
    let mut pages = (angort::LANGUAGE.reference)();
    pages.push(Page {
        path: "library-words.md",
        introduction: REFERENCE_INTRODUCTION,
        sections: angort.library_sections(),
    });
    pages
}

/// Offers every library to `library`, and the bundled packages to `require`. Only `thread` is
/// loaded at once; the rest cost nothing until a script asks.
pub fn install<H: ?Sized>(angort: &mut Interpreter<H>) {
    offer(angort);
    thread::load(angort);
}

fn offer<H: ?Sized>(angort: &mut Interpreter<H>) {
    PACKAGES.iter().for_each(|(name, source)| angort.add_source(name, source));
    for (name, declare) in LIBRARIES {
        angort.add_standard_library(name, *declare);
    }
}

/// The names that [`install`] offers to `library`.
pub fn names() -> impl Iterator<Item = &'static str> {
    LIBRARIES.iter().map(|(name, _)| *name)
}
