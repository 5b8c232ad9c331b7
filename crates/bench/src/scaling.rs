//! Whether jobs that should take linear time do. Each is given a size, and prints it back.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::best_of;
use crate::{Result, process, report, workspace};

/// Large enough that starting and compiling do not flatter the ratio.
const SIZES: [usize; 2] = [100_000, 1_000_000];
const JOBS: [&str; 4] = ["append", "hash", "queue", "unicode"];

pub fn table(angort: &Path, runs: NonZeroUsize) -> Result<String> {
    let time = |script: &Path, size: usize| {
        let mut command = Command::new(angort);
        best_of(command.arg(script).arg(size.to_string()), runs, &format!("{size}\n"))
    };
    let heading = ["job", "small (s)", "10 times as large (s)", "ratio"];
    let mut lines = vec![heading.map(String::from).to_vec()];
    let mut measure = |name: &str, script_for: &dyn Fn(usize) -> Result<Box<Path>>| -> Result<()> {
        let [small, large] =
            SIZES.map(|size| Ok::<_, String>(time(&script_for(size)?, size)?.seconds));
        let (small, large) = (small?, large?);
        let ratio = format!("{:.1}", large / small);
        lines.push(vec![name.into(), format!("{small:.3}"), format!("{large:.3}"), ratio]);
        Ok(())
    };
    for job in JOBS {
        measure(job, &|_| Ok(script(job).into()))?;
    }
    let failure = |error| format!("cannot write a long source file: {error}");
    let file = tempfile::NamedTempFile::new().map_err(failure)?;
    measure("source file", &|size| {
        std::fs::write(&file, long_source(size)).map(|()| file.path().into()).map_err(failure)
    })?;
    Ok(report::markdown(&lines))
}

pub fn check(angort: &Path) -> Result<()> {
    let size = SIZES[0].to_string();
    for job in JOBS {
        process::run(Command::new(angort).arg(script(job)).arg(&size), &format!("{size}\n"))?;
    }
    Ok(())
}

fn script(job: &str) -> PathBuf {
    workspace().join(format!("bench/scaling/{job}.ang"))
}

/// Definitions, each followed by a line that uses it.
fn long_source(size: usize) -> String {
    let pair = |n| format!(":word{n} |a:| ?a {n} - 5 +;\n{n} word{n} +\n");
    format!("0\n{}. quit\n", (0..size / 5).map(pair).collect::<String>())
}
