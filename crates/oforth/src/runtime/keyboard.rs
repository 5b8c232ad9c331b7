//! Standard input, read a key or a line at a time without blocking a worker.
//!
//! No more is read than is asked for, so that the rest is there for the prompt.

use super::{HasWorker, buffers, fail, keys, lock};
use crate::runtime::tasks::poller::{self, Direction};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result};
use angort_frontend::terminal_modes::{self as modes, Restorer};
use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
use rustix::termios::{QueueSelector, tcflush};
use std::io::{self, ErrorKind, stdin};
use std::time::Duration;

/// How long the rest of an escape sequence may take before Esc counts as a key of its own.
const SEQUENCE_PATIENCE: Duration = Duration::from_millis(20);

#[derive(Default)]
pub struct Keyboard {
    pending: Vec<u8>,
    /// There from the first key until a line is wanted, so that keys typed between two reads do
    /// not echo.
    key_mode: Option<Restorer>,
    /// What has been entered at a prompt, the latest last.
    pub commands: Vec<String>,
}

pub enum Input<T> {
    Got(T),
    End,
    /// If the caller would wait, it will be woken.
    NotYet,
}

impl Keyboard {
    pub fn leave_key_mode(&mut self) {
        self.key_mode = None;
    }

    pub fn add_input(&mut self, bytes: &[u8]) {
        self.pending.extend(bytes);
    }

    pub fn add_command(&mut self, line: &str) {
        if !line.trim().is_empty() {
            self.commands.push(line.to_owned());
        }
    }

    fn enter_key_mode(&mut self, vm: &Vm) {
        if self.key_mode.is_none() && is_terminal(vm) {
            self.key_mode = modes::adjust(false, false);
        } else {
            self.renew_key_mode();
        }
    }

    /// A shell that stops the program sets the terminal its own way, and leaves it so after `fg`.
    pub fn renew_key_mode(&mut self) {
        if self.key_mode.is_some() {
            // The first restorer has the settings to go back to.
            std::mem::forget(modes::adjust(false, false));
        }
    }

    /// Adds a byte to what is pending, or perhaps more of a line.
    fn read(&mut self, vm: &mut Vm, wants_line: bool, would_wait: bool) -> Result<Input<()>> {
        let is_ready = poller::is_ready(stdin(), Direction::Read, Duration::ZERO);
        let count = match (is_terminal(vm), is_ready) {
            (true, false) => Err(ErrorKind::WouldBlock.into()),
            (true, true) => {
                let mut byte = [0];
                let count = rustix::io::read(stdin(), &mut byte).map_err(io::Error::from);
                count.inspect(|count| self.pending.extend(&byte[..*count]))
            }
            (false, true) => self.read_buffered(vm, wants_line),
            // The only way to learn what the standard library has read ahead.
            (false, false) => without_blocking(|| self.read_buffered(vm, wants_line)),
        };
        match count {
            Ok(0) => Ok(Input::End),
            Ok(_) => Ok(Input::Got(())),
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) =>
            {
                would_wait.then(|| poller::watch(vm, stdin(), Direction::Read)).transpose()?;
                Ok(Input::NotYet)
            }
            Err(error) => Err(failure(error)),
        }
    }

    fn read_buffered(&mut self, vm: &mut Vm, wants_line: bool) -> io::Result<usize> {
        vm.console.with_input(|input| {
            let available = input.fill_buf()?;
            let piece = available.split_inclusive(|byte| !wants_line || *byte == b'\n').next();
            let count = piece.map_or(0, <[u8]>::len);
            self.pending.extend(&available[..count]);
            input.consume(count);
            Ok(count)
        })
    }
}

/// Whether someone is typing the input.
pub fn is_terminal(vm: &Vm) -> bool {
    vm.console.is_interactive() && vm.system().config.output.is_none()
}

fn without_blocking<T>(read: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let flags = fcntl_getfl(stdin())?;
    fcntl_setfl(stdin(), flags | OFlags::NONBLOCK)?;
    let outcome = read();
    fcntl_setfl(stdin(), flags)?;
    outcome
}

fn failure(error: io::Error) -> Error {
    fail(format!("cannot read standard input: {error}"))
}

fn with_keyboard<T>(
    vm: &mut Vm,
    work: impl FnOnce(&mut Vm, &mut Keyboard) -> Result<T>,
) -> Result<T> {
    // Whoever answers needs to see the question.
    vm.console.flush()?;
    let system = vm.system().clone();
    work(vm, &mut lock(&system.keyboard))
}

/// Whether a key, or the end of input, is there to be read.
pub fn has_key(vm: &mut Vm, would_wait: bool) -> Result<bool> {
    with_keyboard(vm, |vm, keyboard| {
        keyboard.enter_key_mode(vm);
        Ok(!keyboard.pending.is_empty()
            || !matches!(keyboard.read(vm, false, would_wait)?, Input::NotYet))
    })
}

pub fn key(vm: &mut Vm, would_wait: bool) -> Result<Input<i64>> {
    with_keyboard(vm, |vm, keyboard| {
        keyboard.enter_key_mode(vm);
        let mut is_all = false;
        loop {
            if let Some((key, length)) = keys::decode(&keyboard.pending, is_all) {
                keyboard.pending.drain(..length);
                return Ok(Input::Got(key));
            }
            let is_sequence = keyboard.pending.first() == Some(&keys::ESCAPE);
            match keyboard.read(vm, false, would_wait && !is_sequence)? {
                Input::Got(()) => {}
                Input::End if keyboard.pending.is_empty() => return Ok(Input::End),
                Input::End => is_all = true,
                Input::NotYet if !is_sequence => return Ok(Input::NotYet),
                Input::NotYet => {
                    is_all = !poller::is_ready(stdin(), Direction::Read, SEQUENCE_PATIENCE);
                }
            }
        }
    })
}

/// The next line, without its end.
pub fn line(vm: &mut Vm) -> Result<Input<Vec<u8>>> {
    with_keyboard(vm, |vm, keyboard| {
        keyboard.leave_key_mode();
        let mut searched = 0;
        let length = loop {
            if let Some(at) = keyboard.pending[searched..].iter().position(|byte| *byte == b'\n') {
                break searched + at + 1;
            }
            searched = keyboard.pending.len();
            vm.check_interrupt().and_then(|()| vm.heap().check_text(searched))?;
            match keyboard.read(vm, true, true)? {
                Input::Got(()) => {}
                Input::End if searched > 0 => break searched,
                Input::End => return Ok(Input::End),
                Input::NotYet => return Ok(Input::NotYet),
            }
        };
        let line = buffers::without_line_end(keyboard.pending.drain(..length).as_slice()).to_vec();
        Ok(Input::Got(line))
    })
}

/// Forgets what has been typed ahead.
pub fn discard(vm: &mut Vm) -> Result<()> {
    lock(&vm.system().keyboard).pending.clear();
    let flushed = is_terminal(vm).then(|| tcflush(stdin(), QueueSelector::IFlush)).transpose();
    flushed.map(drop).map_err(|error| failure(error.into()))
}
