//! Everything that runs whole programs, in one binary so that it is linked once.

mod command;
mod debugger;
mod docs;
mod engine_flags;
mod examples;
mod generated;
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
mod source_files;
mod streams;
mod workplace;
