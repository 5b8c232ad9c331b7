//! A program's standard streams, which the host may replace.

use crate::alarm::Alarm;
use crate::error::{Cause, Error, Fault, Result};
use crate::heap::Heap;
use crate::platform::streams;
use crate::raw_bytes;
use std::io::{self, BufRead, BufWriter, Write};

/// The status of a process that SIGPIPE ended, which is what a pipeline expects.
pub const CLOSED_PIPE_STATUS: i32 = 141;

pub struct Console {
    output: BufWriter<Box<dyn Write>>,
    /// Someone is watching, so nothing waits in the buffer.
    unbuffered: bool,
    redirection: Option<BufWriter<Box<dyn Write>>>,
    errors: Box<dyn Write>,
    /// `None` is the process's own.
    input: Option<Box<dyn BufRead>>,
    has_written: bool,
    is_mid_line: bool,
    has_read: bool,
    partial_line: Vec<u8>,
    /// Each flushes the buffers of a library's own files.
    flushers: Vec<Box<dyn Fn() -> Result<()>>>,
    /// Each ends a library's other writers, such as threads, and reports what they lost.
    finishers: Vec<Box<dyn FnOnce() -> Result<()>>>,
}

impl Default for Console {
    fn default() -> Console {
        Console {
            output: BufWriter::new(streams::output()),
            unbuffered: streams::is_output_terminal(),
            redirection: None,
            errors: streams::errors(),
            input: None,
            has_written: false,
            is_mid_line: false,
            has_read: false,
            partial_line: Vec::new(),
            flushers: Vec::new(),
            finishers: Vec::new(),
        }
    }
}

impl Console {
    pub fn set_output(&mut self, output: Box<dyn Write>) {
        self.output = BufWriter::new(output);
        self.unbuffered = false;
    }

    pub fn set_errors(&mut self, errors: Box<dyn Write>) {
        self.errors = errors;
    }

    pub fn set_input(&mut self, input: Box<dyn BufRead>) {
        self.input = Some(input);
        self.has_read = false;
    }

    /// Writes to the redirection, if there is one, or else to standard output.
    #[inline]
    pub fn print(&mut self, text: &str) -> Result<()> {
        let bytes = raw_bytes::encode(text);
        match &mut self.redirection {
            Some(file) => file.write_all(&bytes).map_err(failure),
            None => self.write_output(&bytes),
        }
    }

    /// Writes to standard output whatever the redirection.
    #[inline]
    pub fn write_output(&mut self, bytes: &[u8]) -> Result<()> {
        self.has_written = true;
        self.is_mid_line = bytes.last().map_or(self.is_mid_line, |last| *last != b'\n');
        self.output.write_all(bytes).map_err(failure)?;
        if self.unbuffered { self.output.flush().map_err(failure) } else { Ok(()) }
    }

    /// Writes to standard error, after pending output so that the two stay in order.
    pub fn write_error(&mut self, bytes: &[u8]) -> Result<()> {
        self.output.flush().map_err(failure)?;
        self.errors.write_all(bytes).map_err(failure)
    }

    /// At a terminal, ends an unfinished line, which a prompt or a report would overwrite or join.
    pub fn fresh_line(&mut self) -> Result<()> {
        if self.unbuffered && self.is_mid_line { self.write_output(b"\n") } else { Ok(()) }
    }

    /// Whether standard input is the process's own, and a terminal.
    pub fn is_interactive(&self) -> bool {
        self.input.is_none() && streams::is_input_terminal()
    }

    pub fn redirect(&mut self, file: Option<Box<dyn Write>>) -> Result<()> {
        let earlier = std::mem::replace(&mut self.redirection, file.map(BufWriter::new));
        earlier.map_or(Ok(()), |mut file| file.flush().map_err(failure))
    }

    pub fn on_flush(&mut self, flusher: Box<dyn Fn() -> Result<()>>) {
        self.flushers.push(flusher);
    }

    pub fn on_finish(&mut self, finisher: Box<dyn FnOnce() -> Result<()>>) {
        self.finishers.push(finisher);
    }

    /// Settles a command's result, once it has nothing more to run.
    pub fn finish(&mut self, result: Result<()>) -> Result<()> {
        self.finishers.drain(..).fold(result, |result, finish| match finish() {
            Ok(()) => result,
            Err(lost) => Err(graver(result.err(), lost)),
        })
    }

    /// Flushes everything, even after a failure. A file's failure outranks a closed pipe.
    #[inline]
    pub fn flush(&mut self) -> Result<()> {
        let files = self.flushers.iter().map(|flush| flush()).fold(Ok(()), Result::and);
        files.and(self.flush_own())
    }

