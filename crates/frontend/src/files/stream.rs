//! An open file, with its buffers.
//!
//! At most one of the two buffers holds anything, so reads and writes can be mixed freely. No
//! failure is lost: one that happens as a file is dropped waits in [`OpenFiles`] for the next flush.

use super::open_files::LateFailures;
use super::outlet::Outlet;
use super::{Access, CHUNK, Failure, OpenFiles, Result, text};
use angort_engine::raw_bytes;
use angort_engine::vm::Vm;
use std::fs::File;
use std::io::{self, BufRead, Seek, SeekFrom, Write};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// How a language's streams hold back what is written.
#[derive(Clone, Copy)]
pub struct Buffering {
    pub bytes: usize,
    /// What a failed flush leaves is kept for the next. Otherwise it is given up, and so the
    /// failure is reported once.
    pub keeps_unwritten: bool,
}

pub struct Stream {
    /// `None` once closed.
    outlet: Option<Outlet>,
    pub path: String,
    pub access: Access,
    buffering: Buffering,
    /// Strings are read byte for byte, and not decoded as text.
    pub is_binary: bool,
    input: Vec<u8>,
    /// How much of `input` the script has had.
    taken: usize,
    output: Vec<u8>,
    is_at_start: bool,
    /// `input` is the whole of a UTF-16 file, as UTF-8.
    is_recoded: bool,
    /// A read has found nothing left.
    pub has_ended: bool,
    late_failures: LateFailures,
}

impl Stream {
    /// The caller has `owner` watch the stream, once it is in its place.
    pub fn open<W>(
        vm: &Vm,
        path: &str,
        access: Access,
        buffering: Buffering,
        owner: &OpenFiles<W>,
    ) -> Result<io::Result<Stream>> {
        let opened = super::open(vm, path, access)?.inspect(|mut file| {
            if access.appends && !access.reads {
                // So that the position is right before the first write. A pipe has none.
                _ = file.seek(SeekFrom::End(0));
            }
        });
        Ok(opened.map(|file| Stream {
            outlet: Some(Outlet::new(vm, file)),
            path: path.into(),
            access,
            buffering,
            is_binary: false,
            input: Vec::new(),
            taken: 0,
            output: Vec::new(),
            is_at_start: true,
            is_recoded: false,
            has_ended: false,
            late_failures: owner.failures.clone(),
        }))
    }

    #[inline]
    fn usable(&self, verb: &str, is_allowed: bool) -> Result<&File> {
        match &self.outlet {
            None => Err(Failure::because(verb, &self.path, "it has been closed")),
            Some(_) if !is_allowed => {
                Err(Failure::because(verb, &self.path, "it was not opened for that"))
            }
            Some(outlet) => Ok(&outlet.file),
        }
    }

    #[inline]
    fn unread(&self) -> &[u8] {
        &self.input[self.taken..]
    }

    fn fill(&mut self, vm: &Vm) -> Result<bool> {
        self.usable("read", self.access.reads)?;
        self.flush(vm)?;
        self.input.drain(..std::mem::take(&mut self.taken));
        let Some(outlet) = &self.outlet else { return Ok(false) };
        super::read_more(vm, &outlet.file, &self.path, &mut self.input)
    }

    #[inline]
    fn fill_to(&mut self, vm: &Vm, count: usize) -> Result<()> {
        while self.unread().len() < count && self.fill(vm)? {}
        Ok(())
    }

    /// Fewer than `count` only at the end of the file.
    #[inline]
    pub fn read(&mut self, vm: &Vm, count: usize) -> Result<&[u8]> {
        self.fill_to(vm, count)?;
        let (start, found) = (self.taken, count.min(self.unread().len()));
        (self.taken, self.is_at_start, self.has_ended) = (start + found, false, found < count);
        Ok(&self.input[start..self.taken])
    }

    /// Whether there is nothing more to read.
    pub fn is_at_end(&mut self, vm: &Vm) -> Result<bool> {
        self.fill_to(vm, 1)?;
        Ok(self.unread().is_empty())
    }

    /// The bytes up to and with the next `end`, or all that are left.
    pub fn read_through(&mut self, vm: &Vm, end: u8) -> Result<&[u8]> {
        let mut length = 0;
        loop {
            // This searches several bytes at a time, and on a slice it cannot fail.
            length += (&self.unread()[length..]).skip_until(end).unwrap_or(0);
            if self.unread()[..length].last() == Some(&end) || !self.fill(vm)? {
                return self.read(vm, length);
            }
        }
    }

    /// Looks at how a text file starts, if nothing has been read from it yet.
    fn start_text(&mut self, vm: &Vm) -> Result<()> {
        if !self.is_at_start || self.is_binary {
            return Ok(());
        }
        // A short first line from a pipe must not wait for a second.
        while self.unread().len() < 4 && !self.unread().ends_with(b"\n") && self.fill(vm)? {}
        text::require_text(self.unread(), &self.path)?;
        if text::is_utf16(self.unread()) {
            self.fill_to(vm, usize::MAX)?;
            let text = text::decode_file(std::mem::take(&mut self.input), &self.path)?;
            self.input = raw_bytes::encode(&text).into_owned();
            self.is_recoded = true;
        } else if self.unread().starts_with(BYTE_ORDER_MARK) {
            self.taken += BYTE_ORDER_MARK.len();
        }
        self.is_at_start = false;
        Ok(())
    }

