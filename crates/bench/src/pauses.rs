//! How long a control tick takes at worst, with a million live objects and steady cyclic garbage.

use std::path::Path;
use std::process::Command;

use crate::language::{LUA, LUAJIT};
use crate::{Result, process, report, stats, workspace};

const PROGRAM: &str = "bench/pauses/tick.ang";
const DEADLINE_SECONDS: f64 = 0.001;

pub fn table(angort: &Path) -> Result<String> {
    let program = workspace().join(PROGRAM);
    let twin = program.with_extension("lua");
    let heading = ["ticks", "median (ms)", "99.9% (ms)", "worst (ms)", "over 1 ms", "MiB"];
    let mut lines = vec![heading.map(String::from).to_vec()];
    for (name, command) in [
        ("angort", Command::new(angort).arg(&program)),
        ("`--no-jit`", Command::new(angort).arg("--no-jit").arg(&program)),
        ("Lua 5.4", Command::new(LUA).arg(&twin)),
        ("LuaJIT", Command::new(LUAJIT).arg(&twin)),
    ] {
        let (output, cost) = process::output(command)?;
        let ticks = parse(&output).ok_or_else(|| format!("{name} did not print a time a line"))?;
        let mut line = vec![name.to_owned()];
        let within = |share| stats::quantile(ticks.iter().copied(), share) * 1e3;
        line.extend([0.5, 0.999, 1.0].map(|share| format!("{:.3}", within(share))));
        let late = ticks.iter().filter(|tick| **tick > DEADLINE_SECONDS).count();
        line.extend([format!("{late} of {}", ticks.len()), format!("{:.0}", cost.mebibytes())]);
        lines.push(line);
    }
    Ok(report::markdown(&lines))
}

/// The program and its twin print times, and as many as each other.
pub fn check(angort: &Path) -> Result<()> {
    let program = workspace().join(PROGRAM);
    let count = |command: &mut Command| -> Result<Option<usize>> {
        Ok(parse(&process::output(command)?.0).map(|ticks| ticks.len()))
    };
    let ours = count(Command::new(angort).arg(&program))?;
    if ours.is_none() || ours != count(Command::new(LUA).arg(program.with_extension("lua")))? {
        return Err(format!("{PROGRAM} and its twin do not each print a time for every tick"));
    }
    Ok(())
}

fn parse(output: &str) -> Option<Vec<f64>> {
    let ticks: Option<Vec<f64>> = output.lines().map(|line| line.parse().ok()).collect();
    ticks.filter(|ticks| !ticks.is_empty())
}
