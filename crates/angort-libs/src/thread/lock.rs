//! Recursive mutexes. They guard what threads do share, such as files and the terminal.

use super::member::Thread;
use super::monitor::Monitor;
use angort::{Context, Error, HostType, Result};
use std::sync::Arc;

/// The holder, and how many times over.
type Holder = Option<(Arc<Thread>, u64)>;

#[derive(Clone, Default)]
pub struct Lock(Arc<Monitor<Holder>>);

impl HostType for Lock {
    const NAME: &str = "mutex";
}

impl Lock {
    pub fn acquire(&self, cx: &mut Context, me: &Arc<Thread>) -> Result<()> {
        let attempt = |holder: &mut Holder| {
            match holder {
                Some((thread, depth)) if Arc::ptr_eq(thread, me) => *depth += 1,
                Some((thread, _)) if !thread.has_ended() => return None,
                _ => *holder = Some((me.clone(), 1)),
            }
            Some(())
        };
        self.0.wait(cx, None, attempt).map(drop)
    }

    pub fn release(&self, cx: &mut Context, me: &Arc<Thread>) -> Result<()> {
        cx.flush()?;
        self.0.change(|holder| {
            match holder {
                Some((thread, 1)) if Arc::ptr_eq(thread, me) => *holder = None,
                Some((thread, depth)) if Arc::ptr_eq(thread, me) => *depth -= 1,
                _ => return Err(Error::new("ex$failed", "this thread does not hold that mutex")),
            }
            Ok(())
        })
    }
}
