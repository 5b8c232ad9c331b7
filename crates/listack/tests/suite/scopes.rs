//! Inline scopes and lent lists against the plain queue evaluator.
//!
//! Now and then a number is a block that looks at the variables and the stack, or a word fails, so
//! the queue takes over in the middle of them. `SEEDS=0..500` runs more programs.

use crate::setup::{INTERPRETED, check_handing_back, if_modest, suite};
use angort_testkit::grammar::{Random, Rule, seeds};
use angort_testkit::{Mode, Program};

/// `N` is a number, `X` one that may be trouble, `L` a list, `U` an update of one, `C` a condition,
/// `B` statements, and `M` a list or a word that gives one.
const RULES: &[Rule] = &[
    Rule {
        letter: 'X',
        simple: &["b", "b", "b", "b", "0", "1", "-1", "2", "(b + 1)", "(G + 0)"],
        nested: &[],
    },
    Rule {
        letter: 'N',
        simple: &["X", "X", "1", "(a len)"],
        nested: &[
            "(N + N)",
            "(L nth 0)",
            "(N -1 |> a * 2 <|)",
            "(N N 2 |> .- + a <|)",
            "(N N -2 |> b a <| .-)",
            "(N 0 |> c drop 1 @>c <|)",
            "(N 1 |> .+ <|)",
            "(3 down N)",
            "(C if {N} {N})",
        ],
    },
    Rule { letter: 'C', simple: &["(b < 1)", "(a len > 4)", "(X = 0)"], nested: &["(N < N)"] },
    Rule {
        letter: 'U',
        simple: &[
            ">nth X X",
            ">nth 0 X",
            "append X",
            "prepend X",
            "insert X 1",
            "concat [8 9]",
            "append 1 but_first",
            "append 2 but_last",
            "append 3 delete X",
            "add X",
        ],
        nested: &["U U", "U U", ">nth 1 N", "append N", "dup drop", "reverse", "{U} keep drop"],
    },
    Rule {
        letter: 'L',
        simple: &["a", "a", "a", "[4 5 6]", "H", "items"],
        nested: &["(L U)", "(L U)", "(L N -2 |> B a U <|)", "(C if {L} {L})", "(L L .concat)"],
    },
    Rule {
        letter: 'B',
        simple: &["a U U @>a", "a U @>a", "a U U @>c", "a print", "c print", "X @>b"],
        nested: &[
            "B B",
            "B B",
            "L @>a",
            "a U B @>a",
            "a a U @>a print",
            "a U C if {@>a} {drop}",
            "a U C iff {U} @>a",
            "H U U @<H drop @>H",
            "items U U @>items",
            "N print",
            "C iff {B}",
            "2 times {B}",
            "2 times {B C iff {break} B}",
            "1 times {L N -2 |> C iff {break} <|}",
            "L N -2 |> B B <|",
            "L each {print}",
            "peek",
        ],
    },
];

const PROGRAM: &str = "0 @>G [7 8 9] @>H [1 2 3] init 'items' [3 2 1] @>a 0 @>b
    def: 'add' [List Any] {.append}
    def: 'peek' [] {a print}
    def: 'down' [Int Any] {-2 |> a < 1 if {b + 0} {down(a - 1, b) + a} <|}
    def: 'inner' [List Any] {-2 |> B a U U <|}
    def: 'outer' [List Any] {-2 |> B a inner b U @>a B a U <|}
    def: 'round' [] {B a U outer b U @>a B}
    def: 'spy' [] {a print b print c print H print items print depth print 1}
    [0 1 0 1 0 1 {spy} 1 99 0 'x' {spy}] each {
        dup @>b @>G round dump clear a slice 0 1 append 5 @>a}
    a H items";

fn program(seed: u64) -> Option<Program> {
    if_modest(2_000, Random(seed).expand(RULES, PROGRAM, 1 + seed as usize % 3))
}

#[test]
fn the_interpreter_agrees_with_the_queue() {
    suite(INTERPRETED).check_generated(seeds(200), program);
}

#[test]
fn every_tier_agrees_with_the_queue() {
    suite(&Mode::ALL).check_generated(seeds(8), program).assert_compiled(Mode::EARLY, 80);
}

#[test]
fn the_queue_can_take_over_at_any_suspension() {
    check_handing_back(seeds(60), program);
}
