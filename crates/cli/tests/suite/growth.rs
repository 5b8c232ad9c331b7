//! What a script can make the whole process hold, and what stays flat however long it runs.
#![cfg(target_os = "linux")]

use crate::workplace::{Workplace, assert_mentions};

/// Beyond twice the limit. A debug build is larger than a release.
const ALLOWED_MEGABYTES: usize = 45;

/// Runs Angort code with a memory limit, checks the most that the process held, and gives what it
/// showed. At a terminal the prompt follows even an error, so the process is still there to ask.
#[track_caller]
fn run_within(megabytes: usize, options: &[&str], code: &str) -> String {
    let place = Workplace::new(&[("a.ang", code)]);
    let limit = format!("--max-memory={megabytes}");
    let mut terminal = place.terminal(&[options, &[&limit, "a.ang"]].concat());
    let shown = terminal.expect(angort::LANGUAGE.version);
    let status = std::fs::read_to_string(format!("/proc/{}/status", terminal.pid())).unwrap();
    let kilobytes = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
    let peak = kilobytes.parse::<usize>().unwrap() >> 10;
    assert!(peak <= 2 * megabytes + ALLOWED_MEGABYTES, "it held {peak} MB: {code:.200}");
    shown
}

#[test]
fn the_stack_the_calls_and_open_functions_count() {
    for code in [
        "15000000 explode",
        "[] 100000 each {i,} !L {?L explode}",
        ":f f 1 ; f",
        "[] '(' 1000000 * ')' 1000000 * + eval",
        "[] '(1 2 3 4 5 6 7 8 ' 100000 * eval",
    ] {
        assert_mentions(&run_within(8, &[], code), &["the memory limit is 8 MB"]);
    }
}

#[test]
fn the_stack_holds_exactly_what_is_documented_on_both_tiers() {
    let place = Workplace::new(&[]);
    for tier in ["--no-jit", "--jit-always"] {
        let fill = |count| {
            let code = format!(":fill 15999000 explode {count} each {{1}} clear ; fill");
            place.run(&[tier, "-e", &code])
        };
        fill(1000).ok();
        fill(1001).fails(1, "more than 16000000 values");
    }
}

#[test]
fn a_word_with_very_many_locals_costs_the_translator_little() {
    for count in [400, 12_000] {
        let names: Vec<_> = (0..count).map(|n| format!("v{n}")).collect();
        let body: String =
            names.iter().map(|name| format!("?{name} if 1 !{name} then\n")).collect();
        let code = format!(":f |:{}|\n{body};\n:g f 7 ; g .", names.join(","));
        assert_eq!(run_within(16, &["--jit-always"], &code), "7\n");
    }
}

#[test]
fn machine_code_that_would_cost_too_much_is_not_made() {
    let body = "1 ?a get 3 * 1000 % dup 7 > if 1 + then +\n".repeat(600);
    let code = format!(":f |a:| 0 {body};\n[1,2] f .");
    assert_eq!(run_within(4, &["--jit-always"], &code), "3600\n");
}

#[test]
fn the_compiler_keeps_no_work_for_code_that_has_gone() {
    let code = "'0 700 each {' 'i + 3 * 1000 % dup 7 > if 1 + then ' 30 * + '}' + !S\n\
        300 each {[] ?S eval drop}";
    assert_eq!(run_within(8, &[], code), "");
}

#[test]
fn a_cycle_through_a_constant_is_collected() {
    for function in ["(<< [] >>)", "(|:a| (?a drop << [] >>)) @"] {
        let code = format!(
            "gc gccount 50 each {{[] '{function} dup dup @ push drop' eval drop}} gc gccount swap - ."
        );
        assert_eq!(Workplace::new(&[]).run(&["-e", &code]).ok(), "0\n", "{function}");
    }
}

#[test]
fn old_cyclic_garbage_reaches_a_plateau() {
    let code = "[] !Q 0 !Most\n\
        3000000 each {[] dup dup push ?Q push ?Q len 20000 > if ?Q shift drop then \
        gccount ?Most max !Most}\n?Most .";
    let most: usize = run_within(100, &[], code).trim().parse().unwrap();
    assert!(most < 4 * 20_000, "{most} objects for 20,000 live ones");
}
