//! A small embedding interface, for any language that is [`Embeddable`].
//!
//! Data is copied as it crosses, so a host never holds a script's object, and none can find its
//! way into another interpreter. Angort has a larger interface, which shares the plain types here.

mod control;
mod convert;
mod error;
mod interpreter;
mod session;
mod word;

pub use control::{Budget, Interrupter, Progress};
pub use convert::{FromScript, IntoScript, Output};
pub use error::{Error, ErrorKind, Location, Result, TraceEntry, panic_message};
pub use interpreter::{Interpreter, Options};
pub use session::Session;
pub use word::{HostWord, IntoWord};

use crate::{Config, Frontend};
use angort_engine::Value;
use angort_engine::vm::Vm;

/// The top level of a value that Rust data can stand for.
pub enum Plain {
    None,
    Bool(bool),
    Integer(i64),
    Float(f64),
    Text(String),
    List(Vec<Value>),
}

/// What a language adds to its [`Frontend`] to be embedded.
pub trait Embeddable: Frontend + Sized {
    fn new(config: &Config) -> Self;

    /// Gives a name to a host's word. A program's own definition of the name wins.
    fn add_host_word(&mut self, word: HostWord) -> angort_engine::Result<()>;

    /// Comes before a suspended program's stack is hidden from other code.
    fn prepare_to_run_beside(&mut self) {}

    /// Runs a word to its end on the current stack, and leaves any program as it was. It must
    /// leave nothing behind, as a host may call it for ever.
    fn call_word(&mut self, name: &str) -> angort_engine::Result<()>;

    /// The first of the errors that scripts have survived and not dealt with. Forgets them all,
    /// except those of a program that is still running.
    fn take_survived_error(&mut self) -> Option<angort_engine::Error> {
        None
    }

    /// `None` for any other kind of value.
    fn to_plain(vm: &mut Vm, value: &Value) -> angort_engine::Result<Option<Plain>>;

    fn from_plain(vm: &mut Vm, plain: Plain) -> angort_engine::Result<Value>;
}
