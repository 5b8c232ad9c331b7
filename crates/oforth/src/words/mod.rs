//! The built-in packages. Each word is declared once, with its help and an example that a test runs.
//!
//! In a `.of` file a declaration follows three comments: the stack picture in parentheses; the help;
//! and an example, `==>` and what it prints. A class has only the help. In Rust, [`words!`] takes the
//! same three strings. A declaration may start with:
//!
//! | | |
//! |---|---|
//! | `public` | Otherwise a name that starts with `_` is private to built-in source |
//! | `higher-order` | The method gets a copy of its code for each runnable under the receiver |

/// `"header" "picture" "help" "example ==> output" => body;` where the header is as in Oforth, with
/// `immediate: name` for an immediate function and `const: name` for a computed constant.
macro_rules! words {
    ($($header:literal $($picture:literal $help:literal $example:literal)? => $body:expr;)*) => {
        pub const WORDS: crate::words::Part = crate::words::Part::Rust(&[$(crate::words::RustWord {
            header: $header,
            documentation: crate::words::Documentation {
                picture: concat!($($picture)?),
                help: concat!($($help)?),
                example: concat!($($example)?),
            },
            body: $body,
        }),*]);
    };
}

mod arrays;
mod channels;
mod console;
mod control;
mod date;
mod decimals;
mod definitions;
mod environment;
mod extension;
#[cfg(feature = "ffi")]
mod ffi;
mod files;
pub mod help;
mod input;
mod integers;
mod json;
mod literals;
mod locals;
mod loops;
mod memory;
mod meta;
mod numbers;
mod objects;
mod os;
mod packages;
mod primitives;
pub mod reference;
mod reflect;
mod resource;
mod stack;
mod streams;
mod strings;
mod tasks;
mod tcp;
mod texts;

pub use packages::{file_source, package_names};

use crate::runtime::code::{Body, Native};
use crate::runtime::dictionary::catalogue::{Documentation, Package, Part, RustWord};
use crate::runtime::reader::Compiler;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

macro_rules! source {
    ($name:literal) => {
        Part::Source(include_str!($name))
    };
}

pub const PACKAGES: &[Package] = &[
    Package {
        name: "oforth",
        summary: "The core. A program cannot reuse these names in the package `oforth`.",
        parts: &[
            source!("classes.of"),
            primitives::WORDS,
            stack::WORDS,
            source!("stack.of"),
            definitions::WORDS,
            locals::WORDS,
            literals::WORDS,
            control::WORDS,
            loops::WORDS,
            input::WORDS,
            extension::WORDS,
            packages::WORDS,
            Part::Unsandboxed(&packages::files::WORDS),
            meta::WORDS,
            objects::WORDS,
            source!("objects.of"),
            numbers::WORDS,
            integers::WORDS,
            source!("numbers.of"),
            source!("iteration.of"),
            arrays::WORDS,
            source!("collections.of"),
            strings::WORDS,
            streams::WORDS,
            source!("streams.of"),
            files::WORDS,
            Part::Unsandboxed(&files::disk::WORDS),
            Part::Unsandboxed(&source!("files.of")),
            tasks::WORDS,
            environment::WORDS,
            Part::Unsandboxed(&memory::WORDS),
        ],
    },
    Package {
        name: "mapping",
        summary: "New collections from old ones, searching, and splitting strings.",
        parts: &[source!("mapping.of"), texts::WORDS],
    },
    Package { name: "quicksort", summary: "Sorting.", parts: &[source!("quicksort.of")] },
    Package {
        name: "collect",
        summary: "Hashes, sets, stacks and cycles.",
        parts: &[source!("collect.of")],
    },
    Package {
        name: "math",
        summary: "More mathematics.",
        parts: &[numbers::math::WORDS, integers::math::WORDS, decimals::WORDS, source!("math.of")],
    },
    Package {
        name: "chars",
        summary: "More on characters and case.",
        parts: &[texts::chars::WORDS, source!("chars.of")],
    },
    Package {
        name: "reflect",
        summary: "Looking into classes and words.",
        parts: &[reflect::WORDS, help::WORDS],
    },
    Package {
        name: "resource",
        summary: "Channels, services, and waiting for several resources.",
        parts: &[source!("channels.of"), channels::WORDS, source!("resource.of"), resource::WORDS],
    },
    Package {
        name: "json",
        summary: "JSON objects, and reading and writing JSON text.",
        parts: &[source!("json.of"), literals::json::WORDS, json::WORDS],
    },
    Package {
        name: "date",
        summary: "Dates and times.",
        parts: &[source!("date.of"), date::WORDS],
    },
    Package {
        name: "emitter",
        summary: "Events, handled in a task of their own.",
        parts: &[source!("emitter.of")],
    },
    Package {
        name: "logger",
        summary: "Logs that many tasks can write.",
        parts: &[Part::Unsandboxed(&source!("logger.of"))],
    },
    Package {
        name: "os",
        summary: "Folders, other programs and the exit status.",
        parts: &[
            os::WORDS,
            Part::Unsandboxed(&os::folders::WORDS),
            Part::Unsandboxed(&os::programs::WORDS),
        ],
    },
    Package {
        name: "console",
        summary: "The keyboard, the screen and the prompt.",
        parts: &[
            console::WORDS,
            source!("console/prompt.of"),
            Part::Unsandboxed(&source!("console/console.of")),
            Part::Unsandboxed(&console::terminal::WORDS),
            Part::Unsandboxed(&source!("console/screen.of")),
        ],
    },
    Package {
        name: "tcp",
        summary: "Sockets and servers. Here `why` is a symbol, such as `$closed` or `$timeout`.",
        parts: &[
            Part::Unsandboxed(&tcp::WORDS),
            Part::Unsandboxed(&source!("tcp/sockets.of")),
            Part::Unsandboxed(&source!("tcp/server.of")),
        ],
    },
    #[cfg(feature = "ffi")]
    Package {
        name: "ffi",
        summary: "Calling C functions.",
        parts: &[Part::Unsandboxed(&source!("ffi/ffi.of")), Part::Unsandboxed(&ffi::WORDS)],
    },
    #[cfg(feature = "ffi")]
    Package {
        name: "libc",
        summary: "The system's own C libraries.",
        parts: &[Part::Unsandboxed(&ffi::standard::WORDS)],
    },
    Package {
        name: "compat",
        summary: "Spellings from earlier versions, and words that programs commonly expect.",
        parts: &[
            source!("spellings.of"),
            source!("compat.of"),
            Part::Unsandboxed(&source!("compat_files.of")),
            control::old::WORDS,
            loops::old::WORDS,
            meta::old::WORDS,
            Part::Unsandboxed(&environment::process::WORDS),
        ],
    },
];

const fn fixed(inputs: usize, run: fn(&mut Vm, &[Value]) -> Result<Value>) -> Body {
    Body::Native(Native::Fixed(inputs, run))
}

const fn action(inputs: usize, run: fn(&mut Vm, &[Value]) -> Result<()>) -> Body {
    Body::Native(Native::Action(inputs, run))
}

const fn open(run: fn(&mut Vm) -> Result<()>) -> Body {
    Body::Native(Native::Open(run))
}

const fn waiting(attempt: fn(&mut Vm) -> Result<bool>) -> Body {
    Body::Native(Native::Waiting(attempt))
}

const fn reading(read: fn(&mut Compiler) -> Result<()>) -> Body {
    Body::Native(Native::Reading(read))
}
