//! An open file on disk, with its buffers.
//!
//! At most one of the two buffers holds anything, so reads and writes can be mixed freely. No
//! failure is lost: one that happens as a file is dropped waits in [`OpenFiles`] for the next flush.

use crate::files::{self, CHUNK, failure};
use angort::{Context, Error, Result, is_utf16};
use nix::fcntl::OFlag;
use std::cell::RefCell;
use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::rc::{Rc, Weak};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

#[derive(Default)]
pub struct OpenFiles {
    writable: RefCell<Vec<Weak<RefCell<Stream>>>>,
    failures: RefCell<Vec<String>>,
}

impl OpenFiles {
    pub fn open(
        self: &Rc<Self>,
        cx: &mut Context,
        path: &str,
        mode: &str,
    ) -> Result<io::Result<Rc<RefCell<Stream>>>> {
        let flags = flags(mode).ok_or_else(|| {
            Error::new("ex$badparam", format!("\"{mode}\" is not a file mode"))
                .with_help("a mode is r, w or a, and then any of + b x")
        })?;
        self.report()?;
        Ok(files::open(cx, path, flags)?.map(|file| {
            let access = flags & OFlag::O_ACCMODE;
            let stream = Rc::new(RefCell::new(Stream {
                file: Some(file),
                path: path.into(),
                can_read: access != OFlag::O_WRONLY,
                can_write: access != OFlag::O_RDONLY,
                is_binary: mode.contains('b'),
                input: Vec::new(),
                taken: 0,
                output: Vec::new(),
                is_at_start: true,
                is_recoded: false,
                has_ended: false,
                owner: self.clone(),
            }));
            if access != OFlag::O_RDONLY {
                let mut writable = self.writable.borrow_mut();
                writable.retain(|stream| stream.strong_count() > 0);
                writable.push(Rc::downgrade(&stream));
            }
            stream
        }))
    }

    pub fn flush(&self) -> Result<()> {
        for stream in self.writable.borrow().iter().filter_map(Weak::upgrade) {
            if let Ok(mut stream) = stream.try_borrow_mut() {
                let outcome = stream.drain_unattended();
                self.note(&stream.path, outcome);
            }
        }
        self.report()
    }

    fn note(&self, path: &str, outcome: io::Result<()>) {
        let message = outcome.err().map(|error| failure("write to", path, error).message().into());
        self.failures.borrow_mut().extend(message);
    }

    fn report(&self) -> Result<()> {
        let failures = self.failures.take();
        if failures.is_empty() { Ok(()) } else { Err(Error::new("ex$failed", failures.join("; "))) }
    }
}

fn flags(mode: &str) -> Option<OFlag> {
    let (first, rest) = mode.split_at_checked(1)?;
    let start = match first {
        "r" => OFlag::O_RDONLY,
        "w" => files::CREATE,
        "a" => OFlag::O_WRONLY | OFlag::O_CREAT | OFlag::O_APPEND,
        _ => return None,
    };
    rest.chars().try_fold(start, |flags, letter| match letter {
        '+' => Some((flags - OFlag::O_ACCMODE) | OFlag::O_RDWR),
        'x' => Some(flags | OFlag::O_EXCL),
        'b' | 't' | 'e' => Some(flags),
        _ => None,
    })
}

pub struct Stream {
    /// `None` once closed.
    file: Option<File>,
    pub path: String,
    can_read: bool,
    can_write: bool,
    is_binary: bool,
    input: Vec<u8>,
    /// How much of `input` the script has had.
    taken: usize,
    output: Vec<u8>,
    is_at_start: bool,
    /// `input` is the whole of a UTF-16 file, as UTF-8.
    is_recoded: bool,
    /// A read has found nothing left.
    pub has_ended: bool,
    owner: Rc<OpenFiles>,
}

impl Stream {
    fn usable(&self, action: &str, is_allowed: bool) -> Result<&File> {
        match &self.file {
            None => Err(failure(action, &self.path, "it has been closed")),
            Some(_) if !is_allowed => {
                Err(failure(action, &self.path, "it was not opened for that"))
            }
            Some(file) => Ok(file),
        }
    }

    fn unread(&self) -> &[u8] {
        &self.input[self.taken..]
    }

    fn fill(&mut self, cx: &mut Context) -> Result<bool> {
        self.usable("read", self.can_read)?;
        self.flush(cx)?;
        self.input.drain(..std::mem::take(&mut self.taken));
        let Some(file) = &self.file else { return Ok(false) };
        files::read_more(cx, file, &self.path, &mut self.input)
    }

    fn fill_to(&mut self, cx: &mut Context, count: usize) -> Result<()> {
        while self.unread().len() < count && self.fill(cx)? {}
        Ok(())
    }

    /// Fewer than `count` only at the end of the file.
    pub fn read(&mut self, cx: &mut Context, count: usize) -> Result<&[u8]> {
        self.fill_to(cx, count)?;
        let (start, found) = (self.taken, count.min(self.unread().len()));
        (self.taken, self.is_at_start, self.has_ended) = (start + found, false, found < count);
        Ok(&self.input[start..self.taken])
    }

