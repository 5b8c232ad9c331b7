//! The files that a program has open.

use super::fail;
use angort_engine::Result;
use angort_frontend::files::{OpenFiles, Stream};
use std::sync::{Mutex, Weak};

/// The files of all the workers, which are written even if the program does not close them.
#[derive(Default)]
pub struct Unclosed(pub OpenFiles<Weak<Mutex<Option<Stream>>>>);

impl Unclosed {
    /// Fails with the first failure to write that has yet to be reported.
    pub fn flush(&self) -> Result<()> {
        self.0.flush().first().map_or(Ok(()), |refusal| Err(fail(refusal.message_with_number())))
    }
}
