//! Files that a program does not close are still written, and a failure to do so is an error.

use super::{Access, File, Stream};
use crate::runtime::{fail, lock};
use angort_engine::Result;
use std::io::Write;
use std::sync::{Arc, Mutex, Weak};

#[derive(Default)]
pub struct Unclosed {
    files: Mutex<Vec<Weak<File>>>,
    /// The first that has yet to be reported.
    failure: Mutex<Option<String>>,
}

impl Unclosed {
    pub(super) fn watch(&self, file: &Arc<File>) {
        let mut files = lock(&self.files);
        if files.len() == files.capacity() {
            files.retain(|file| file.strong_count() > 0);
            let live = files.len();
            files.reserve(live);
        }
        files.push(Arc::downgrade(file));
    }

    pub fn flush(&self) -> Result<()> {
        let files: Vec<_> = lock(&self.files).iter().filter_map(Weak::upgrade).collect();
        files.iter().for_each(|file| file.write_out());
        lock(&self.failure).take().map_or(Ok(()), |message| Err(fail(message)))
    }
}

impl File {
    /// A failure closes the file, so that it is reported once.
    fn write_out(&self) {
        // Whoever has the lock may be waiting for a device.
        if let Stream::Disk(access) = &self.stream
            && let Ok(mut access) = access.try_lock()
            && let Access::Writing(writer) = &mut *access
            && let Err(error) = writer.flush()
        {
            *access = Access::Closed;
            let message = format!("cannot write to {}: {error}", self.name());
            lock(&self.unclosed.failure).get_or_insert(message);
        }
    }
}

impl Drop for File {
    fn drop(&mut self) {
        self.write_out();
    }
}
