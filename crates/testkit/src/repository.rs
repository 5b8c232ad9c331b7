//! Finds the project's own files.

use std::path::{Path, PathBuf};

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().into()
}

/// Every file with this extension, in order, at or under a path in the repository.
pub fn files(path: impl AsRef<Path>, extension: &str) -> Vec<PathBuf> {
    let start = repository().join(path);
    let (mut pending, mut found) = (vec![start.clone()], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|actual| actual == extension) {
            found.push(path);
        }
    }
    assert!(!found.is_empty(), "there are no .{extension} files in {}", start.display());
    found.sort();
    found
}

/// Some scripts are not UTF-8, on purpose.
pub(crate) fn read(path: &Path) -> String {
    let bytes = std::fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    String::from_utf8_lossy(&bytes).into()
}
