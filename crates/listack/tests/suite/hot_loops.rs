//! Compiled code against the plain queue evaluator, on programs that mostly make sense.
//!
//! They run long enough for machine code to trust what it has seen, and then a type changes, an Int
//! overflows or a word is defined again. `SEEDS=0..500` runs more of them.

use crate::setup::{check_handing_back, if_modest, suite};
use angort_testkit::grammar::{Random, Rule, seeds};
use angort_testkit::{Mode, Program};

/// `V` is a local, `N` a number, `C` a condition, `L` a list, `B` statements, `X` an argument, and
/// `D` a definition that changes a word in use.
const RULES: &[Rule] = &[
    Rule { letter: 'V', simple: &["a", "b", "c"], nested: &[] },
    Rule {
        letter: 'N',
        simple: &["V", "V", "V", "V", "A", "0", "1", "-1", "7", "3037000500", "0.5"],
        nested: &[
            "(N + N)",
            "(N - N)",
            "(N N .*)",
            "(N / N)",
            "(N // N)",
            "(N % 7)",
            "+(N, N)",
            "(-: N N)",
            "(N inc)",
            "(N sqr)",
            "(N negate)",
            "(N abs sqrt)",
            "(N >int)",
            "(N >float)",
            "(N max N)",
            "(N bit_xor 5)",
            "(N N swap over .* .+)",
            "(C if {N} {N})",
            "(N <=> {N} {0} {N})",
            "(L len)",
            "(L nth 1)",
            "(L reduce {+})",
            "(s len)",
            "(N mix N)",
            "(N N .mix)",
            "(N weight)",
            "(L weight)",
            "(N @!f)",
            "(N N {inc} dip .-)",
            "(N N -2 |> a - b <|)",
            "(N N N 3 |> .+ .+ N .* <|)",
            "(N case [[{< 0} {1}] [{< 9} {N}] [{Num? nip} {2}]])",
            "(N >bad >good)",
            "(9223372036854775800 + V)",
        ],
    },
    Rule {
        letter: 'C',
        simple: &["(N < N)", "(N >= N)", "(N = N)", "(N Int? nip)"],
        nested: &[
            "(N < N)",
            "(N == N)",
            "(C not)",
            "(C and C)",
            "(N bad? nip)",
            "(N in L)",
            "(s > 'ab')",
        ],
    },
    Rule {
        letter: 'L',
        simple: &["l", "l", "[4 5.5]", "(N N 2 enlist)"],
        nested: &[
            "(L map {+ N})",
            "(L filter {< N})",
            "(L concat L slice 0 1)",
            "(L reverse)",
            "(L append N)",
            "(1 ... 3)",
            "(L map f)",
        ],
    },
    Rule {
        letter: 'B',
        simple: &["N @>V", "N @>V", "N print sp", "a * 1000003 @>a", "N @>A"],
        nested: &[
            "B B",
            "B B",
            "L print",
            "C iff {B}",
            "C if {B} {B}",
            "3 times {B}",
            "3 times* {@>c B}",
            "L each {@>b B C iff {break}}",
            "2 times {C iff {continue} B}",
            "l append N @>l",
            "l >nth 0 N @>l",
            "l >nth 0 N append N @>l",
            "L @>l",
            "s + `é @>s",
            "{+ N} @>f",
            "C iff {N >bad @>V}",
            "C iff {s @>V}",
            "C iff {N exit}",
            "l @>G",
            "count_errors print clear_errors",
        ],
    },
    Rule {
        letter: 'X',
        simple: &[
            "i",
            "(i > 9 if {0.5} {i})",
            "(i * 800000000000000000)",
            "(i = 11 if {none} {i})",
        ],
        nested: &[],
    },
    Rule {
        letter: 'D',
        simple: &[
            "def: 'weight' [Float] {drop 2}",
            "def: 'weight' [List] {len}",
            "'mix' free def: 'mix' [Any Any] {.*}",
            "'mix' free def: 'mix' [Any] {negate}",
            "def: 'inc' [Int] {+ 2}",
            "def: '+' [String Num] {nip}",
        ],
        nested: &[],
    },
];

const PROGRAM: &str = "1 @>A
    def: 'mix' [Any Any] {.-}  def: 'weight' [Int] {% 3}  def: 'weight' [Otherwise] {drop 1}
    def: 'work' [Any Any] {@>b @>a 1 @>c [1 2.5 3] @>l 'abc' @>s {inc} @>f
        B B
        B B a N}
    def: 'drive' [] {0 @>i {i < 14} while {X work 3 dump clear i = 12 iff {@/A 2 @>A} i + 1 @>i}}
    drive D drive
    0 @>i {i < 14} while {i = 8 iff {D} X work X i + 1 @>i}";

fn program(seed: u64) -> Option<Program> {
    if_modest(2_000, Random(seed).expand(RULES, PROGRAM, 3))
}

#[test]
fn every_tier_agrees_with_the_queue() {
    suite(&Mode::ALL).check_generated(seeds(8), program).assert_compiled(Mode::EARLY, 80);
}

#[test]
fn the_queue_can_take_over_at_any_suspension() {
    check_handing_back(seeds(24), program);
}

#[test]
fn the_shipped_policy_agrees_with_the_queue() {
    let words = "def: 'weight' [Int] {% 3}  def: 'weight' [Float] {drop 2}
        def: 'work' [Int List] {-2 |> b each {weight + a @>a} b >nth 0 a @>b a + (b first) <|}";
    suite(&[]).check_hot(seeds(2), 2, |seed| {
        let round = format!("0 200 times* {{work [{seed} 2.5 7] .+}} println");
        (Program::new("hot", words), round)
    });
}
