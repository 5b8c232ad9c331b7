//! Whether programs that never end stay flat: the memory that each holds as time passes.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::language::{self, Language};
use crate::{Result, report};

/// When to look, in seconds from the start.
const TIMES: [u64; 5] = [2, 4, 8, 16, 32];

pub fn table(executable: impl Fn(&Language) -> Result<PathBuf>) -> Result<String> {
    let heading = TIMES.map(|seconds| format!("{seconds} s"));
    let mut lines = vec![[&["MiB after".into()], &heading[..]].concat()];
    for (path, language) in language::programs_in("bench/soak")? {
        let mut command = Command::new(executable(language)?);
        let child = command.arg(&path).stdin(Stdio::null()).spawn();
        let mut child = child.map_err(|error| format!("cannot run {}: {error}", path.display()))?;
        let row = watch(&child, &path);
        _ = child.kill();
        _ = child.wait();
        lines.push(row?);
    }
    Ok(report::markdown(&lines))
}

fn watch(child: &Child, path: &Path) -> Result<Vec<String>> {
    let mut row = vec![path.file_name().unwrap_or_default().display().to_string()];
    let mut elapsed = 0;
    for seconds in TIMES {
        std::thread::sleep(Duration::from_secs(seconds - elapsed));
        elapsed = seconds;
        let held = resident_kibibytes(child).ok_or(format!("{} has ended", path.display()))?;
        row.push(format!("{:.0}", held / 1024.0));
    }
    Ok(row)
}

/// Linux only. A process that has ended has no such figure.
fn resident_kibibytes(child: &Child) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
    status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse().ok()
}
