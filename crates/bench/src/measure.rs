//! Runs the contenders in turn, so that a busy spell on the machine slows them all alike.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::Command;

use crate::language::{LUA, LUA_IDLE, LUAJIT, Language};
use crate::process::{self, Cost};
use crate::suite::Program;
use crate::{Result, stats};

pub const STARTUP_RUNS: usize = 300;

/// One of our executables, to be run beside the two Luas.
pub struct Contenders<'a> {
    pub language: &'a Language,
    pub binary: PathBuf,
}

/// For one program, each contender's shortest time and largest peak memory.
pub struct Row {
    pub name: String,
    pub ours: Cost,
    pub no_jit: Cost,
    pub lua: Cost,
    pub luajit: Cost,
}

/// Median seconds to start and exit.
pub struct Startup {
    pub ours: f64,
    pub lua: f64,
}

impl Contenders<'_> {
    pub fn compare(&self, program: &Program, runs: NonZeroUsize) -> Result<Row> {
        let [ours, no_jit, lua, luajit] = interleave(
            [
                Command::new(&self.binary).arg(&program.source),
                Command::new(&self.binary).arg("--no-jit").arg(&program.source),
                Command::new(LUA).arg(&program.twin),
                Command::new(LUAJIT).arg(&program.twin),
            ],
            runs.get(),
            &program.expected,
        )?
        .map(|costs| summarise(&costs));
        Ok(Row { name: program.name.clone(), ours, no_jit, lua, luajit })
    }

    pub fn startup(&self) -> Result<Startup> {
        let [ours, lua] = interleave(
            [Command::new(&self.binary).args(self.language.idle), Command::new(LUA).args(LUA_IDLE)],
            STARTUP_RUNS,
            "",
        )?
        .map(|costs| stats::median(costs.iter().map(|cost| cost.seconds)));
        Ok(Startup { ours, lua })
    }
}

pub fn best_of(command: &mut Command, runs: NonZeroUsize, expected: &str) -> Result<Cost> {
    interleave([command], runs.get(), expected).map(|[costs]| summarise(&costs))
}

/// Runs each command once a round, and returns the costs of each.
fn interleave<const N: usize>(
    mut commands: [&mut Command; N],
    rounds: usize,
    expected: &str,
) -> Result<[Vec<Cost>; N]> {
    let mut costs = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for (command, costs) in commands.iter_mut().zip(&mut costs) {
            costs.push(process::run(command, expected)?);
        }
    }
    Ok(costs)
}

/// Noise only adds time, so the shortest run is the truest; a peak counts whenever it occurs.
fn summarise(costs: &[Cost]) -> Cost {
    Cost {
        seconds: costs.iter().map(|cost| cost.seconds).fold(f64::INFINITY, f64::min),
        peak_bytes: costs.iter().map(|cost| cost.peak_bytes).max().unwrap_or(0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_summary_has_the_best_time_and_the_worst_memory() {
        let cost = |seconds, peak_bytes| Cost { seconds, peak_bytes };
        assert_eq!(summarise(&[cost(2.0, 30), cost(1.0, 10), cost(3.0, 20)]), cost(1.0, 30));
    }
}
