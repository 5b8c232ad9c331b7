//! Evaluation, conditions, loops and ways out of them.

use super::{Section, Steps};
use crate::data::word::Word;
use crate::runtime::queue::control::Control::*;
use crate::runtime::queue::step::Mark;
use crate::runtime::{HasRuntime, errors, log};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};

pub static WORDS: Section = words! { "Control flow";
    "eval": "... action -- ...", "Runs a block or a word. Anything else stays on the stack.",
        "4 {* 2} eval" => "8", [ANY] Control(Eval);
    "if": "... test yes no -- ...", "Evaluates yes or no. A block as the test is evaluated first.",
        "3 > 4 if {'more'} {'less'}" => "'less'",
        [BOOL, ANY, ANY] Control(Branch), [BLOCKY, ANY, ANY] Control(Test { copies: false });
    "if*": "... a test yes no -- a ...", "As `if`, but a block as the test works on a copy of a.",
        "8 {> 5} if* {- 5} {+ 5}" => "3",
        [BOOL, ANY, ANY] Control(Branch), [BLOCKY, ANY, ANY] Control(Test { copies: true });
    "iff": "... test yes -- ...", "As `if`, with nothing to do when the test fails.",
        "2 < 3 iff {'yes'}" => "'yes'",
        [BOOL, ANY] Control(Branch), [BLOCKY, ANY] Control(Test { copies: false });
    "iff*": "... a test yes -- ...", "As `iff`, but after a block as the test, a is pushed again for yes.",
        "8 {> 5} iff* {* 2} 1 {> 5} iff* {* 2}" => "16",
        [BOOL, ANY] Control(Branch), [BLOCKY, ANY] Control(TestKeeping);
    "<=>": "... n negative zero positive -- ...", "Evaluates one of three actions by the sign of n.",
        "-3 <=> {'below'} {'level'} {'above'}" => "'below'",
        [NUM, ANY, ANY, ANY] Control(Sign), [BLOCKY, ANY, ANY, ANY] Control(Test { copies: false });
    "when" system: "... a action -- ...", "Runs the action if `>bool` finds a true.",
        "'x' when {1} '' when {2}" => "1", [ANY, EXECUTABLE] Control(When { keeps: false });
    "when*" system: "... a action -- ...", "As `when`, but the action is given a.",
        "42 when* {dup .+}" => "84", [ANY, EXECUTABLE] Control(When { keeps: true });
    "case" system: "... a pairs -- ...",
        "Runs the action of the first pair whose test is true of a. With none, gives a as bad.",
        "7 case [[{< 5} {'few'}] [{< 9} {'some'}]]" => "'some'",
        [ANY, COLL] Control(Case { by_equality: false, keeps_subject: false });
    "case*" system: "... a pairs -- ...", "As `case`, but the action is given a.",
        "7 case* [[{< 5} {+ 1}] [{< 9} {* 2}]]" => "14",
        [ANY, COLL] Control(Case { by_equality: false, keeps_subject: true });
    "match" system: "... a pairs -- ...",
        "Runs the action of the first pair whose key is `==` to a. With none, gives a as bad.",
        "2 match [[1 {'one'}] [2 {'two'}]]" => "'two'",
        [ANY, COLL] Control(Case { by_equality: true, keeps_subject: false });
    "match*" system: "... a pairs -- ...", "As `match`, but the action is given a.",
        "2 match* [[1 {+ 1}] [2 {* 5}]]" => "10",
        [ANY, COLL] Control(Case { by_equality: true, keeps_subject: true });
    "dip" immediate system: "... a action -- ... a", "Runs the action with a out of the way.",
        "1 2 {* 10} dip" => "10 2", [ANY, EXECUTABLE] Control(Dip);
    "keep" immediate system: "... a action -- ... a", "Runs the action on a, and then pushes a again.",
        "2 {* 10} keep" => "20 2", [ANY, EXECUTABLE] Control(Keep);
    "both" immediate system: "... a b action -- ...", "Runs the action on a, and then on b.",
        "3 4 {inc} both" => "4 5", [ANY, ANY, EXECUTABLE] Control(Both);
    "while" system: "... test body -- ...", "Runs the body for as long as the test gives true.",
        "1 {dup < 20} while {* 3}" => "27", [BOOL | BLOCKY, EXECUTABLE] Control(While);
    "until" system: "... body test -- ...", "Runs the body, and again until the test gives true.",
        "50 {* 3} until {dup > 20}" => "150", [EXECUTABLE, BOOL | BLOCKY] Control(Until);
    "for" system: "... parts body -- ...",
        "Of three parts, runs the first, and then the body and the third while the second holds.",
        "for: [{1} {dup < 4} {inc}] {dup}" => "1 2 3 4", [COLL, EXECUTABLE] Control(For);
    "times" system: "... n body -- ...", "Runs the body n times. The arguments may be either way round.",
        "1 3 times {* 2}" => "8",
        [INT, EXECUTABLE] Control(Times { count_at: 0, pushes_count: false }),
        [EXECUTABLE, INT] Control(Times { count_at: 1, pushes_count: false });
    "times*" system: "... n body -- ...", "As `times`, but gives the body the count, from n down to 1.",
        "3 times* {* 10}" => "30 20 10",
        [INT, EXECUTABLE] Control(Times { count_at: 0, pushes_count: true }),
        [EXECUTABLE, INT] Control(Times { count_at: 1, pushes_count: true });
    "break" immediate: "--", "Leaves the innermost loop, or the definition if that ends sooner.",
        "0 true while {inc dup = 3 iff {break}}" => "3", [] Skip(Mark::Loop);
    "continue" immediate: "--", "Goes on to the next round of the innermost loop.",
        "3 times* {dup = 2 iff {continue} * 10}" => "30 2 10", [] Skip(Mark::Round);
    "exit" immediate: "--", "Skips to the next `end`, or the end of the definition or file.",
        "1 exit 2 end 3" => "1 3", [] Skip(Mark::End);
    "end" immediate: "--", "Marks where `exit`, `break` and `continue` stop skipping.",
        "1 end break 2 end 3" => "1 3", [] Marker(Mark::End);
    "_end_" immediate: "--", "The same as `end`.", "1 _end_ exit 2 _end_ 3" => "1 3", [] Marker(Mark::End);
    "_end_proc_" immediate: "--", "The same as `end`. Every definition acts as if it ended with one.",
        "1 _end_proc_ exit 2 _end_proc_ 3" => "1 3", [] Marker(Mark::End);
    "_end_loop_" immediate: "--", "Marks where `break` and `continue` stop, in a loop of your own.",
        "1 _end_loop_ break 2 _end_loop_ 3" => "1 3", [] Marker(Mark::Loop);
    "_begin_loop_" immediate: "--", "Marks where `continue` stops, in a loop of your own.",
        "1 _begin_loop_ continue 2 _begin_loop_ 3" => "1 3", [] Marker(Mark::Round);
    "halt" immediate: "--", "Ends the program. The prompt goes on.",
        "1 halt 2" => "1", [] Rewrite(halt);
    "fail" immediate: "--", "Logs an error and ends the program. The prompt goes on.",
        "1 fail 2" => "1", [] Rewrite(fail);
    "quit" immediate: "--", "Ends the program and the prompt.",
        "1 quit 2" => "1", [] Open(|vm, _| Err(Error::exit(log::conclude(vm)?)));
};

fn halt(vm: &mut Vm, _: Word, _: &[Value]) -> Result<Steps> {
    let runtime = vm.runtime_mut();
    runtime.queue.clear();
    runtime.dictionary.namespace = None;
    // Piped input is one program, and the rest of it must not run either.
    if runtime.queue.is_open_ended { Err(Error::exit(0)) } else { Ok(Vec::new()) }
}

fn fail(vm: &mut Vm, word: Word, args: &[Value]) -> Result<Steps> {
    log::settle(vm, errors::trouble("ended the program"), word)?;
    halt(vm, word, args)
}
