//! The command line.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::Result;
use crate::language::LANGUAGES;

const DEFAULT_RUNS: NonZeroUsize = NonZeroUsize::new(5).unwrap();

/// A measurement other than the programs' times.
#[derive(Debug)]
pub enum Study {
    Pauses,
    Scaling,
    Soak,
    Tasks,
}

#[derive(Debug)]
pub struct Options {
    pub help: bool,
    pub only_checks: bool,
    pub runs: NonZeroUsize,
    /// Executables to use in place of a fresh build, by `Language::binary`.
    pub binaries: HashMap<&'static str, PathBuf>,
    /// The programs to run; none means all.
    pub names: Vec<String>,
    pub studies: Vec<Study>,
}

impl Options {
    pub fn parse(mut args: impl Iterator<Item = String>) -> Result<Self> {
        let (help, binaries, names, studies) = Default::default();
        let mut options =
            Self { help, only_checks: false, runs: DEFAULT_RUNS, binaries, names, studies };
        while let Some(arg) = args.next() {
            let mut value = || args.next().ok_or_else(|| format!("{arg} needs a value"));
            match arg.as_str() {
                "-h" | "--help" => options.help = true,
                "--check" => options.only_checks = true,
                "--pauses" => options.studies.push(Study::Pauses),
                "--scaling" => options.studies.push(Study::Scaling),
                "--soak" => options.studies.push(Study::Soak),
                "--tasks" => options.studies.push(Study::Tasks),
                "--runs" => {
                    let text = value()?;
                    options.runs = text
                        .parse()
                        .map_err(|_| format!("--runs needs a positive number, not `{text}`"))?;
                }
                flag if flag.starts_with('-') => {
                    let language = LANGUAGES
                        .iter()
                        .find(|language| flag.strip_prefix("--") == Some(language.binary))
                        .ok_or_else(|| format!("unknown option {flag}\n\n{}", usage()))?;
                    options.binaries.insert(language.binary, value()?.into());
                }
                _ => options.names.push(arg),
            }
        }
        Ok(options)
    }
}

pub fn usage() -> String {
    let mut text = format!(
        "Usage: cargo run --release -p angort-bench -- [OPTION...] [NAME...]\n\n\
         Times the named programs in bench/, or all of them, beside their Lua twins.\n\n  \
         --check          instead, run each once and only check its output\n  \
         --pauses         instead, time each tick of a control loop\n  \
         --scaling        instead, time linear jobs at two sizes\n  \
         --soak           instead, watch the memory of programs that never end\n  \
         --tasks          instead, measure Oforth's tasks\n  \
         --runs N         keep the best of N runs (default {DEFAULT_RUNS})"
    );
    for language in LANGUAGES {
        let flag = format!("--{} PATH", language.binary);
        text += &format!("\n  {flag:16} use this executable instead of building one");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Result<Options> {
        Options::parse(line.split_whitespace().map(String::from))
    }

    #[test]
    fn options_and_names_mix() {
        let options = parse("fib --runs 2 --angort old/angort sieve").unwrap();
        assert_eq!(options.runs.get(), 2);
        assert_eq!(options.binaries["angort"], PathBuf::from("old/angort"));
        assert_eq!(options.names, ["fib", "sieve"]);
    }

    #[test]
    fn mistakes_are_named() {
        assert_eq!(parse("--runs 0").unwrap_err(), "--runs needs a positive number, not `0`");
        assert_eq!(parse("--angort").unwrap_err(), "--angort needs a value");
        assert!(parse("--fast").unwrap_err().starts_with("unknown option --fast"));
    }
}
