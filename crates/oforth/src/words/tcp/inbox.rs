//! What a socket has received and no task has taken yet.

use crate::runtime::buffers::without_line_end;
use std::io::{self, Read};

const CHUNK_BYTES: usize = 16 << 10;

#[derive(Clone, Copy)]
pub enum Amount {
    /// So many bytes; for text, a few less or more so that no character is split.
    Bytes {
        count: usize,
        is_text: bool,
        may_be_fewer: bool,
    },
    Line,
}

impl Amount {
    pub fn or_fewer(self) -> Amount {
        match self {
            Amount::Bytes { count, is_text, .. } => {
                Amount::Bytes { count, is_text, may_be_fewer: true }
            }
            Amount::Line => Amount::Line,
        }
    }
}

#[derive(Default)]
pub struct Inbox {
    bytes: Vec<u8>,
    /// So many bytes are known to hold no line end.
    searched: usize,
}

impl Inbox {
    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    pub fn read_from(&mut self, source: &mut impl Read) -> io::Result<usize> {
        let mut chunk = [0; CHUNK_BYTES];
        let count = source.read(&mut chunk)?;
        self.bytes.extend(&chunk[..count]);
        Ok(count)
    }

    /// `None` until enough is there.
    pub fn take(&mut self, amount: Amount) -> Option<Vec<u8>> {
        let Amount::Bytes { count, is_text, may_be_fewer } = amount else {
            let start = std::mem::replace(&mut self.searched, self.bytes.len());
            let end = start + self.bytes[start..].iter().position(|byte| *byte == b'\n')?;
            return Some(without_line_end(&self.split_off(end + 1)).to_vec());
        };
        let available = count.min(self.len());
        if available < count && (available == 0 || !may_be_fewer) {
            return None;
        }
        let end = match self.split_character(available).filter(|_| is_text) {
            Some((0, length)) => (length <= self.len()).then_some(length)?,
            Some((start, _)) => start,
            None => available,
        };
        Some(self.split_off(end))
    }

    pub fn take_rest(&mut self) -> Vec<u8> {
        self.split_off(self.len())
    }

    fn split_off(&mut self, count: usize) -> Vec<u8> {
        self.searched = 0;
        self.bytes.drain(..count).collect()
    }

    /// The start and length of the character that a cut here would split.
    fn split_character(&self, cut: usize) -> Option<(usize, usize)> {
        let start = (cut.saturating_sub(3)..cut).rfind(|at| self.bytes[*at].leading_ones() != 1)?;
        let length = self.bytes[start].leading_ones() as usize;
        (length <= 4 && start + length > cut).then_some((start, length))
    }
}
