//! The languages that are measured, and the two Luas they are measured against.

use std::path::PathBuf;

use crate::{Result, workspace};

/// The baseline: times and memory are reported as ratios to it.
pub const LUA: &str = "lua5.4";
pub const LUAJIT: &str = "luajit";
/// Arguments that make Lua start, do next to nothing, and exit.
pub const LUA_IDLE: &[&str] = &["-e", "x=1"];

#[derive(Debug, PartialEq)]
pub struct Language {
    /// The executable, which also names the columns and the option that gives its path.
    pub binary: &'static str,
    /// The cargo package that builds the executable.
    pub package: &'static str,
    /// Each `bench/NAME.extension` is a program in this language.
    pub extension: &'static str,
    /// Arguments that make the executable start, do next to nothing, and exit.
    pub idle: &'static [&'static str],
}

/// A new language needs only a row here; its executable must accept `--no-jit`.
pub const LANGUAGES: &[Language] = &[
    Language { binary: "angort", package: "angort-cli", extension: "ang", idle: &["-e", "1"] },
    Language { binary: "listack", package: "angort-cli", extension: "ls", idle: &["-e", "1"] },
    Language { binary: "oforth", package: "angort-cli", extension: "of", idle: &["--P1"] },
];

pub fn named(binary: &str) -> &'static Language {
    LANGUAGES.iter().find(|language| language.binary == binary).expect("it has a row")
}

/// The programs in a folder of the workspace, in order, each with its language.
pub fn programs_in(folder: &str) -> Result<Vec<(PathBuf, &'static Language)>> {
    let failure = |error| format!("cannot list {folder}: {error}");
    let mut programs = Vec::new();
    for entry in std::fs::read_dir(workspace().join(folder)).map_err(failure)? {
        let path = entry.map_err(failure)?.path();
        let is_its =
            |language: &&Language| path.extension().is_some_and(|it| it == language.extension);
        if let Some(language) = LANGUAGES.iter().find(is_its) {
            programs.push((path, language));
        }
    }
    programs.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(programs)
}
