//! Seeded random programs, which must do the same in every mode.
//!
//! They aim at the optimiser: types that change in hot loops, overflow, redefinition, exceptions,
//! closures, generators and uneven stacks. `SEEDS=0..5000 cargo test generated` runs more of them.

use crate::runner::suite;
use angort::Jit;
use angort_testkit::grammar::seeds;
use angort_testkit::{Mode, Program};
use std::fmt::Write;

const WORDS: usize = 4;

/// `N` is a number, `L` a list, `R` a record, `B` statements and `C` a condition; `v` is a numeric variable,
/// and `w` a word defined earlier.
const NUMBERS: &[&str] = &[
    "N N +",
    "N N -",
    "N N *",
    "N N /",
    "N toint N toint %",
    "N dup *",
    "N N swap -",
    "N N over * +",
    "N N drop",
    "N neg",
    "N abs",
    "N inc",
    "N dec",
    "N toint",
    "N tolong",
    "N tofloat",
    "N todouble",
    "N floor",
    "N abs sqrt",
    "N N cmp",
    "N N max",
    "N N min",
    "N N band",
    "N N bxor",
    "N 3 shiftleft",
    "N N shiftright",
    "C",
    "C if N else N then",
    "L len",
    "N toint abs 3 % L get",
    "L fst",
    "L third",
    "?h?`x",
    "?h?`y",
    "N toint 4 % ?h get",
    "?s len",
    "?s asc",
    "N toint abs 140 % chr asc",
    "?s 0 N toint abs 11 % substr ?s 9 head cmp",
    "N N fmod",
    "[N,N,N] max",
    "N N w",
    "N N ?w@",
    "N (|z:| ?z N +)@",
    "N ?f@",
    "?g@",
    "0 L (+) reduce",
    "N L (|p,q:| ?p ?q - N +) reduce",
    "L (N <) any",
    "?l pop",
    "?l shift",
    "try N catchall clear 7 endtry",
    "cases C if N case C if N case N otherwise",
    "N (|d:| ?d 0 > ?d 4 < and if ?d 1 - recurse ?d + else 1 then)@",
    "i",
    "iidx",
    "N sin",
    "N N pow",
    "N 2 pow",
    "N toint abs 3 % ?s get len",
    "0 ?h each {ival type `integer = + i isnone +}",
    "0 N abs 2 min 2.5 0.7 frange each {i +}",
    "[% `a 1, `b N, `c ?l, `d 4, `e N, `b 6] dup ?`e swap len +",
    "[N] \"1 +\" eval",
    "gc gccount",
    "?l gc rct",
    "?p?`x",
    "R?`y",
    "R dup ?`x swap ?`y -",
    "R ?`o len",
    "R gc rct",
    "[N,N] snd",
    "[N,?s,?l] dup len swap third len +",
    "0 N toint 5 % 3 range each {i +}",
];
const CONDITIONS: &[&str] = &[
    "N N <",
    "N N >=",
    "N N =",
    "N N !=",
    "N not",
    "N isnone",
    "C C and",
    "C C or",
    "N toint 2 %",
    "N type `integer =",
    "?s \"a\" >",
    "N L in",
    "?s 'abc' =",
    "?s N toint + ?s N toint + <=",
    "?s N toint + ?s 1 + =",
    "1 ?s get 'b' !=",
];
const LISTS: &[&str] = &[
    "?l",
    "?l",
    "[N,N,N]",
    "[]",
    "L (N +) map",
    "L (N <) filter",
    "L L + 5 head",
    "3 (N *) map",
    "L L (-) zipWith",
    "L clone dup (cmp) fsort",
    "L ?f map",
    "[] 3 each {N,}",
    "?h (tolong) map",
];
/// Records, most of which machine code need never allocate.
const RECORDS: &[&str] = &[
    "?p",
    "[% `x N, `y N, `o ?l]",
    "[% `x ?p?`y, `y ?p?`x N +, `o ?s]",
    "[% `y N, `x 1, `o [N]]",
    "C if R else R then",
    "R dup N swap!`x",
    "R (|r:| [% `x ?r?`x inc, `y ?r?`y, `o ?r?`o])@",
];
const STATEMENTS: &[&str] = &[
    "R !p",
    "R !p",
    "5 each {R !p N !v}",
    "N ?p!`y",
    "L ?p!`o",
    "R ?h!`r",
    "R R !p 2 swap!`x ?p?`x .",
    "?p show .",
    "1 4 range each {B}",
    "2 N toint 4 % range dup each {i . B} each {i .}",
    "N !v",
    "N !v",
    "N !v",
    "!+v",
    "N .",
    "L show .",
    "C if B then",
    "C if B else B then",
    "4 each {B}",
    "-3 each {B C ifleave}",
    "L 4 head each {B}",
    "1 9 3 srange each {B}",
    "0 1 0.4 frange each {B}",
    "'ab' each {B}",
    "?h clone each {B}",
    "?h each {i . B}",
    "?s each {i . C ifleave}",
    "C if 'aé' ?s + !s then",
    "1 0 -0.4 frange each {i .}",
    "0 {inc dup 3 > ifleave B} drop",
    "N ?l push",
    "N N toint abs 4 % ?l set",
    "L 6 head !l",
    "N ?h!`x",
    "N ?h!`y",
    "`x ?h remove drop",
    "N N toint 4 % ?h set",
    "[% `y N, `x N] !h",
    "?s N toint + 9 tail !s",
    "N toint 0 ?s set",
    "?s .",
    "try B catchall . drop endtry",
    "try B C if N `odd throw then catch:odd drop . endtry",
    "(N +) !f",
    "(|z:| ?z N * !v ?z) !f",
    "?neg !f",
    "(|:n| 0 !n {3 each {?n i + yield} N !n}) !g",
    "3 each {N} + + !v",
    "C if N then ct . clear",
    "C if none !v then",
    "C if [?l] !v then",
    "?l ?h!`l ?h ?l push ?l pop drop",
    "(B)@",
    "?w !Other",
    "N N Other !v",
    "C if N stop then",
];
const LEAVES: &[&str] = &[
    "?v",
    "?v",
    "?v",
    "?v",
    "0",
    "1",
    "2",
    "-1",
    "7",
    "2147483647",
    "3l",
    "9223372036854775807l",
    "0.5",
    "-2.5l",
    "1e20",
];
const VARIABLES: &[&str] = &["a", "b", "c", "Total"];

