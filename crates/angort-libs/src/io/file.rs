//! A script's `file` value: an open file or one of its standard streams.

use crate::files::{exception, failure};
use angort::{Context, Error, HostType, Result, Value};
use angort_frontend::files::{CHUNK, Stream, text};
use std::cell::{Cell, RefCell};
use std::io::{ErrorKind, SeekFrom};
use std::rc::Rc;

#[derive(Clone)]
pub enum File {
    Disk(Rc<RefCell<Stream>>),
    /// With whether a read has found nothing left.
    Input(Rc<Cell<bool>>),
    Output,
    Errors,
}

impl HostType for File {
    const NAME: &str = "file";

    fn is_iterable(&self) -> bool {
        true
    }

    fn item(&mut self, _: usize, cx: &mut Context) -> Result<Option<Value>> {
        self.read_line(cx, false)?.map(|line| cx.value(line)).transpose()
    }

    fn extra_bytes(&self) -> usize {
        if matches!(self, File::Disk(_)) { CHUNK } else { 0 }
    }
}

impl File {
    /// The file that an argument names, which is this one for none.
    pub fn unless_given(&self, cx: &Context, argument: &Value) -> Result<File> {
        match argument.borrow::<File>() {
            Some(file) => Ok(file.clone()),
            None if argument.is_none() => Ok(self.clone()),
            None => Err(cx.wanted("a file or none", argument)),
        }
    }

    pub fn name(&self) -> String {
        match self {
            File::Disk(stream) => stream.borrow().path.clone(),
            File::Input(_) => "standard input".into(),
            File::Output => "standard output".into(),
            File::Errors => "standard error".into(),
        }
    }

    fn unreadable(&self) -> Error {
        failure("read", &self.name(), "it is only for writing")
    }

    /// For what only a file on disk can do.
    fn stream(&self, action: &str) -> Result<&RefCell<Stream>> {
        match self {
            File::Disk(stream) => Ok(stream),
            _ => Err(failure(action, &self.name(), "it is a stream")),
        }
    }

    pub fn seek(&self, cx: &mut Context, action: &str, position: u64) -> Result<()> {
        self.stream(action)?
            .borrow_mut()
            .seek(cx.vm(), SeekFrom::Start(position))
            .map_err(exception)
    }

    pub fn position(&self, cx: &mut Context) -> Result<u64> {
        self.stream("find the place in")?.borrow_mut().position(cx.vm()).map_err(exception)
    }

    pub fn has_ended(&self) -> bool {
        match self {
            File::Disk(stream) => stream.borrow().has_ended,
            File::Input(has_ended) => has_ended.get(),
            _ => false,
        }
    }

    /// Fewer than `count` bytes only at the end of the file.
    pub fn read(&self, cx: &mut Context, count: usize) -> Result<Vec<u8>> {
        match self {
            File::Disk(stream) => {
                stream.borrow_mut().read(cx.vm(), count).map(Vec::from).map_err(exception)
            }
            File::Input(has_ended) => {
                read_input(cx, count).inspect(|bytes| has_ended.set(bytes.len() < count))
            }
            _ => Err(self.unreadable()),
        }
    }

    pub fn read_line(&self, cx: &mut Context, ends_at_zero: bool) -> Result<Option<String>> {
        match self {
            File::Disk(stream) => {
                stream.borrow_mut().read_line(cx.vm(), ends_at_zero).map_err(exception)
            }
            File::Input(has_ended) => cx.read_line().inspect(|line| has_ended.set(line.is_none())),
            _ => Err(self.unreadable()),
        }
    }

    pub fn read_rest(&self, cx: &mut Context) -> Result<String> {
        match self {
            File::Disk(stream) => stream.borrow_mut().read_rest(cx.vm()).map_err(exception),
            _ => text::decode_file(self.read(cx, usize::MAX)?, &self.name())
                .map(text::with_plain_line_ends)
                .map_err(exception),
        }
    }

    pub fn write(&self, cx: &mut Context, bytes: &[u8]) -> Result<()> {
        match self {
            File::Disk(stream) => stream.borrow_mut().write(cx.vm(), bytes).map_err(exception),
            File::Input(_) => Err(failure("write to", &self.name(), "it is only for reading")),
            File::Output => cx.write_output(bytes),
            File::Errors => cx.write_error(bytes),
        }
    }

    pub fn flush(&self, cx: &mut Context) -> Result<()> {
        match self {
            File::Disk(stream) => stream.borrow_mut().flush(cx.vm()).map_err(exception),
            _ => cx.flush(),
        }
    }

    /// The standard streams stay open.
    pub fn close(&self, cx: &mut Context) -> Result<()> {
        match self {
            File::Disk(stream) => stream.borrow_mut().close(cx.vm()).map_err(exception),
            _ => cx.flush(),
        }
    }
}

fn read_input(cx: &mut Context, count: usize) -> Result<Vec<u8>> {
    // Whoever feeds us may be waiting for our answer.
    cx.flush()?;
    let mut bytes = Vec::new();
    while bytes.len() < count {
        cx.check_interrupt()?;
        cx.check_memory(bytes.len() * 2)?;
        let taken = cx.with_input(|input| {
            let available = input.fill_buf()?;
            let taken = available.len().min(count - bytes.len());
            bytes.extend(&available[..taken]);
            input.consume(taken);
            std::io::Result::Ok(taken)
        });
        match taken {
            Ok(0) => break,
            Err(error) if error.kind() != ErrorKind::Interrupted => {
                return Err(failure("read", "standard input", error));
            }
            _ => {}
        }
    }
    Ok(bytes)
}
