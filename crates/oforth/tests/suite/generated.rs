//! Seeded random programs, which must do the same on every tier, however often they are pre-empted.
//!
//! They aim at the optimiser: types that change in hot loops, overflow into big integers, methods
//! that are replaced, exceptions, closures and tasks. `SEEDS=0..500` runs more of them.

use crate::runner::suite;
use angort_testkit::grammar::{Random, Rule, seeds};
use angort_testkit::{Mode, Program};

/// `V` is a local, `N` a number, `C` a condition, `L` a collection, `O` an object, `B` statements,
/// `X` an argument, and `D` a method that takes the place of another. `W` is a word defined earlier.
const RULES: &[Rule] = &[
    Rule { letter: 'V', simple: &["a", "b", "c"], nested: &[] },
    Rule {
        letter: 'N',
        simple: &[
            "V",
            "V",
            "V",
            "V",
            "i",
            "Total",
            "0",
            "1",
            "-1",
            "7",
            "3037000500",
            "9223372036854775807",
            "-9223372036854775808",
            "0.5",
        ],
        nested: &[
            "N N +",
            "N N -",
            "N N *",
            "N N /",
            "N N mod",
            "N N /mod +",
            "N sq",
            "N N swap -",
            "N N over * +",
            "N N N rot - +",
            "N N 2 pick - +",
            "N neg",
            "N abs",
            "N 1+",
            "N 1-",
            "N >integer",
            "N >float",
            "N floor",
            "N abs sqrt",
            "N 3 pow",
            "N N max",
            "N N min",
            "N N bitAnd",
            "N N bitXor",
            "N bitLeft( 31 )",
            "N bitRight( 2 )",
            "C",
            "C ifTrue: [ N ] else: [ N ]",
            "L size",
            "L sum",
            "L at( N 3 mod abs 1+ )",
            "L reduce( #[ - N + ] )",
            "0 L apply( #+ )",
            "l pop",
            "s size",
            "s at( 2 )",
            "h at( N 3 mod )",
            "O area",
            "O area",
            "o get",
            "N weight",
            "L weight",
            "N N W",
            "W( N, N )",
            "N f perform",
            "N #[ N + ] perform",
            "N 2 #[ 3 * ] times",
            "N #- curry N swap perform",
            "try: e [ N ] when: [ 7 ]",
            "N \"1 +\" evaluate",
            "N ch send drop ch receive",
            "N yield",
            "N N Pair new second",
        ],
    },
    Rule {
        letter: 'C',
        simple: &["N N <", "N N >=", "N N ==", "N N =", "i odd?"],
        nested: &[
            "N N <",
            "N N <>",
            "N not",
            "N null?",
            "C C and",
            "C C or",
            "N even?",
            "N is?( Integer )",
            "O kindOf?( Round )",
            "L include?( N )",
            "L L ==",
            "s \"ab\" >",
            "N between( 0, 9 )",
        ],
    },
    Rule {
        letter: 'L',
        simple: &["l", "l", "[ N, N, N ]", "3 seq"],
        nested: &[
            "[ ]",
            "L map( #[ N + ] )",
            "L filter( #[ N < ] )",
            "L L + left( 5 )",
            "L L zipWith( #- )",
            "L sort",
            "L reverse",
            "L map( f )",
            "N N Pair new",
            "h values",
            "s >array",
        ],
    },
    Rule {
        letter: 'O',
        simple: &["o", "o", "N Shape new", "N Square new", "N Round new"],
        nested: &["C ifTrue: [ O ] else: [ O ]", "O"],
    },
    Rule {
        letter: 'B',
        simple: &[
            "N tame ->V",
            "N tame ->V",
            "a 1+ ->a",
            "b 1000003 * ->b",
            "N note",
            "N tame to Total",
        ],
        nested: &[
            "B B",
            "B B",
            "B B B",
            "L note",
            "C ifTrue: [ B ]",
            "C if B else B then",
            "4 loop: i [ B ]",
            "-1 2 for: i [ C ifTrue: [ continue ] B C ifTrue: [ break ] ]",
            "1 0 -0.4 step: i [ B ]",
            "9223372036854775806 9223372036854775808 for: i [ B ]",
            "L left( 4 ) forEach: i [ B ]",
            "\"aé\" forEach: i [ B ]",
            "0 ->k while ( k 3 < ) [ k 1+ ->k B ]",
            "N tame l add",
            "l put( N 3 mod abs 1+, N tame )",
            "L left( 6 ) map( #tame ) >array ->l",
            "h put( N 3 mod, N tame )",
            "h remove( 1 ) note",
            "s N + right( 5 ) ->s",
            "O ->o",
            "N tame o set",
            "o freeze",
            "l freeze",
            "O to Kept",
            "[ l, o ] to Kept",
            "l l add l pop drop",
            "Array new dup dup add to Kept",
            "#[ V * ] ->f",
            "#[ c + tame dup ->c ] ->f",
            "#neg ->f",
            "#[ B ] perform",
            "try: e [ B ] when: [ e note ]",
            "try: e [ B C ifTrue: [ \"odd\" N Odd throw ] ] when: [ e object note ]",
            "3 loop: i [ N ] + + note",
            "C ifTrue: [ N ] .depth note",
            "C ifTrue: [ null ->V ]",
            "C ifTrue: [ s ->V ]",
            "C ifTrue: [ N return ]",
        ],
    },
    Rule {
        letter: 'X',
        simple: &[
            "i",
            "i 9 > ifTrue: [ 0.5 ] else: [ i ]",
            "i 1000000000000000000 *",
            "i 12 == ifTrue: [ null ] else: [ i ]",
        ],
        nested: &[],
    },
    Rule {
        letter: 'D',
        simple: &[
            "Square method: area  self get sq ;",
            "Integer method: weight  self 2 mod ;",
            "Array method: weight  self size ;",
            "Integer method: sq  self 3 * ;",
            "Integer method: abs  self ;",
            "Float method: floor  0 ;",
            "Array method: sum  self size ;",
            "Array method: forEachNext  ifNull: [ 1 5 true ] else: [ false ] ;",
            "Null method: doesNotUnderstand  drop 0 ;",
        ],
        nested: &[],
    },
];

