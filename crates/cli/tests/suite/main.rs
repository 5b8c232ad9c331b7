//! Everything that runs whole programs, in one binary so that it is linked once.

mod alike;
mod command;
mod debugger;
mod docs;
mod engine_flags;
mod examples;
mod fourth_language;
mod generated;
mod growth;
mod libraries;
mod limits;
mod listack;
mod oforth;
mod oforth_packages;
mod packaging;
mod plugins;
mod prompt;
mod pty;
mod reference;
mod runner;
mod script_basics;
mod scripts;
mod signals;
mod source_files;
mod streams;
mod workplace;