    /// Flushes at the end of a run. Lost output matters more than a request to exit.
    #[inline]
    pub fn flush_after<T>(&mut self, result: Result<T>) -> Result<T> {
        match self.flush() {
            Ok(()) => result,
            Err(lost) => Err(graver(result.err(), lost)),
        }
    }

    #[inline]
    fn flush_own(&mut self) -> Result<()> {
        if !self.has_written && self.redirection.is_none() {
            return Ok(());
        }
        self.has_written = false;
        let redirected = self.redirection.as_mut().map_or(Ok(()), Write::flush);
        self.output.flush().and(redirected).map_err(failure)
    }

    /// Lends the input stream.
    pub fn with_input<T>(&mut self, read: impl FnOnce(&mut dyn BufRead) -> T) -> T {
        match &mut self.input {
            Some(input) => read(input),
            None => streams::with_input(read),
        }
    }

    /// The next line without its line end. `None` at the end of input, or if the alarm has
    /// something pending, in which case nothing is lost.
    pub fn read_line(&mut self, alarm: &Alarm, heap: &Heap) -> Result<Option<String>> {
        // Whoever feeds us may be waiting for our answer to the last line.
        self.output.flush().map_err(failure)?;
        let mut bytes = std::mem::take(&mut self.partial_line);
        let is_whole = self.with_input(|input| read_to_line_end(input, &mut bytes, alarm, heap));
        if !is_whole? {
            self.partial_line = bytes;
            return Ok(None);
        }
        if bytes.is_empty() {
            return Ok(None);
        }
        let first = !std::mem::replace(&mut self.has_read, true);
        if first && starts_utf16(&bytes) {
            // A UTF-16 line does not end at the byte of its LF, so recode all that is left.
            self.with_input(|input| input.read_to_end(&mut bytes)).map_err(read_failure)?;
            let text = crate::source::decode(&bytes).into_owned();
            self.input = Some(Box::new(io::Cursor::new(raw_bytes::encode(&text).into_owned())));
            return self.read_line(alarm, heap);
        }
        let line = match String::from_utf8(bytes) {
            Ok(line) => raw_bytes::escape(line).into_owned(),
            Err(error) => crate::source::decode(error.as_bytes()).into_owned(),
        };
        let line = line.strip_prefix('\u{feff}').filter(|_| first).unwrap_or(&line);
        let line = line.strip_suffix('\n').unwrap_or(line);
        Ok(Some(line.strip_suffix('\r').unwrap_or(line).to_owned()))
    }
}

/// A first line of one character is too short for `detect_encoding`.
fn starts_utf16(line: &[u8]) -> bool {
    matches!(line, [1..=255, 0, b'\r' | b'\n'])
        || crate::source::detect_encoding(line).0 != encoding_rs::UTF_8
}

/// Reads through LF, CRLF or CR. Gives up when a signal for the program breaks the wait.
fn read_to_line_end(
    input: &mut dyn BufRead,
    line: &mut Vec<u8>,
    alarm: &Alarm,
    heap: &Heap,
) -> Result<bool> {
    while !alarm.is_pending() {
        heap.check_text(line.len())?;
        let available = match input.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            other => other.map_err(read_failure)?,
        };
        // Only the next byte tells a CR from a CRLF.
        let follows_cr = line.ends_with(b"\r");
        let taken = match follows_cr {
            true => usize::from(available.starts_with(b"\n")),
            false => {
                let end = available.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
                end.map_or(available.len(), |at| at + 1)
            }
        };
        line.extend(&available[..taken]);
        input.consume(taken);
        if follows_cr || taken == 0 || line.ends_with(b"\n") {
            return Ok(true);
        }
    }
    Ok(false)
}

#[cold]
fn graver(error: Option<Error>, lost_output: Error) -> Error {
    let is_failure = |error: &Error| !matches!(error.cause, Cause::Exit(_) | Cause::Interrupted);
    match error.filter(is_failure) {
        Some(error) if is_failure(&lost_output) && lost_output.message != error.message => {
            error.with_help(format!("also, {}", lost_output.message))
        }
        error => error.unwrap_or(lost_output),
    }
}

fn read_failure(error: io::Error) -> Error {
    Error::fault(Fault::Console, format!("cannot read standard input: {error}"))
}

fn failure(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Error::exit(CLOSED_PIPE_STATUS),
        _ => Error::fault(Fault::Console, format!("cannot write output: {error}")),
    }
}