struct Generator {
    state: u64,
    /// How many words may be called.
    defined: usize,
    text: String,
}

impl Generator {
    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % limit
    }

    fn pick(&mut self, choices: &[&'static str], depth: usize) {
        let choice = choices[self.below(choices.len())];
        self.expand(choice, depth.saturating_sub(1));
    }

    fn expand(&mut self, pattern: &str, depth: usize) {
        let is_letter = |at: usize| pattern.as_bytes().get(at).is_some_and(u8::is_ascii_alphabetic);
        for (at, c) in pattern.char_indices() {
            match c {
                _ if is_letter(at.wrapping_sub(1)) || is_letter(at + 1) => self.text.push(c),
                'N' if depth == 0 || self.below(3) == 0 => self.pick(LEAVES, 0),
                'N' => self.pick(NUMBERS, depth),
                'C' => self.pick(if depth == 0 { &CONDITIONS[..4] } else { CONDITIONS }, depth),
                'L' => self.pick(if depth == 0 { &LISTS[..3] } else { LISTS }, depth),
                'R' => self.pick(if depth == 0 { &RECORDS[..4] } else { RECORDS }, depth),
                'B' => (0..=self.below(2)).for_each(|_| {
                    self.pick(if depth == 0 { &STATEMENTS[..5] } else { STATEMENTS }, depth);
                    self.text.push(' ');
                }),
                'v' => self.pick(VARIABLES, 0),
                'w' => {
                    let word = self.below(self.defined + 1);
                    _ = write!(self.text, "word{word}");
                }
                _ => self.text.push(c),
            }
        }
    }

    fn define(&mut self, word: usize) {
        self.defined = word - 1;
        _ = writeln!(self.text, ":word{word} |a,b:c,l,h,s,f,g,p| ?word0 !Other");
        self.text.push_str("1 !c [1,2.5,3l] !l [% `x 1, `y 2] !h 'abc' !s (1 +) !f (5) !g\n");
        self.text.push_str("[% `x 1, `y 2, `o 'o'] !p\n");
        // Only the last word may call one with loops, which keeps the running time bounded.
        self.defined = if word == WORDS { word - 1 } else { 0 };
        self.expand("B\n try B catchall . drop endtry\n B N;\n", 3);
    }

    /// Calls each word some times, with arguments whose type may change on the way.
    fn call_all(&mut self, times: usize) {
        for word in 1..=WORDS {
            let argument = ["i", "i", "i 9 > if 0.5 else i then", "i 1000000000 *"][self.below(4)];
            _ = writeln!(
                self.text,
                "{times} each {{try {argument} 3 word{word} . catchall . . endtry ct . clear}} 0 !Total"
            );
        }
    }

    /// With the words defined.
    fn new(seed: u64) -> Generator {
        let text = "0 !Total none !Other :word0 |a,b:| ?a ?b -;\n".into();
        let mut generator =
            Generator { state: seed.wrapping_mul(0x9e37_79b9_7f4a_7c15), defined: 0, text };
        (1..=WORDS).for_each(|word| generator.define(word));
        generator
    }
}

fn program(seed: u64) -> Program {
    let mut generator = Generator::new(seed);
    generator.call_all(14);
    generator.text.push_str(":word0 |a,b:| ?b ?a todouble *;\n");
    generator.define(1);
    generator.call_all(14);
    Program::new("generated", generator.text)
}

#[test]
fn every_mode_agrees() {
    let mut suite = suite();
    // Too little of these is hot. The next test sees to that mode.
    suite.modes.retain(|mode| mode.jit != Jit::Hot);
    let tally = suite.check_generated(seeds(10), |seed| Some(program(seed)));
    for agreement in &tally.0 {
        assert_eq!(agreement.outcome.failure, None);
    }
    tally.assert_compiled(Mode::EARLY, 100);
}

#[test]
fn the_shipped_policy_agrees() {
    suite().check_hot(seeds(4), WORDS, |seed| {
        let mut generator = Generator::new(seed);
        let definitions = std::mem::take(&mut generator.text);
        generator.call_all(100);
        (Program::new("generated", definitions), generator.text)
    });
}
