//! Whether jobs that should take linear time do. Each is given a size, and prints it back.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::language::{self, Language};
use crate::measure::best_of;
use crate::{Result, report};

/// Large enough that starting and compiling do not flatter the ratio.
const SIZES: [usize; 2] = [100_000, 1_000_000];

/// Jobs whose size is that of their source: a name, a language, and the source for a size.
type Generated = (&'static str, &'static str, fn(usize) -> String);
const GENERATED: &[Generated] = &[("source file", "angort", long_source)];

pub fn table(
    executable: impl Fn(&Language) -> Result<PathBuf>,
    runs: NonZeroUsize,
) -> Result<String> {
    let heading = ["job", "small (s)", "10 times as large (s)", "ratio"];
    let mut lines = vec![heading.map(String::from).to_vec()];
    for (name, seconds) in measure(executable, &SIZES, runs)? {
        let (small, large) = (seconds[0], seconds[1]);
        let ratio = format!("{:.1}", large / small);
        lines.push(vec![name, format!("{small:.3}"), format!("{large:.3}"), ratio]);
    }
    Ok(report::markdown(&lines))
}

pub fn check(executable: impl Fn(&Language) -> Result<PathBuf>) -> Result<()> {
    measure(executable, &SIZES[..1], NonZeroUsize::MIN).map(drop)
}

/// Each job's name, and its seconds at each size.
fn measure(
    executable: impl Fn(&Language) -> Result<PathBuf>,
    sizes: &[usize],
    runs: NonZeroUsize,
) -> Result<Vec<(String, Vec<f64>)>> {
    let time = |language: &Language, script: &Path, size: usize| -> Result<f64> {
        let mut command = Command::new(executable(language)?);
        Ok(best_of(command.arg(script).arg(size.to_string()), runs, &format!("{size}\n"))?.seconds)
    };
    let mut jobs = Vec::new();
    for (script, language) in language::programs_in("bench/scaling")? {
        let seconds = sizes.iter().map(|size| time(language, &script, *size));
        let name = script.file_name().unwrap_or_default().display().to_string();
        jobs.push((name, seconds.collect::<Result<_>>()?));
    }
    let failure = |error| format!("cannot write a long source file: {error}");
    let file = tempfile::NamedTempFile::new().map_err(failure)?;
    for (name, binary, source) in GENERATED {
        let seconds = sizes.iter().map(|size| {
            std::fs::write(&file, source(*size)).map_err(failure)?;
            time(language::named(binary), file.path(), *size)
        });
        jobs.push((name.to_string(), seconds.collect::<Result<_>>()?));
    }
    Ok(jobs)
}

/// Definitions, each followed by a line that uses it.
fn long_source(size: usize) -> String {
    let pair = |n| format!(":word{n} |a:| ?a {n} - 5 +;\n{n} word{n} +\n");
    format!("0\n{}. quit\n", (0..size / 5).map(pair).collect::<String>())
}
