//! The public ways to make an interpreter. This is the one place where the C interface joins it,
//! as the loader of plugins.

use crate::api::frontend::WITHOUT_PLUGINS;
use crate::{Interpreter, Options, capi};
use angort_frontend::Descriptor;

/// Angort without its libraries.
pub static LANGUAGE: Descriptor = Descriptor {
    new: |config| Options::from(config.clone()).build().into_frontend(),
    ..WITHOUT_PLUGINS
};

impl Options {
    /// Makes an interpreter whose words can borrow an `H`.
    pub fn build<H: ?Sized>(&self) -> Interpreter<H> {
        self.build_with(Some(capi::find_plugin))
    }
}

impl Interpreter {
    /// An interpreter with the default [`Options`].
    pub fn new() -> Interpreter {
        Interpreter::for_host()
    }
}

impl Default for Interpreter {
    fn default() -> Interpreter {
        Interpreter::new()
    }
}

impl<H: ?Sized> Interpreter<H> {
    /// An interpreter with the default [`Options`], whose words can borrow an `H`.
    pub fn for_host() -> Interpreter<H> {
        Options::new().build()
    }
}
