mod generated;
#[path = "../../../../tests/support/grammar.rs"]
mod grammar;
mod limits;
mod manual;
mod packages;
mod reference;
mod runner;
mod scripts;