/// `tame` keeps what is stored from growing without end. Each task has its own log, so that the
/// order in which tasks run cannot show.
const PRELUDE: &str = "
    tvar: Total  tvar: Kept  tvar: Log  tvar: One  tvar: Two  2 90 pow const: Most
    : tame  dup is?( Integer ) ifTrue: [ Most mod ] ;
    : note  dup kindOf?( Collection ) ifTrue: [ left( 6 ) ] Log swap << BL <<c drop ;
    : logged( r )  0 to Total  String new to Log  r perform  Log asString ;
    : begun( r )  | ch | Channel new ->ch  #[ r logged ch send drop ] &  ch ;
    Exception Class new: Odd
    Object virtual: weight  1 ;
    Object Class new: Shape( mutable n )
    m: initialize  := n ;  m: set  := n ;  m: get  @n ;  Shape virtual: area  @n 2 * ;
    Shape Class new: Square  Square virtual: area  3 ;
    Shape Class new: Round  m: area  super area 0.5 + ;
    : word0  - ;";

const WORD: &str = "( a b )  | c e f h i k l o s ch |
    1 ->c  0 ->i  #1+ ->f  Hash new dup put( 0, 2 ) ->h  [ 1, 2.5, 3 ] >array ->l  2 Shape new ->o
    \"abc\" ->s  Channel new ->ch
    try: e [ B B ] when: [ e note ]
    try: e [ B B ] when: [ e note ]
    B
    N ;";

const DRIVER: &str =
    "| e i | 14 loop: i [ try: e [ X 3 W note ] when: [ e note ] .depth note clr ] ;";

const ROUND: &str = "#drive1 begun to One  #drive2 begun to Two  #drive3 logged .cr
    One receive .cr  Two receive .cr";

/// Definitions, and changes to make to them once they have run.
fn definitions(seed: u64) -> (String, String) {
    let mut random = Random(seed);
    let mut define = |name: &str, pattern: &str, callee: usize| {
        let body = random.expand(RULES, pattern, 3).replace(" W", &format!(" word{callee}"));
        format!("{name} {body}\n")
    };
    let mut definitions = format!("{PRELUDE}\n");
    // Only the last word may call one with loops, which keeps the running time bounded.
    for (word, callee) in [(1, 0), (2, 0), (3, 1)] {
        definitions += &define(&format!(": word{word}"), WORD, callee);
        definitions += &define(&format!(": drive{word}"), DRIVER, word);
    }
    let changes = define("", "D", 0) + "forget: word0  : word0  * ;  forget: word1\n";
    let changes = changes + &define(": word1", WORD, 0) + "forget: drive1\n";
    let changes = changes + &define(": drive1", DRIVER, 1);
    (definitions, changes)
}

#[test]
fn every_mode_agrees() {
    let tally = suite().check_generated(seeds(3), |seed| {
        let (definitions, changes) = definitions(seed);
        let sequels = [ROUND, &changes, ROUND, "\"the end\" . null $x word3 1 0 /"];
        let sequels = sequels.map(String::from).into();
        Some(Program { sequels, ..Program::new("generated", definitions) })
    });
    for agreement in &tally.0 {
        let outcome = &agreement.outcome;
        let fails_at_end = outcome.output.contains("the end") && outcome.failure.is_some();
        assert!(fails_at_end, "only the last text should fail: {outcome:#?}");
    }
    tally.assert_compiled(Mode::EARLY, 100);
}

#[test]
fn the_shipped_policy_agrees() {
    suite().check_hot(seeds(2), 5, |seed| {
        (Program::new("generated", definitions(seed).0), ROUND.into())
    });
}
