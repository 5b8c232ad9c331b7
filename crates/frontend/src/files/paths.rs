//! Looking at files and folders, and changing them, by their paths.

use super::{Failure, Result, require_access};
use angort_engine::raw_bytes::{from_os, to_os};
use angort_engine::vm::Vm;
use std::fs::{self, FileType, Metadata};
use std::io;

pub struct Entry {
    pub name: String,
    pub kind: Option<FileType>,
}

pub fn metadata(vm: &Vm, path: &str) -> Result<io::Result<Metadata>> {
    require_access(vm, "look at files")?;
    Ok(fs::metadata(to_os(path)))
}

/// What a folder holds, in order of name.
pub fn list(vm: &Vm, path: &str) -> Result<Vec<Entry>> {
    require_access(vm, "list folders")?;
    let failed = |error| Failure::new("list", path, error);
    let (mut entries, mut bytes) = (Vec::new(), 0);
    for entry in fs::read_dir(to_os(path)).map_err(failed)? {
        let entry = entry.map_err(failed)?;
        let name = from_os(entry.file_name());
        bytes += size_of::<Entry>() + name.len();
        vm.heap().check_room(bytes)?;
        vm.check_interrupt()?;
        entries.push(Entry { name, kind: entry.file_type().ok() });
    }
    entries.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(entries)
}

/// Makes a folder and any above it, unless they exist.
pub fn make_folder(vm: &Vm, path: &str) -> Result<()> {
    change(vm, "make", path, || fs::create_dir_all(to_os(path)))
}

/// Deletes a file or an empty folder. Of a symbolic link, it deletes the link.
pub fn remove(vm: &Vm, path: &str) -> Result<()> {
    change(vm, "remove", path, || {
        let path = to_os(path);
        let is_folder = fs::symlink_metadata(&path)?.is_dir();
        if is_folder { fs::remove_dir(path) } else { fs::remove_file(path) }
    })
}

/// Moves a file or folder, replacing any file at the new path.
pub fn rename(vm: &Vm, old: &str, new: &str) -> Result<()> {
    change(vm, "rename", &format!("{old} to {new}"), || fs::rename(to_os(old), to_os(new)))
}

fn change(vm: &Vm, verb: &str, path: &str, act: impl Fn() -> io::Result<()>) -> Result<()> {
    require_access(vm, "change files")?;
    act().map_err(|error| Failure::new(verb, path, error))
}
