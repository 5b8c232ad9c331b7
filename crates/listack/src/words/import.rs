//! Source files.

use super::Steps;
use super::definitions::set_namespace;
use crate::data::Datum;
use crate::data::word::Word;
use crate::runtime::queue::step::Step;
use crate::runtime::source::parse;
use crate::runtime::{HasRuntime, errors};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value, source};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

const MOST_OPEN_FILES: usize = 100;

/// The names that `import` would find in the working folder.
pub fn importable(vm: &Vm) -> Vec<String> {
    if vm.is_sandboxed() {
        return Vec::new();
    }
    let name = |entry: std::fs::DirEntry| {
        let name = entry.file_name().to_str()?.strip_suffix(".ls")?.to_owned();
        // Completion puts the name in a string, which it must not end.
        let is_plain = !name.contains(|c: char| "\"'\\".contains(c) || c.is_control());
        (is_plain && !name.is_empty() && entry.path().is_file()).then_some(name)
    };
    let Ok(entries) = std::fs::read_dir(".") else { return Vec::new() };
    let mut names: Vec<_> = entries.flatten().filter_map(name).collect();
    names.sort_unstable();
    names
}

/// Parses a file, and enters its namespace. The inner error is a failure to read it.
pub fn read_file(vm: &mut Vm, path: &Path) -> Result<io::Result<Vec<Value>>> {
    let mut file = match std::fs::File::open(path) {
        Ok(file) => file,
        Err(error) => return Ok(Err(error)),
    };
    // In pieces, since a device or a pipe may never end.
    let mut bytes = Vec::new();
    loop {
        vm.check_interrupt()?;
        vm.heap().check_text(bytes.len())?;
        match file.by_ref().take(1 << 20).read_to_end(&mut bytes) {
            Ok(0) => break,
            Ok(_) => {}
            Err(error) => return Ok(Err(error)),
        }
    }
    let items = parse(vm, &path.to_string_lossy(), 1, &source::decode(&bytes))?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    set_namespace(vm, if stem == "core" { "" } else { &stem })?;
    Ok(Ok(items))
}

pub fn import(vm: &mut Vm, word: Word, args: &[Value]) -> Result<Steps> {
    let (name, runtime) = (args[0].text().as_str(), vm.runtime());
    if vm.is_sandboxed() {
        return Err(errors::trouble("is not allowed in a sandbox"));
    } else if runtime.queue.open_files() >= MOST_OPEN_FILES {
        let problem = format!("is already inside {MOST_OPEN_FILES} imports");
        return Err(errors::trouble(problem).with_help("does a file import itself?".to_owned()));
    }
    let path = PathBuf::from(format!("{}.ls", name.strip_suffix(".ls").unwrap_or(name)));
    let importer = runtime.dictionary.place(word).span.as_ref().map(|span| &*span.line.file);
    let beside =
        importer.and_then(|file| Path::new(file).parent()).map(|folder| folder.join(&path));
    let path = beside.filter(|beside| !path.exists() && beside.exists()).unwrap_or(path);
    let items = read_file(vm, &path)?
        .map_err(|error| errors::trouble(format!("cannot read {}: {error}", path.display())))?;
    Ok(items.into_iter().map(Step::Item).chain([Step::EndFile]).collect())
}
