//! Lays the figures out as Markdown that also lines up in a terminal.

use std::num::NonZeroUsize;

use crate::language::{LUA, LUA_IDLE, Language};
use crate::measure::{Row, STARTUP_RUNS, Startup};
use crate::stats::geometric_mean;
use crate::suite::CORE;

struct Column {
    heading: String,
    value: fn(&Row) -> f64,
    decimals: usize,
    /// Only ratios are averaged.
    is_ratio: bool,
}

impl Column {
    fn amount(heading: String, decimals: usize, value: fn(&Row) -> f64) -> Self {
        Self { heading, value, decimals, is_ratio: false }
    }

    fn ratio(heading: String, value: fn(&Row) -> f64) -> Self {
        Self { heading, value, decimals: 2, is_ratio: true }
    }

    fn cell(&self, row: &Row) -> String {
        format!("{:.*}", self.decimals, (self.value)(row))
    }

    fn mean(&self, rows: &[&Row]) -> String {
        if !self.is_ratio {
            return String::new();
        }
        format!("{:.*}", self.decimals, geometric_mean(rows.iter().copied().map(self.value)))
    }
}

fn columns(ours: &str) -> [Column; 8] {
    [
        Column::amount("Lua 5.4 (s)".into(), 3, |row| row.lua.seconds),
        Column::ratio(ours.into(), |row| row.ours.seconds / row.lua.seconds),
        Column::ratio("`--no-jit`".into(), |row| row.no_jit.seconds / row.lua.seconds),
        Column::ratio("LuaJIT".into(), |row| row.luajit.seconds / row.lua.seconds),
        Column::ratio(format!("{ours} / LuaJIT"), |row| row.ours.seconds / row.luajit.seconds),
        Column::amount(format!("{ours} (MiB)"), 1, |row| row.ours.mebibytes()),
        Column::amount("Lua 5.4 (MiB)".into(), 1, |row| row.lua.mebibytes()),
        Column::ratio("memory".into(), |row| {
            row.ours.peak_bytes as f64 / row.lua.peak_bytes as f64
        }),
    ]
}

/// A line for each program, then the geometric means, then a key.
pub fn table(language: &Language, rows: &[Row], runs: NonZeroUsize) -> String {
    let columns = columns(language.binary);
    let line = |label: &str, cell: &dyn Fn(&Column) -> String| -> Vec<String> {
        [label.to_owned()].into_iter().chain(columns.iter().map(cell)).collect()
    };
    let mut lines = vec![line("program", &|column| column.heading.clone())];
    lines.extend(rows.iter().map(|row| line(&row.name, &|column| column.cell(row))));

    let all: Vec<_> = rows.iter().collect();
    lines.push(line(&format!("**mean of {}**", all.len()), &|column| column.mean(&all)));
    let mut key = format!(
        "Times are the best of {runs}, and means are geometric. \
         A column with no unit is a ratio, to Lua 5.4 unless it says otherwise."
    );
    // The mean of part of the core set could be mistaken for that of the whole.
    let core: Vec<_> = rows.iter().filter(|row| CORE.contains(&row.name.as_str())).collect();
    if core.len() == CORE.len() {
        lines.push(line("**mean of core set**", &|column| column.mean(&core)));
        key += &format!("\nThe core set is {}.", CORE.join(", "));
    }
    format!("{}\n{key}\n", markdown(&lines))
}

pub fn startup(language: &Language, startup: &Startup) -> String {
    format!(
        "Start-up, median of {STARTUP_RUNS}: `{} {}` takes {:.2} ms and `{LUA} {}` {:.2} ms, \
         a ratio of {:.2}.",
        language.binary,
        language.idle.join(" "),
        startup.ours * 1e3,
        LUA_IDLE.join(" "),
        startup.lua * 1e3,
        startup.ours / startup.lua,
    )
}

/// The first line is the header. Labels are aligned left and figures right.
pub fn markdown(lines: &[Vec<String>]) -> String {
    let widths: Vec<_> = (0..lines[0].len())
        .map(|column| lines.iter().map(|line| line[column].len()).max().unwrap_or(0))
        .collect();
    let rule: Vec<_> = (widths.iter().enumerate())
        .map(|(column, &width)| format!("{:->width$}", if column == 0 { "-" } else { ":" }))
        .collect();
    let mut text = String::new();
    for line in [&lines[0], &rule].into_iter().chain(&lines[1..]) {
        text += &format!("| {:1$} |", line[0], widths[0]);
        for (cell, width) in line.iter().zip(&widths).skip(1) {
            text += &format!(" {cell:>width$} |");
        }
        text.push('\n');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::LANGUAGES;
    use crate::process::Cost;

    fn row(name: &str, seconds: f64) -> Row {
        let cost = |seconds, mebibytes: u64| Cost { seconds, peak_bytes: mebibytes << 20 };
        Row {
            name: name.into(),
            ours: cost(seconds, 6),
            no_jit: cost(1.5, 5),
            lua: cost(2.0, 4),
            luajit: cost(0.25, 3),
        }
    }

    /// The filled cells of the line with this label.
    fn figures(rows: &[Row], label: &str) -> Option<String> {
        let table = table(&LANGUAGES[0], rows, NonZeroUsize::MIN).replace('|', "");
        let cells = table.lines().find_map(|line| line.trim().strip_prefix(label))?;
        Some(cells.split_whitespace().collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn each_ratio_has_the_right_baseline() {
        let line = figures(&[row("fib", 1.0)], "fib").unwrap();
        assert_eq!(line, "2.000 0.50 0.75 0.12 4.00 6.0 4.0 1.50");
    }

    #[test]
    fn the_core_mean_covers_exactly_the_core_set() {
        let mut rows = Vec::from(CORE.map(|name| row(name, 1.0)));
        rows.push(row("extra", 512.0));
        assert!(figures(&rows, "**mean of 9**").unwrap().starts_with("1.00"));
        assert!(figures(&rows, "**mean of core set**").unwrap().starts_with("0.50"));
        assert_eq!(figures(&rows[1..], "**mean of core set**"), None);
    }
}
