//! Finds the programs: each is a source file beside `NAME.lua` and `NAME.out`.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::language::{LANGUAGES, Language};

/// A fixed set whose mean stays comparable between versions while other programs are added.
pub const CORE: [&str; 8] =
    ["control", "fib", "mandelbrot", "pipeline", "quicksort", "sieve", "trees", "wordcount"];

#[derive(Debug)]
pub struct Program {
    pub name: String,
    pub language: &'static Language,
    pub source: PathBuf,
    pub twin: PathBuf,
    /// What both the program and its twin must print.
    pub expected: String,
}

/// Every program in `folder`, in order of name.
pub fn load(folder: &Path) -> Result<Vec<Program>> {
    let mut programs = Vec::new();
    for entry in fs::read_dir(folder).map_err(|error| unreadable(folder, error))? {
        let source = entry.map_err(|error| unreadable(folder, error))?.path();
        let extension = source.extension().unwrap_or_default();
        if let Some(language) = LANGUAGES.iter().find(|language| language.extension == extension) {
            programs.push(Program::read(language, source)?);
        }
    }
    programs.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(programs)
}

/// Keeps the named programs, or all of them if `names` is empty.
pub fn select(mut programs: Vec<Program>, names: &[String]) -> Result<Vec<Program>> {
    let mut known: Vec<_> = programs.iter().map(|program| program.name.as_str()).collect();
    known.dedup();
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(format!("no program is called `{name}`; there are {}", known.join(", ")));
    }
    programs.retain(|program| names.is_empty() || names.contains(&program.name));
    Ok(programs)
}

impl Program {
    fn read(language: &'static Language, source: PathBuf) -> Result<Self> {
        let twin = source.with_extension("lua");
        if !twin.is_file() {
            return Err(format!("{} has no Lua twin", source.display()));
        }
        let out = source.with_extension("out");
        let expected = fs::read_to_string(&out).map_err(|error| unreadable(&out, error))?;
        let name = source.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, language, source, twin, expected })
    }
}

fn unreadable(path: &Path, error: io::Error) -> String {
    format!("cannot read {}: {error}", path.display())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn programs() -> Vec<Program> {
        load(&crate::workspace().join("bench")).unwrap()
    }

    #[test]
    fn every_program_is_complete_and_the_core_set_exists() {
        let core = select(programs(), &CORE.map(String::from)).unwrap();
        let angort = core.iter().filter(|program| program.language.binary == "angort");
        assert_eq!(angort.map(|program| &program.name).collect::<Vec<_>>(), CORE);
    }

    #[test]
    fn a_misspelt_name_is_refused() {
        let message = select(programs(), &["fib".into(), "seive".into()]).unwrap_err();
        assert!(message.contains("`seive`") && message.contains("sieve"), "{message}");
    }
}
