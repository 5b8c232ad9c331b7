//! Reading and writing files, for every library: waits can be interrupted, sizes are checked, and
//! text is decoded in one way.

use angort::{Context, Error, Result, decode_text, is_utf16};
use nix::errno::Errno;
use nix::fcntl::OFlag;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::stat::Mode;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;

pub const CHUNK: usize = 64 << 10;
pub const CREATE: OFlag = OFlag::O_WRONLY.union(OFlag::O_CREAT).union(OFlag::O_TRUNC);
const POLL_MILLISECONDS: u8 = 50;

/// `action` completes "cannot …", as in `"write to"`.
pub fn failure(action: &str, path: &str, cause: impl Display) -> Error {
    let cause = cause.to_string();
    let cause = cause.split(" (os error").next().unwrap_or_default();
    Error::new("ex$failed", format!("cannot {action} {path}: {cause}"))
}

/// Tries again after each signal that does not stop the script.
pub fn patiently<T>(
    cx: &mut Context,
    mut attempt: impl FnMut() -> io::Result<T>,
) -> Result<io::Result<T>> {
    loop {
        match attempt() {
            Err(error) if error.kind() == ErrorKind::Interrupted => cx.check_interrupt()?,
            outcome => return Ok(outcome),
        }
    }
}

/// Unlike `File::open`, lets Ctrl-C end the wait for a named pipe's other end.
pub fn open(cx: &mut Context, path: &str, flags: OFlag) -> Result<io::Result<File>> {
    cx.require_access("open files")?;
    let anyone = Mode::from_bits_truncate(0o666);
    patiently(cx, || Ok(nix::fcntl::open(path, flags | OFlag::O_CLOEXEC, anyone)?.into()))
}

/// Some file systems report a full disk only now.
pub fn close(file: File) -> io::Result<()> {
    match nix::unistd::close(file) {
        Err(Errno::EINTR) => Ok(()),
        outcome => Ok(outcome?),
    }
}

/// Adds what comes next in the file to `bytes`, and tells whether there was anything.
pub fn read_more(cx: &mut Context, file: &File, path: &str, bytes: &mut Vec<u8>) -> Result<bool> {
    cx.check_memory(bytes.len() * 2)?;
    loop {
        cx.check_interrupt()?;
        let ready = poll(&mut [PollFd::new(file.as_fd(), PollFlags::POLLIN)], POLL_MILLISECONDS);
        if !matches!(ready, Ok(0) | Err(Errno::EINTR)) {
            break;
        }
    }
    let (before, mut file) = (bytes.len(), file);
    bytes.resize(before + CHUNK, 0);
    let count = patiently(cx, || file.read(&mut bytes[before..]))
        .and_then(|count| count.map_err(|error| failure("read", path, error)));
    bytes.truncate(before + count.as_ref().unwrap_or(&0));
    Ok(count? > 0)
}

/// Writes and removes the start of `bytes`. It fails with `Interrupted` if any are left.
pub fn write_some(mut file: &File, bytes: &mut &[u8]) -> io::Result<()> {
    if !bytes.is_empty() {
        match file.write(bytes)? {
            0 => return Err(ErrorKind::WriteZero.into()),
            count => *bytes = &bytes[count..],
        }
    }
    if bytes.is_empty() { Ok(()) } else { Err(ErrorKind::Interrupted.into()) }
}

pub fn write_whole(cx: &mut Context, path: &str, mut bytes: &[u8]) -> Result<()> {
    let failed = |error| failure("write to", path, error);
    let file = open(cx, path, CREATE)?.map_err(failed)?;
    patiently(cx, || write_some(&file, &mut bytes))?.map_err(failed)?;
    close(file).map_err(failed)
}

/// A whole text file, or why it cannot be opened.
pub fn try_read_text(cx: &mut Context, path: &str) -> Result<io::Result<String>> {
    // The script may have written this very file.
    cx.flush()?;
    let file = match open(cx, path, OFlag::O_RDONLY)? {
        Ok(file) => file,
        Err(error) => return Ok(Err(error)),
    };
    let mut bytes = Vec::new();
    while read_more(cx, &file, path, &mut bytes)? {}
    decode_file(bytes, path).map(Ok)
}

pub fn read_text(cx: &mut Context, path: &str) -> Result<String> {
    try_read_text(cx, path)?.map_err(|error| failure("read", path, error))
}

/// Refuses files that are often mistaken for text, by their first four bytes.
pub fn require_text(start: &[u8], path: &str) -> Result<()> {
    let kind = match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "UTF-32",
        [b'P', b'K', 3, 4, ..] => "a zip archive or a spreadsheet",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "a spreadsheet or another Office document",
        [0x1f, 0x8b, ..] => "compressed with gzip",
        _ => return Ok(()),
    };
    Err(failure("read", path, format!("it is {kind}")).with_help("save it as UTF-8 text"))
}

pub fn decode_file(bytes: Vec<u8>, path: &str) -> Result<String> {
    require_text(&bytes, path)?;
    if is_utf16(&bytes) {
        return Ok(decode_text(&bytes).into_owned());
    }
    require_western(&bytes, path)?;
    let mut text = decode_lines(bytes);
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    Ok(text)
}

/// Cyrillic, Greek, Chinese and Korean code pages show as a run of different non-ASCII bytes.
fn has_foreign_run(bytes: &[u8]) -> bool {
    let is_varied =
        |four: &[u8]| (0..4).all(|at| four[at] > 0xa0 && !four[..at].contains(&four[at]));
    let is_foreign = |run: &[u8]| str::from_utf8(run).is_err() && run.windows(4).any(is_varied);
    bytes.split(u8::is_ascii).any(is_foreign)
}

/// Shift JIS, DOS and old Mac text use bytes that Windows-1252 lacks. Kana are pairs that start
/// with one of two signs that it has but rarely uses.
fn has_foreign_bytes(bytes: &[u8]) -> bool {
    let mut at = 0;
    bytes.utf8_chunks().any(|chunk| {
        let strays = at + chunk.valid().len();
        at = strays + chunk.invalid().len();
        matches!(
            bytes[strays..],
            [0x81 | 0x8d | 0x8f | 0x90 | 0x9d, ..] | [0x82 | 0x83, 0x40..=0xfc, 0x82 | 0x83, ..]
        )
    })
}

/// Refuses text that shows signs of another old code page.
pub fn require_western(bytes: &[u8], path: &str) -> Result<()> {
    if str::from_utf8(bytes).is_ok() || !(has_foreign_run(bytes) || has_foreign_bytes(bytes)) {
        return Ok(());
    }
    let cause = "it is not in UTF-8, UTF-16 or Windows-1252";
    Err(failure("read", path, cause).with_help("save it as UTF-8 text"))
}

/// For a part of a file that is known not to be UTF-16.
pub fn decode_lines(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| decode_text(error.as_bytes()).into())
}

/// Makes CRLF and CR into LF.
pub fn with_plain_line_ends(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}
