//! Words that take a path.

use crate::files::{exception, failure};
use angort::{Context, Hash, Library, Result, Value};
use angort_engine::raw_bytes;
use angort_frontend::files::{Failure, paths};
use std::fs::{FileType, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileTypeExt, MetadataExt};

pub fn declare(lib: &mut Library) {
    lib.word(
        "exists",
        "(path -- flag) Whether anything is there, or none if that cannot be found out.",
        |cx: &mut Context, path: &str| {
            metadata(cx, path).map(|found| match found {
                Ok(_) => Some(true),
                Err(error) => (error.kind() == ErrorKind::NotFound).then_some(false),
            })
        },
    )
    .example("'.' io$exists . 'absent' io$exists .", "1\n0");
    lib.word(
        "isdir",
        "(path -- flag) Whether it is a folder, or none if nothing is there.",
        |cx: &mut Context, path: &str| {
            Ok::<_, angort::Error>(metadata(cx, path)?.ok().map(|found| found.is_dir()))
        },
    )
    .example("'.' io$isdir .", "1");
    lib.word(
        "stat",
        "(path -- hash) A file's mode, uid, gid, size, atime, mtime, ctime and type, or none. The \
         type is f for a file, d for a folder, or C, B, F or s for a device, pipe or socket.",
        stat,
    )
    .example("'rover' 'a' io$writefilestr 'a' io$stat ?`size .", "5");
    lib.word(
        "readdir",
        "(path -- hash) The names in a folder, with . and .., or none. Each has its kind: file, \
         dir, symlink, fifo, sock, chardev, blockdev or unknown.",
        read_folder,
    )
    .example("'logs' io$mkdir 'logs' '.' io$readdir get .", "dir");
    lib.word(
        "listdir",
        "(path -- list) The names in a folder, in order.",
        |cx: &mut Context, path: &str| -> Result<Vec<String>> {
            let entries = paths::list(cx.vm(), path).map_err(exception)?;
            Ok(entries.into_iter().map(|entry| entry.name).collect())
        },
    )
    .example("'b' io$mkdir 'a' io$mkdir '.' io$listdir show .", "[\"a\",\"b\"]");
    lib.word(
        "mkdir",
        "(path --) Makes a folder and any above it, unless they exist.",
        |cx: &mut Context, path: &str| paths::make_folder(cx.vm(), path).map_err(exception),
    )
    .example("'logs/monday' io$mkdir 'logs' io$isdir .", "1");
    lib.word(
        "remove",
        "(path --) Deletes a file or an empty folder.",
        |cx: &mut Context, path: &str| paths::remove(cx.vm(), path).map_err(exception),
    )
    .example("'a' io$mkdir 'a' io$remove 'a' io$exists .", "0");
    lib.word(
        "rename",
        "(old new --) Moves a file or folder, replacing any file at the new path.",
        |cx: &mut Context, old: &str, new: &str| {
            paths::rename(cx.vm(), old, new).map_err(exception)
        },
    )
    .example("'a' io$mkdir 'a' 'b' io$rename 'b' io$exists .", "1");
    lib.word(
        "tempfile",
        "(-- path) Makes an empty file with a new name in TMPDIR or /tmp. Remove it when done.",
        temporary_file,
    )
    .example("io$tempfile dup io$exists . io$remove", "1");
    lib.word("basename", "(path -- name) The last part of a path.", |path: &str| {
        split(path).1.to_owned()
    })
    .example("'/logs/run.csv' io$basename .", "run.csv");
    lib.word("dirname", "(path -- folder) A path without its last part.", |path: &str| {
        split(path).0.to_owned()
    })
    .example("'/logs/run.csv' io$dirname . 'run.csv' io$dirname .", "/logs\n.");
}

fn metadata(cx: &mut Context, path: &str) -> Result<io::Result<Metadata>> {
    paths::metadata(cx.vm(), path).map_err(exception)
}

/// As `readdir` and `stat` give it.
fn kind_names(kind: FileType) -> (&'static str, &'static str) {
    let kinds = [
        (kind.is_file(), ("file", "f")),
        (kind.is_dir(), ("dir", "d")),
        (kind.is_symlink(), ("symlink", "l")),
        (kind.is_fifo(), ("fifo", "F")),
        (kind.is_socket(), ("sock", "s")),
        (kind.is_char_device(), ("chardev", "C")),
        (kind.is_block_device(), ("blockdev", "B")),
    ];
    kinds.into_iter().find(|(is_it, _)| *is_it).map_or(("unknown", "?"), |(_, names)| names)
}

fn stat(cx: &mut Context, path: &str) -> Result<Option<Hash>> {
    let Ok(found) = metadata(cx, path)? else { return Ok(None) };
    let hash = cx.hash();
    for (key, number) in [
        ("mode", found.mode().into()),
        ("uid", found.uid().into()),
        ("gid", found.gid().into()),
        ("size", found.size() as i64),
        ("atime", found.atime()),
        ("mtime", found.mtime()),
        ("ctime", found.ctime()),
    ] {
        hash.set(&cx.symbol(key), i32::try_from(number).map_or(number.into(), Value::from))?;
    }
    hash.set(&cx.symbol("type"), cx.value(kind_names(found.file_type()).1)?)?;
    Ok(Some(hash))
}

fn read_folder(cx: &mut Context, path: &str) -> Result<Option<Hash>> {
    let entries = match paths::list(cx.vm(), path) {
        Err(Failure::Refused(_)) => return Ok(None),
        entries => entries.map_err(exception)?,
    };
    let entries = entries
        .into_iter()
        .map(|entry| (entry.name, entry.kind.map_or("unknown", |kind| kind_names(kind).0)));
    let hash = cx.hash();
    for (name, kind) in [(".".into(), "dir"), ("..".into(), "dir")].into_iter().chain(entries) {
        hash.set(&cx.value(name)?, cx.symbol(kind))?;
    }
    Ok(Some(hash))
}

fn temporary_file(cx: &mut Context) -> Result<String> {
    cx.require_access("write files")?;
    let folder = cx.environment_variable("TMPDIR").filter(|folder| !folder.is_empty());
    let folder = folder.as_deref().unwrap_or("/tmp");
    let (_, path) = nix::unistd::mkstemp(&*raw_bytes::to_os(&format!("{folder}/angort-XXXXXX")))
        .map_err(|error| failure("make a file in", folder, io::Error::from(error)))?;
    Ok(raw_bytes::from_os(path))
}

/// The folder and the name, by the rules of POSIX.
fn split(path: &str) -> (&str, &str) {
    match path.trim_end_matches('/') {
        "" if path.is_empty() => (".", "."),
        "" => ("/", "/"),
        path => path.rsplit_once('/').map_or((".", path), |(folder, name)| {
            let folder = folder.trim_end_matches('/');
            (if folder.is_empty() { "/" } else { folder }, name)
        }),
    }
}
