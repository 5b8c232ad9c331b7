//! Opening a file by a mode of C's `fopen`.

use crate::files::{self, exception};
use angort::{Context, Error, Result};
use angort_frontend::files::{Access, Buffering, CHUNK, Stream};
use std::cell::RefCell;
use std::io;
use std::rc::{Rc, Weak};

pub type OpenFiles = angort_frontend::files::OpenFiles<Weak<RefCell<Stream>>>;

const BUFFERING: Buffering = Buffering { bytes: CHUNK, keeps_unwritten: false };

pub fn open(
    cx: &mut Context,
    open_files: &OpenFiles,
    path: &str,
    mode: &str,
) -> Result<io::Result<Rc<RefCell<Stream>>>> {
    let access = access(mode).ok_or_else(|| {
        Error::new("ex$badparam", format!("\"{mode}\" is not a file mode"))
            .with_help("a mode is r, w or a, and then any of + b x")
    })?;
    files::report(open_files.take_failures())?;
    let opened = Stream::open(cx.vm(), path, access, BUFFERING, open_files).map_err(exception)?;
    Ok(opened.map(|mut stream| {
        stream.is_binary = mode.contains('b');
        let stream = Rc::new(RefCell::new(stream));
        if access.writes {
            open_files.watch(Rc::downgrade(&stream));
        }
        stream
    }))
}

fn access(mode: &str) -> Option<Access> {
    let (first, rest) = mode.split_at_checked(1)?;
    let start = match first {
        "r" => Access::READ,
        "w" => Access::WRITE,
        "a" => Access::APPEND,
        _ => return None,
    };
    rest.chars().try_fold(start, |access, letter| match letter {
        '+' => Some(Access { reads: true, writes: true, ..access }),
        'x' => Some(Access { is_exclusive: true, ..access }),
        'b' | 't' | 'e' => Some(access),
        _ => None,
    })
}
