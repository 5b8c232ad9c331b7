//! Compiled code against the plain queue evaluator, on programs made from seeds.
//!
//! `SEEDS=0..100000` runs more of them.

use crate::setup::{INTERPRETED, check_handing_back, if_modest, suite};
use angort_testkit::grammar::{Random, seeds};
use angort_testkit::{Mode, Program};

const VALUES: &str = "0 1 2 3 -1 7 2 1 1.5 0.0 9223372036854775807 true false nil none 'ab' `c [] [1,2,3] \
    [4,[5]] a b c A @<A @?A @*B @?a total \\+ \\.* \\inc \\dup \\(1,2) \\break (1.0e308*9) (2,>bad) \
    (true,>bad) ([1,2],>bad)";
const IMMEDIATE: &str = "dup drop swap over nip tuck roll pick over2 nip2 swapd dup2 drop2 dupd nop depth \
    @>a @>b @>c @>A @>B @/a @!a @!A @>total dup dup swap defer";
const MOVABLE: &str = "+ - * / // % < > = == != >= and or not inc dec sqr sqrt negate len len* first nth \
    append concat but_first >nth print eval >bool Int? bad? >good in bit_and max if iff times each map";
const JUMPS: &str =
    "break continue exit break continue exit end _end_loop_ _begin_loop_ _end_proc_";
const WORDS: [&str; 4] = ["w1", "w2", "w3", "w4"];
const TYPES: &str = "Any Any Any Int Num Coll Bool";

/// `B` is a block, `T` a test, `V` a value, `L` a list, `N` a count, `S` statements and `W` a word.
const TEMPLATES: &str = "T if B B; if: (T) then B else B; T iff B; {T} if B B; V {> 1} if* B B; \
    V {> 1} iff* B; V <=> B B B; {V} <=> B B B; N times B; B times N; N times* B; L each B; L map B; \
    L filter {S T}; L reduce B; L pairwise B; L map_reduce B; L apply_each [B B]; V when B; V when* B; \
    V B dip; V B keep; V V B both; B eval; B @>a; B @>A; B @>c S @!c; B @>b L each b; B @>b T if b B; \
    0 @>i {i < N} while {i inc @>i S}; 0 @>j {j inc @>j S} until {j > N}; {T} while {S break}; \
    for: [{0 @>k} {k < N} {k inc @>k}] B; V case [[{> 1} B] [{S T} B]]; V match* [[1 B] [2 B]]; \
    V V -2 |> S <|; 1 |> S <|; V V 2 |> S <|; L V -2 |> a append b S <|; V -1 |> V W a <|; \
    L @>b b append V S prepend V @>b b; b W V @>b; (S); V + V; V * (V - V); W(V, V); W: V V; V W V; V W; V .W; V W V; \
    L @>b b append V @>b b; V init 'total'; 'total' free; {V} + {V}; def: 'W' [Any Any] B; \
    def: 'inc' [Int] B; def: 'if' [Int Any Any] B; def_immediate: 'W' [] B; 'W' free; def_sugar: 'w4'";

struct Generator(Random);

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.0.below(limit)
    }

    fn pick(&mut self, choices: &'static str, separator: char) -> &'static str {
        let choices: Vec<_> = choices.split(separator).collect();
        choices[self.below(choices.len())]
    }

    fn statements(&mut self, depth: usize) -> String {
        (0..self.below(3 + depth)).map(|_| self.statement(depth) + " ").collect()
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.below(if depth == 0 { 14 } else { 26 }) {
            0..=4 => self.pick(VALUES, ' ').into(),
            5..=7 => self.pick(IMMEDIATE, ' ').into(),
            8..=11 => self.pick("_ _ ._ ._ _:", ' ').replace('_', self.pick(MOVABLE, ' ')),
            12 => self.pick(JUMPS, ' ').into(),
            13 => WORDS[self.below(WORDS.len())].into(),
            _ => self.pick(TEMPLATES, ';').chars().map(|c| self.fill(c, depth - 1)).collect(),
        }
    }

    fn fill(&mut self, letter: char, depth: usize) -> String {
        match letter {
            'B' => format!("{{{}}}", self.statements(depth)),
            'S' => self.statements(depth),
            'T' => self.pick("true;false;dup > 1;depth % 2 = 0;a Int? nip;1 >bad < 2", ';').into(),
            'V' => self.pick(VALUES, ' ').into(),
            'L' => {
                self.pick("[1,2,3] [] {4,5} [2.5,-1] (1...3) (b,>list) ([1,2],>bad)", ' ').into()
            }
            'N' => self.below(4).to_string(),
            'W' => WORDS[self.below(WORDS.len())].into(),
            _ => letter.into(),
        }
    }

    fn program(&mut self) -> String {
        let mut program = String::new();
        for word in WORDS {
            let arity = [0, 1, 1, 2, 2, 3, 5][self.below(7)];
            for _ in 0..=self.below(2) {
                let types: Vec<_> = (0..arity).map(|_| self.pick(TYPES, ' ')).collect();
                let types = if self.below(8) == 0 { "Otherwise".into() } else { types.join(" ") };
                program += &format!("def: '{word}' [{types}] {{{}}}\n", self.statements(2));
            }
        }
        let body: String = (0..6).map(|_| self.statement(3) + "\n").collect();
        program + &format!("def: 'main' [] {{{body}}}\n1 2 3 4 5 6 3 times {{main 8 9}} a b c @*A")
    }
}

fn program(seed: u64) -> Option<Program> {
    if_modest(60, Generator(Random(seed)).program())
}

#[test]
fn the_interpreter_agrees_with_the_queue() {
    suite(INTERPRETED).check_generated(seeds(400), program);
}

#[test]
fn every_tier_agrees_with_the_queue() {
    suite(&Mode::ALL).check_generated(seeds(60), program).assert_compiled(Mode::EARLY, 30);
}

#[test]
fn the_queue_can_take_over_at_any_suspension() {
    check_handing_back(seeds(200), program);
}