    /// The next line as text, without its LF, CRLF or CR.
    pub fn read_line(&mut self, vm: &Vm, ends_at_zero: bool) -> Result<Option<String>> {
        self.start_text(vm)?;
        let is_end = |byte: &u8| matches!(byte, b'\n' | b'\r') || (ends_at_zero && *byte == 0);
        let mut length = 0;
        let end = loop {
            let rest = &self.unread()[length..];
            length += rest.iter().position(is_end).unwrap_or(rest.len());
            let end = self.unread().get(length).copied();
            if end.is_some() || !self.fill(vm)? {
                break end;
            }
        };
        // After a string in a binary file, the next byte may be a number.
        let may_be_pair = end == Some(b'\r') && !(self.is_binary && ends_at_zero);
        if may_be_pair {
            self.fill_to(vm, length + 2)?;
        }
        let line = self.unread()[..length].to_vec();
        let is_pair = may_be_pair && self.unread()[length..].starts_with(b"\r\n");
        self.taken += length + usize::from(end.is_some()) + usize::from(is_pair);
        self.has_ended = end.is_none() && length == 0;
        self.release_input();
        (!self.has_ended).then(|| self.decode(vm, line)).transpose()
    }

    /// An open file is counted as a small buffer, so it must not keep a large one.
    #[inline]
    fn release_input(&mut self) {
        if self.input.capacity() > 4 * CHUNK && self.unread().len() <= CHUNK {
            (self.input, self.taken) = (self.unread().to_vec(), 0);
        }
    }

    fn decode(&self, vm: &Vm, bytes: Vec<u8>) -> Result<String> {
        if bytes.len() > CHUNK {
            vm.heap().check_room(raw_bytes::decoded_size(&bytes))?;
        }
        if self.is_binary {
            return Ok(raw_bytes::decode(&bytes).into_owned());
        }
        text::require_western(&bytes, &self.path)?;
        Ok(text::decode_lines(bytes))
    }

    /// All the text that is left.
    pub fn read_rest(&mut self, vm: &Vm) -> Result<String> {
        self.start_text(vm)?;
        let bytes = self.read(vm, usize::MAX)?.to_vec();
        self.release_input();
        let text = self.decode(vm, bytes)?;
        Ok(if self.is_binary { text } else { text::with_plain_line_ends(text) })
    }

    #[inline]
    pub fn write(&mut self, vm: &Vm, bytes: &[u8]) -> Result<()> {
        let mut file = self.usable("write to", self.access.writes)?;
        if self.is_recoded {
            return Err(Failure::because("write to", &self.path, "it is being read as UTF-16"));
        }
        // A pipe or a device cannot seek, and what it sent is still to be read.
        if !self.input.is_empty() && file.seek_relative(-(self.unread().len() as i64)).is_ok() {
            (self.input, self.taken) = (Vec::new(), 0);
        }
        self.is_at_start = false;
        self.output.extend(bytes);
        if self.output.len() < self.buffering.bytes {
            return Ok(());
        }
        let outcome = self.flush(vm);
        if let Err(Failure::Refused(_)) = outcome {
            // The script learns that this write failed, so only earlier ones may be kept.
            self.output.truncate(self.output.len().saturating_sub(bytes.len()));
        }
        outcome
    }

    fn drain_unattended(&mut self) -> io::Result<()> {
        let outcome = self.outlet.as_mut().map_or(Ok(()), |outlet| outlet.write_all(&self.output));
        self.output.clear();
        outcome
    }

    /// Flushes where no script can be told of a failure, and tells whether all was written.
    pub(super) fn write_out(&mut self) -> bool {
        self.drain_unattended().map_err(|error| self.late_failures.add(&self.path, error)).is_ok()
    }

    pub fn flush(&mut self, vm: &Vm) -> Result<()> {
        let Some(outlet) = &self.outlet else { return Ok(()) };
        let mut left = &self.output[..];
        let outcome = outlet.write_attended(vm, &self.path, &mut left);
        let gives_up =
            matches!(outcome, Err(Failure::Refused(_))) && !self.buffering.keeps_unwritten;
        let kept = if gives_up { 0 } else { left.len() };
        self.output.drain(..self.output.len() - kept);
        self.output.shrink_to(2 * CHUNK);
        outcome
    }

    pub fn position(&mut self, vm: &Vm) -> Result<u64> {
        let verb = "find the place in";
        self.flush(vm)?;
        if self.is_recoded {
            return Err(Failure::because(verb, &self.path, "it is being read as UTF-16"));
        }
        let ahead = self.usable(verb, true)?.stream_position();
        let ahead = ahead.map_err(|error| Failure::new(verb, &self.path, error))?;
        Ok(ahead.saturating_sub(self.unread().len() as u64))
    }

    pub fn seek(&mut self, vm: &Vm, to: SeekFrom) -> Result<()> {
        self.flush(vm)?;
        let to = match to {
            SeekFrom::Current(n) => SeekFrom::Current(n.saturating_sub(self.unread().len() as i64)),
            other => other,
        };
        let position = self.usable("move in", true)?.seek(to);
        let position = position.map_err(|error| Failure::new("move in", &self.path, error))?;
        self.input.clear();
        (self.taken, self.is_at_start) = (0, position == 0);
        (self.is_recoded, self.has_ended) = (false, false);
        Ok(())
    }

    pub fn close(&mut self, vm: &Vm) -> Result<()> {
        let flushed = self.flush(vm);
        (self.input, self.taken) = (Vec::new(), 0);
        flushed.and(self.finish().map_err(|error| Failure::new("write to", &self.path, error)))
    }

    fn finish(&mut self) -> io::Result<()> {
        self.drain_unattended().and(self.outlet.take().map_or(Ok(()), |it| super::close(it.file)))
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        if let Err(error) = self.finish() {
            self.late_failures.add(&self.path, error);
        }
    }
}