    /// Looks at how a text file starts, if nothing has been read from it yet.
    fn start_text(&mut self, cx: &mut Context) -> Result<()> {
        if !self.is_at_start {
            return Ok(());
        }
        // A short first line from a pipe must not wait for a second.
        while self.unread().len() < 4 && !self.unread().ends_with(b"\n") && self.fill(cx)? {}
        if !self.is_binary {
            files::require_text(self.unread(), &self.path)?;
        }
        // In a binary file, a zero byte ends a string.
        if is_utf16(self.unread()) && (!self.is_binary || !self.unread()[..2].contains(&0)) {
            self.fill_to(cx, usize::MAX)?;
            self.input = files::decode_file(std::mem::take(&mut self.input), &self.path)?.into();
            self.is_recoded = true;
        } else if self.unread().starts_with(BYTE_ORDER_MARK) {
            self.taken += BYTE_ORDER_MARK.len();
        }
        self.is_at_start = false;
        Ok(())
    }

    pub fn read_line(&mut self, cx: &mut Context, ends_at_zero: bool) -> Result<Option<String>> {
        self.start_text(cx)?;
        let is_end = |byte: &u8| matches!(byte, b'\n' | b'\r') || (ends_at_zero && *byte == 0);
        let mut length = 0;
        let end = loop {
            let rest = &self.unread()[length..];
            length += rest.iter().position(is_end).unwrap_or(rest.len());
            let end = self.unread().get(length).copied();
            if end.is_some() || !self.fill(cx)? {
                break end;
            }
        };
        if end == Some(b'\r') {
            self.fill_to(cx, length + 2)?;
        }
        let line = self.unread()[..length].to_vec();
        let is_pair = self.unread()[length..].starts_with(b"\r\n");
        self.taken += length + usize::from(end.is_some()) + usize::from(is_pair);
        self.has_ended = end.is_none() && length == 0;
        (!self.has_ended).then(|| self.decode(line)).transpose()
    }

    fn decode(&self, bytes: Vec<u8>) -> Result<String> {
        if !self.is_binary {
            files::require_western(&bytes, &self.path)?;
        }
        Ok(files::decode_lines(bytes))
    }

    pub fn read_rest(&mut self, cx: &mut Context) -> Result<String> {
        self.start_text(cx)?;
        let bytes = self.read(cx, usize::MAX)?.to_vec();
        let text = self.decode(bytes)?;
        Ok(if self.is_binary { text } else { files::with_plain_line_ends(text) })
    }

    pub fn write(&mut self, cx: &mut Context, bytes: &[u8]) -> Result<()> {
        let mut file = self.usable("write to", self.can_write)?;
        if self.is_recoded {
            return Err(failure("write to", &self.path, "it is being read as UTF-16"));
        }
        // A pipe or a device cannot seek, and what it sent is still to be read.
        if !self.input.is_empty() && file.seek_relative(-(self.unread().len() as i64)).is_ok() {
            (self.input, self.taken) = (Vec::new(), 0);
        }
        self.is_at_start = false;
        self.output.extend(bytes);
        if self.output.len() >= CHUNK { self.flush(cx) } else { Ok(()) }
    }

    /// What a failure leaves unwritten is given up, so that it is reported once.
    fn drain(&mut self) -> io::Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        let mut left = &self.output[..];
        let outcome = files::write_some(file, &mut left);
        let can_go_on = outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Interrupted);
        let done = self.output.len() - if can_go_on { left.len() } else { 0 };
        self.output.drain(..done);
        outcome
    }

    /// With no script to ask, a signal that finds the write stuck ends it.
    fn drain_unattended(&mut self) -> io::Result<()> {
        loop {
            let before = self.output.len();
            match self.drain() {
                Err(_) if (1..before).contains(&self.output.len()) => {}
                outcome => return outcome.inspect_err(|_| self.output.clear()),
            }
        }
    }

    pub fn flush(&mut self, cx: &mut Context) -> Result<()> {
        let outcome = files::patiently(cx, || self.drain())?;
        outcome.map_err(|error| failure("write to", &self.path, error))
    }

    pub fn position(&mut self, cx: &mut Context) -> Result<u64> {
        let failed =
            |path, cause: &dyn std::fmt::Display| failure("find the place in", path, cause);
        self.flush(cx)?;
        if self.is_recoded {
            return Err(failed(&self.path, &"it is being read as UTF-16"));
        }
        let ahead = self.usable("find the place in", true)?.stream_position();
        Ok(ahead
            .map_err(|error| failed(&self.path, &error))?
            .saturating_sub(self.unread().len() as u64))
    }

    pub fn seek(&mut self, cx: &mut Context, position: u64) -> Result<()> {
        self.flush(cx)?;
        let moved = self.usable("move in", true)?.seek(SeekFrom::Start(position));
        moved.map_err(|error| failure("move in", &self.path, error))?;
        self.input.clear();
        (self.taken, self.is_at_start) = (0, position == 0);
        (self.is_recoded, self.has_ended) = (false, false);
        Ok(())
    }

    pub fn close(&mut self, cx: &mut Context) -> Result<()> {
        let flushed = self.flush(cx);
        (self.input, self.taken) = (Vec::new(), 0);
        flushed.and(self.finish().map_err(|error| failure("write to", &self.path, error)))
    }

    fn finish(&mut self) -> io::Result<()> {
        self.drain_unattended().and(self.file.take().map_or(Ok(()), files::close))
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        let outcome = self.finish();
        self.owner.note(&self.path, outcome);
    }
}
