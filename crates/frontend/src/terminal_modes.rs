//! Turning off the terminal's echo, or its waiting for a whole line.

use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex, Termios};
use std::io;

/// Puts the terminal's settings back when it is dropped.
pub struct Restorer(Termios);

impl Drop for Restorer {
    fn drop(&mut self) {
        _ = termios::tcsetattr(io::stdin(), OptionalActions::Now, &self.0);
    }
}

/// Does nothing unless standard input is a terminal that is set otherwise. So a line editor that
/// has it on another thread is left to put it back.
pub fn adjust(echoes: bool, waits_for_line: bool) -> Option<Restorer> {
    let before = termios::tcgetattr(io::stdin()).ok()?;
    let mut wanted = before.clone();
    wanted.local_modes.set(LocalModes::ECHO, echoes);
    wanted.local_modes.set(LocalModes::ICANON, waits_for_line);
    if wanted.local_modes == before.local_modes {
        return None;
    }
    if !waits_for_line {
        wanted.special_codes[SpecialCodeIndex::VMIN] = 1;
        wanted.special_codes[SpecialCodeIndex::VTIME] = 0;
    }
    termios::tcsetattr(io::stdin(), OptionalActions::Now, &wanted).ok()?;
    Some(Restorer(before))
}
