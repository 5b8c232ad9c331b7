//! Times calls across the boundary between Rust and a script, in both directions.
//!
//! `cargo run --release --manifest-path bench/boundary/Cargo.toml [-- CALLS]`
//!
//! Each figure is the best of several rounds, and includes the loop that makes the calls. Scripts
//! are compiled beforehand, every result is checked, and each engine has its default settings.

mod in_angort;
mod in_lua;
mod in_rhai;

use angort::Jit;
use std::time::Instant;

const DEFAULT_CALLS: i64 = 2_000_000;
const ROUNDS: usize = 5;
const TEXT: &str = "left wheel";

#[derive(Clone, Copy)]
enum Case {
    HostAdds,
    HostKeepsState,
    HostTakesText,
    HostTakesObject,
    ScriptAdds,
    ScriptTakesText,
}

const CASES: [(Case, &str); 6] = [
    (Case::HostAdds, "Script calls Rust: two integers"),
    (Case::HostKeepsState, "Script calls Rust: host state"),
    (Case::HostTakesText, "Script calls Rust: a string"),
    (Case::HostTakesObject, "Script calls Rust: a host object"),
    (Case::ScriptAdds, "Rust calls script: two integers"),
    (Case::ScriptTakesText, "Rust calls script: a string"),
];

/// The host object: it adds up what it is given.
#[derive(Clone, Default)]
struct Counter(i64);

impl Counter {
    fn add(&mut self, n: i64) -> i64 {
        self.0 += n;
        self.0
    }
}

/// Makes this many calls, and gives their total.
type Run = Box<dyn FnMut(i64) -> i64>;
type Prepare = fn(Case) -> Run;

const ENGINES: [(&str, Prepare); 4] = [
    ("Angort", |case| in_angort::prepare(case, Jit::Hot)),
    ("Angort, no JIT", |case| in_angort::prepare(case, Jit::Never)),
    ("mlua (Lua 5.4)", in_lua::prepare),
    ("Rhai", in_rhai::prepare),
];

fn nanoseconds_a_call(case: Case, mut run: Run, calls: i64) -> f64 {
    let total = match case {
        Case::HostTakesText | Case::ScriptTakesText => calls * TEXT.len() as i64,
        _ => calls * (calls - 1) / 2,
    };
    let round = |_| {
        let start = Instant::now();
        assert_eq!(run(calls), total, "the result is wrong");
        start.elapsed().as_secs_f64() * 1e9 / calls as f64
    };
    (0..ROUNDS).map(round).fold(f64::INFINITY, f64::min)
}

fn main() {
    let calls = match std::env::args().nth(1).map(|text| text.parse::<i32>()) {
        None => DEFAULT_CALLS,
        Some(Ok(calls @ 1..)) => calls.into(),
        Some(_) => {
            eprintln!("Usage: boundary [CALLS], where CALLS is from 1 to {}", i32::MAX);
            std::process::exit(2);
        }
    };
    println!("| Nanoseconds a call | {} |", ENGINES.map(|(name, _)| name).join(" | "));
    println!("|---|{}", "--:|".repeat(ENGINES.len()));
    for (case, title) in CASES {
        let times = ENGINES.map(|(_, prepare)| nanoseconds_a_call(case, prepare(case), calls));
        println!("| {title} | {} |", times.map(|time| format!("{time:.1}")).join(" | "));
    }
}
