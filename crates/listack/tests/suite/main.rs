#[path = "../../../../tests/support/captured.rs"]
mod captured;
#[path = "../../../../tests/support/grammar.rs"]
mod grammar;
mod hot_loops;
mod limits;
mod random;
mod reference;
mod runner;
mod scopes;
mod scripts;
