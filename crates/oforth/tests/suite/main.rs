mod generated;
#[path = "../../../../tests/support/grammar.rs"]
mod grammar;
mod limits;
mod manual;
mod reference;
mod runner;
mod scripts;
