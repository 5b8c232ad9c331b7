//! The built-in words. Each is declared once, with its help and an example that a test runs.

mod assertions;
mod console;
pub mod environment;
mod functional;
mod globals;
mod inspection;
mod iterators;
mod lists;
mod math;
mod namespaces;
mod operators;
mod process;
mod random;
mod sequences;
mod sorting;
mod strings;
mod types;

use crate::host::library::{Library, declare_in};
use crate::runtime::HasRuntime;
use crate::runtime::namespaces::SYNTAX;
use angort_engine::vm::Vm;

type Declare = fn(&mut Library);

/// Name, summary, whether it is imported, and its parts.
const NAMESPACES: &[(&str, &str, bool, &[Declare])] = &[
    (
        "std",
        "Types, printing, loops, names, checks and the process.",
        true,
        &[
            types::declare,
            console::declare,
            iterators::declare,
            math::declare_bitwise,
            globals::declare,
            namespaces::declare,
            assertions::declare,
            inspection::declare,
            process::declare,
        ],
    ),
    (
        "coll",
        "Lists and hashes. Several of these take strings and ranges too.",
        true,
        &[lists::declare, sequences::declare, functional::declare, sorting::declare],
    ),
    (
        "string",
        "Strings, by Unicode character. Most of these turn any value into a string first.",
        true,
        &[strings::declare],
    ),
    (
        "math",
        "Mathematics and random numbers. Angles are in radians.",
        true,
        &[math::declare, random::declare],
    ),
    ("env", "The environment.", true, &[environment::declare]),
    ("future", "For programs written before version 4.", false, &[sequences::declare_future]),
    (
        "deprecated",
        "For programs written before version 3.",
        false,
        &[sequences::declare_deprecated],
    ),
    ("user", "", true, &[]),
    ("cli", "The command line and the prompt.", true, &[environment::declare_cli]),
];

pub fn declare_all(vm: &mut Vm) {
    declare_in(vm, SYNTAX, operators::declare);
    for (name, summary, is_imported, parts) in NAMESPACES {
        let names = &mut vm.runtime_mut().names;
        let id = names.find_or_create((*name).into());
        if *is_imported {
            names.import_all(id);
        }
        if *name == "user" {
            names.open.push(id);
        }
        declare_in(vm, id, |library| {
            library.summary(*summary);
            for declare in *parts {
                declare(library);
            }
        });
    }
}
