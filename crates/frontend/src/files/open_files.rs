//! Files that a program does not close are still written, and a failure to do so is not lost.

use super::{Refusal, Stream};
use std::cell::RefCell;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{rc, sync};

/// A weak reference to a stream. There are two kinds, so that a language whose files stay on one
/// thread takes no lock for each write.
pub trait Watched {
    fn is_alive(&self) -> bool;

    /// Writes what is buffered, unless the stream is in use.
    fn write_out(&self);
}

impl Watched for rc::Weak<RefCell<Stream>> {
    fn is_alive(&self) -> bool {
        self.strong_count() > 0
    }

    fn write_out(&self) {
        if let Some(stream) = self.upgrade()
            && let Ok(mut stream) = stream.try_borrow_mut()
        {
            stream.write_out();
        }
    }
}

/// A place that threads share, and in which one stream after another may be opened.
impl Watched for sync::Weak<Mutex<Option<Stream>>> {
    fn is_alive(&self) -> bool {
        self.strong_count() > 0
    }

    /// A failure closes the stream.
    fn write_out(&self) {
        // Whoever has the lock may be waiting for a device.
        if let Some(place) = self.upgrade()
            && let Ok(mut place) = place.try_lock()
        {
            place.take_if(|stream| !stream.write_out());
        }
    }
}

/// Failures that happened where no script could be told.
#[derive(Clone, Default)]
pub(super) struct LateFailures(Arc<Mutex<Vec<Refusal>>>);

impl LateFailures {
    pub fn add(&self, path: &str, cause: io::Error) {
        lock(&self.0).push(Refusal::new("write to", path, cause));
    }
}

/// One interpreter's streams.
pub struct OpenFiles<W> {
    streams: Mutex<Vec<W>>,
    /// Saves taking the locks in a script that writes no file: each read of its input flushes.
    has_streams: AtomicBool,
    pub(super) failures: LateFailures,
}

impl<W> Default for OpenFiles<W> {
    fn default() -> Self {
        OpenFiles {
            streams: Mutex::default(),
            has_streams: AtomicBool::new(false),
            failures: LateFailures::default(),
        }
    }
}

impl<W: Watched + Clone> OpenFiles<W> {
    pub fn watch(&self, stream: W) {
        let mut streams = lock(&self.streams);
        if streams.len() == streams.capacity() {
            streams.retain(W::is_alive);
            let live = streams.len();
            streams.reserve(live);
        }
        streams.push(stream);
        self.has_streams.store(true, Ordering::Release);
    }

    /// Writes what every stream has buffered, and then takes the failures.
    pub fn flush(&self) -> Vec<Refusal> {
        if !self.has_streams.load(Ordering::Acquire) {
            return Vec::new();
        }
        // A write may wait, so the list is not locked meanwhile.
        let streams: Vec<W> =
            lock(&self.streams).iter().filter(|s| s.is_alive()).cloned().collect();
        for stream in streams {
            stream.write_out();
        }
        self.take_failures()
    }

    /// The failures that have yet to be reported, oldest first.
    pub fn take_failures(&self) -> Vec<Refusal> {
        std::mem::take(&mut lock(&self.failures.0))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
