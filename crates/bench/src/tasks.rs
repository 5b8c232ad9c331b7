//! Oforth's tasks: what a waiting one costs, and what a second worker gains.

use std::num::NonZeroUsize;
use std::path::Path;
use std::process::Command;

use crate::measure::best_of;
use crate::{Result, workspace};

pub fn summary(oforth: &Path, runs: NonZeroUsize) -> Result<String> {
    let run = |workers: &str, name: &str, expected: &str| {
        let program = workspace().join("bench/tasks").join(name);
        best_of(Command::new(oforth).arg(workers).arg(program), runs, expected)
    };
    let waiting = run("--W1", "waiting.of", "100000\n")?.mebibytes();
    let [one, two] = ["--W1", "--W2"].map(|workers| run(workers, "parallel.of", "119442816\n"));
    let (one, two) = (one?.seconds, two?.seconds);
    Ok(format!(
        "100,000 waiting tasks take {waiting:.0} MiB. Eight busy tasks take {one:.3} s on one worker \
         and {two:.3} s on two, which is {:.2} times as fast.\n",
        one / two
    ))
}
