//! The options that every command has.

use crate::workplace::{ANGORT, LISTACK, OFORTH, Ran, Workplace, assert_mentions};
use std::process::Stdio;

struct Language {
    command: &'static str,
    /// Each prints `before`, and then tries to catch its way past a limit.
    endless: &'static str,
    greedy: &'static str,
    /// Spends its time in a word called `spin`.
    busy: &'static str,
}

const LANGUAGES: [Language; 3] = [
    Language {
        command: ANGORT,
        endless: "'before' . {try {} catchall clear endtry}",
        greedy: "'before' . [] !L {try {[1] ?L push} catchall clear endtry}",
        busy: ":spin 0 300000 each {i +} drop; spin",
    },
    Language {
        command: OFORTH,
        endless: ": f | e | while ( true ) [ try: e [ while ( true ) [ ] ] when: [ ] ] ; \"before\" . f",
        greedy: ": f | e a | Array new ->a while ( true ) [ try: e [ Array new a add ] when: [ ] ] ; \"before\" . f",
        busy: ": spin | i | 0 300000 loop: i [ i + ] drop ; spin",
    },
    Language {
        command: LISTACK,
        endless: "'before' print {true} {1 drop} .while",
        greedy: "'before' print [1] {true} {dup .concat} .while",
        busy: "def: 'spin' [] {0 {dup 300000 .<} {.inc} .while drop} spin",
    },
];

impl Language {
    fn run(&self, options: &[&str], code: &str) -> Ran {
        Ran::from(&mut Workplace::new(&[]).code(self.command, options, code))
    }
}

#[test]
fn no_program_outlasts_the_time_limit() {
    for language in &LANGUAGES {
        for tier in ["--no-jit", "--jit-always"] {
            let ran = language.run(&[tier, "--timeout", "0.5"], language.endless);
            assert_mentions(&ran.fails(1, "time limit of 0.5 s").output, &["before"]);
        }
    }
}

#[test]
fn no_program_outgrows_the_memory_limit() {
    for language in &LANGUAGES {
        for tier in ["--no-jit", "--jit-always"] {
            let ran = language.run(&[tier, "--max-memory=4"], language.greedy);
            assert_mentions(&ran.fails(1, "memory limit is 4 MB").output, &["before"]);
        }
    }
}

#[test]
fn the_time_limit_ends_a_wait_for_input() {
    let place = Workplace::new(&[]);
    let mut command = place.angort(&["--timeout", "0.2", "-e", "read"]);
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let _held_open = child.stdin.take();
    let ran = child.wait_with_output().unwrap();
    assert_eq!(ran.status.code(), Some(1));
    assert_mentions(&String::from_utf8_lossy(&ran.stderr), &["time limit"]);
}

#[test]
fn a_limit_must_be_a_positive_number() {
    for language in &LANGUAGES {
        for amount in ["soon", "0", "-1", "inf", "NaN"] {
            language.run(&["--timeout", amount], "").fails(2, "positive number of seconds");
            language.run(&["--max-memory", amount], "").fails(2, "positive number of megabytes");
        }
        language.run(&["--timeout", "1e300", "--max-memory", "1e300"], "").ok();
    }
}

#[test]
fn the_profile_names_the_busy_word() {
    for language in &LANGUAGES {
        language.run(&["--profile"], language.busy).fails(0, "  spin");
    }
}

#[cfg(feature = "native")]
#[test]
fn the_log_says_what_is_compiled_and_why_it_falls_back() {
    for language in &LANGUAGES {
        language.run(&["--jit-log", "--jit-always"], language.busy).fails(0, "compiled spin");
    }
    let reflective = ":f brk; 60000 each {f}";
    LANGUAGES[0].run(&["--jit-log", "--jit-always"], reflective).fails(0, "needs the interpreter");
}

#[test]
fn the_profile_tells_words_of_one_name_apart() {
    let package = |name| format!("package {name}\n:run 0 2000000 each {{i +}} drop ;");
    let place = Workplace::new(&[("a.ang", &package("a")), ("b.ang", &package("b"))]);
    let code = "require 'a.ang' drop\nrequire 'b.ang' drop\na$run b$run";
    let report = place.run(&["--profile", "--no-jit", "-e", code]).errors;
    assert_mentions(&report, &["run at ", "a.ang:2\n", "b.ang:2\n"]);
}
