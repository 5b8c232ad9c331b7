//! Everything that runs whole programs, in one binary so that it is linked once.

mod command;
mod debugger;
mod engine_flags;
mod generated;
mod listack;
mod oforth;
mod plugins;
mod prompt;
mod pty;
mod reference;
mod runner;
mod scripts;
mod workplace;
