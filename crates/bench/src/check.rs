//! Runs every program in `bench/` once, to check what it prints. Nothing is timed.

use std::collections::HashSet;
use std::path::PathBuf;
use std::process::Command;

use crate::language::{self, LUA, Language};
use crate::suite::Program;
use crate::{Result, process};

/// The programs in each of their languages, and their twins.
pub fn programs(
    programs: &[Program],
    executable: impl Fn(&Language) -> Result<PathBuf>,
) -> Result<()> {
    let mut twins = HashSet::new();
    for language in language::LANGUAGES {
        let binary = executable(language)?;
        for program in programs.iter().filter(|program| program.language == language) {
            eprintln!("{}", program.source.display());
            process::run(Command::new(&binary).arg(&program.source), &program.expected)?;
            if twins.insert(&program.twin) {
                process::run(Command::new(LUA).arg(&program.twin), &program.expected)?;
            }
        }
    }
    println!("{} programs and {} Lua twins print what they should.", programs.len(), twins.len());
    Ok(())
}
