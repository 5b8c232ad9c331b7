//! Oforth in a Rust program, through the public interface alone.

use angort_oforth::{Budget, Error, ErrorKind, Interpreter, Jit, Options, Progress};
use angort_testkit::Captured;
use std::time::Duration;

const TIERS: [Jit; 2] = [Jit::Never, Jit::Hasty];
/// A test that waits this long has failed.
const AGES: &str = "100000000 sleep";

fn printing(options: Options) -> (Interpreter, Captured) {
    let printed = Captured::default();
    (options.output(printed.clone()).error_output(printed.clone()).build(), printed)
}

fn failure(oforth: &mut Interpreter, source: &str) -> String {
    oforth.run(source).unwrap_err().message().into()
}

fn resume(oforth: &mut Interpreter, budget: Budget) -> Progress {
    oforth.with(&mut ()).resume(budget).unwrap()
}

/// Starts a program, and runs it until it is waiting.
fn suspended(oforth: &mut Interpreter, source: &str) {
    oforth.with(&mut ()).start("program", source).unwrap();
    assert_eq!(resume(oforth, Budget::Steps(10_000)), Progress::Suspended);
}

#[test]
fn objects_are_copied_both_ways() {
    let mut oforth = Interpreter::new();
    oforth.run(": describe  dup class name \" \" + swap asString + ;").unwrap();
    assert_eq!(oforth.call::<String>("describe", 1.5).unwrap(), "Float 1.5");
    assert_eq!(oforth.call::<String>("describe", true).unwrap(), "Integer 1");
    assert_eq!(
        oforth.call::<String>("describe", vec![Some("é"), None]).unwrap(),
        "Array [é, null]"
    );
    assert!(!oforth.call::<bool>("mutable?", vec![1]).unwrap());
    assert_eq!(oforth.eval::<Vec<String>>("[ $a, String new 7 << ]").unwrap(), ["a", "7"]);
    assert_eq!(oforth.eval::<Vec<Option<f64>>>("1 null Pair new").unwrap(), [Some(1.0), None]);
    for (source, message) in [
        ("2 70 pow", "'eval' wanted an integer of up to 64 bits, but got 1180591620717411303424"),
        ("Object new", "'eval' wanted an integer of up to 64 bits, but got aObject"),
        ("", "'eval' wanted a value from the stack, but found the stack empty"),
    ] {
        assert_eq!(oforth.eval::<i64>(source).unwrap_err().message(), message);
    }
    let cycle = oforth.eval::<Vec<Vec<i64>>>("Array new dup dup add").unwrap_err();
    assert!(cycle.message().ends_with("but got an array"), "{cycle}");
}

#[test]
fn run_keeps_its_stack_which_eval_and_call_do_not_see() {
    let mut oforth = Interpreter::new();
    oforth.run("1 2").unwrap();
    assert_eq!(oforth.eval::<i64>(".depth").unwrap(), 0);
    assert_eq!(oforth.call::<i64>(".depth", (7, 8, 9)).unwrap(), 3);
    oforth.run("+ const: Sum").unwrap();
    assert_eq!(oforth.call::<i64>("Sum", ()).unwrap(), 3);
}

#[test]
fn an_error_has_its_place_and_leaves_nothing_half_defined() {
    let mut oforth = Interpreter::new();
    oforth.with(&mut ()).run_named("ratio.of", "\n: ratio( a b )  a b / ;").unwrap();
    let error = oforth.call::<i64>("ratio", (1, 0)).unwrap_err();
    let at = error.location().unwrap();
    assert_eq!((&*at.file, at.line, &*at.text), ("ratio.of", 2, "/"));
    assert_eq!(oforth.call::<()>("ration", ()).unwrap_err().message(), "'ration' is not defined");
    assert_eq!(failure(&mut oforth, ": f 1"), "what ':' begins here is never ended");
    oforth.call::<()>("begin", ()).unwrap();
    assert_eq!(oforth.eval::<i64>(": f 2 ; f").unwrap(), 2);
    assert_eq!(oforth.run("3 System.exit").unwrap_err().kind(), ErrorKind::Exit(3));
}

#[test]
fn a_call_finds_the_latest_function_or_method() {
    for jit in TIERS {
        let mut oforth: Interpreter = Options::new().jit(jit).build();
        oforth.run(": f 1 ;  Object virtual: kind 1 ;").unwrap();
        let both =
            |it: &mut Interpreter| ["f", "kind"].map(|name| it.call::<i64>(name, "s").unwrap());
        assert_eq!(both(&mut oforth), [1, 1]);
        oforth.run("forget: f  : f 2 ;  String method: kind 2 ;").unwrap();
        assert_eq!(both(&mut oforth), [2, 2]);
    }
}

#[test]
fn calls_leave_nothing_behind() {
    let mut oforth: Interpreter = Options::new().jit(Jit::Never).max_memory(1 << 20).build();
    oforth
        .run(": pair  | ch |  Channel new ->ch  #[ 1 ch send drop ] &  ch receive Pair new ;")
        .unwrap();
    let memory_after = |oforth: &mut Interpreter, calls| {
        for _ in 0..calls {
            assert_eq!(oforth.call::<Vec<i64>>("pair", 2).unwrap(), [2, 1]);
            assert_eq!(oforth.call::<i64>("size", "abc").unwrap(), 3);
            oforth.call::<i64>("/", (1, 0)).unwrap_err();
        }
        oforth.memory_used()
    };
    assert_eq!(memory_after(&mut oforth, 10), memory_after(&mut oforth, 2000));
}

#[test]
fn host_words_convert_fail_and_are_caught_on_each_tier() {
    for jit in TIERS {
        let mut oforth: Interpreter<Vec<String>> = Options::new().jit(jit).build();
        oforth
            .word("note", "(s --)", |notes: &mut Vec<String>, text: String| notes.push(text))
            .unwrap();
        oforth.word("divide", "(m n -- q r)", |m: i64, n: i64| (m / n, m % n)).unwrap();
        oforth.word("refuse", "(--)", || Err::<(), _>(Error::new("not today"))).unwrap();
        let program = "
            : attempt( r )  | e |  try: e [ r perform ] when: [ e message note ] ;
            0 50 loop: i [ divide( i, 7 ) + + ] >string note
            #refuse attempt  #[ 1 0 divide ] attempt  #[ 5 note ] attempt  #note attempt
            #[ \"from a task\" note ] &";
        let mut notes = Vec::new();
        oforth.with(&mut notes).run(program).unwrap();
        let expected = [
            "309",
            "not today",
            "'divide' panicked: attempt to divide by zero",
            "'note' wanted a string, but got 5",
            "'perform' wanted a value from the stack, but found the stack empty",
            "from a task",
        ];
        assert_eq!(notes, expected);
    }
}

#[test]
fn a_host_word_hides_optional_words_and_gives_way_to_the_programs() {
    let (mut oforth, printed) = printing(Options::new());
    for name in ["seven", "gcd", "area"] {
        oforth.word(name, "(-- n) Seven.", || 7).unwrap();
    }
    oforth.run("seven . gcd .  : before seven ;  : seven 8 ;  seven . before .").unwrap();
    oforth.run("Float method: area 9 ;  0.5 area .  $other area . drop  ??gcd").unwrap();
    oforth.run("import: math  4 6 gcd .").unwrap();
    assert_eq!(printed.text(), "7 7 8 7 9 7 gcd: (-- n) Seven.\n2 ");
    for name in ["dup", "", "two words", "12", "#x", "f(", "\\"] {
        assert!(oforth.word(name, "", || ()).is_err(), "{name}");
    }
}

#[test]
fn a_budget_ends_a_loop_or_a_wait_of_any_task() {
    let waits = ["begin again", AGES, "#[ begin again ] &", &format!("#[ {AGES} ] &")];
    for budget in [Budget::Steps(1), Budget::Steps(1000), Budget::Time(Duration::from_millis(1))] {
        for program in waits {
            let mut oforth = Interpreter::new();
            oforth.with(&mut ()).start("program", program).unwrap();
            for _ in 0..20 {
                assert_eq!(resume(&mut oforth, budget), Progress::Suspended, "{program}");
            }
            oforth.with(&mut ()).cancel();
            assert_eq!(oforth.eval::<i64>("1 sleep 2").unwrap(), 2);
        }
    }
}

#[test]
fn a_budget_of_one_step_lets_every_task_run() {
    let (mut oforth, printed) = printing(Options::new());
    let program = ": main | ch | Channel new ->ch  #[ 5 ch send drop ] &
        begin ch select( Resource.READ ) until  ch receive . ;  main";
    oforth.with(&mut ()).start("program", program).unwrap();
    assert!((0..1000).any(|_| resume(&mut oforth, Budget::Steps(1)) == Progress::Finished));
    assert_eq!(printed.text(), "5 ");
}

#[test]
fn code_runs_beside_a_waiting_program_and_can_wake_it() {
    let (mut oforth, printed) = printing(Options::new());
    let program = "Channel new const: Inbox  : post  Inbox send ;  tvar: State  4 to State
        1 Inbox receiveTimeout( 100000000000 ) drop + .";
    suspended(&mut oforth, program);
    assert_eq!(oforth.eval::<i64>("yield State .depth +").unwrap(), 5);
    let message = failure(&mut oforth, "Inbox receive");
    assert_eq!(message, "'receive' cannot wait while the program is suspended");
    assert_eq!(resume(&mut oforth, Budget::Steps(1000)), Progress::Suspended);
    assert!(oforth.call::<bool>("post", 41).unwrap());
    assert_eq!(resume(&mut oforth, Budget::Unlimited), Progress::Finished);
    assert_eq!(printed.text(), "42 ");
}

#[test]
fn code_runs_beside_a_program_at_any_point_of_its_reading() {
    let (mut oforth, printed) = printing(Options::new());
    let program = ": now  3 #[ ] times ; immediate
        : f( n )  [ 1, now \"2 now\" evaluate ] max( now n ) ;  #[ now 7 ] perform .  [ 0 ] f .";
    oforth.with(&mut ()).start("program", program).unwrap();
    while resume(&mut oforth, Budget::Steps(1)) == Progress::Suspended {
        assert_eq!(oforth.eval::<i64>("0 3 loop: i [ i + ]").unwrap(), 6);
        assert_eq!(failure(&mut oforth, "[ n"), "'n' is not defined");
    }
    assert_eq!(printed.text(), "7 [1, 2] ");
}

#[test]
fn a_failed_task_fails_the_call_that_it_ran_in_and_no_other() {
    let (mut oforth, printed) = printing(Options::new());
    assert_eq!(failure(&mut oforth, "#[ \"first\" abort ] &  #[ \"second\" abort ] &"), "first");
    assert!(printed.text().contains("second"));
    oforth.run("").unwrap();
}

#[test]
fn limits_cannot_be_caught_and_leave_the_interpreter_usable() {
    let limits = [
        (Options::new().max_memory(1 << 20), "Array new begin dup add( 1 ) again"),
        (Options::new().timeout(Duration::from_millis(50)), "begin again"),
        (Options::new().timeout(Duration::from_millis(50)), AGES),
    ];
    for (options, excess) in limits {
        for start in ["perform", "dup & &"] {
            let mut oforth: Interpreter = options.build();
            let program = format!("#[ try: e [ {excess} ] when: [ ] ] {start}");
            assert!(oforth.run(&program).unwrap_err().is_limit(), "{program}");
            // No task is left to keep a program from ending.
            oforth.with(&mut ()).start("nothing", "").unwrap();
            let progress = oforth.with(&mut ()).resume(Budget::Steps(100));
            assert!(progress.is_ok_and(|it| it == Progress::Finished), "{program}");
        }
    }
}

#[test]
fn an_interrupt_stops_a_call_and_its_tasks() {
    for work in ["begin again", AGES, "#[ begin again ] &"] {
        let mut oforth = Interpreter::new();
        let interrupter = oforth.interrupter();
        oforth
            .word("alarm", "(--)", move || {
                let interrupter = interrupter.clone();
                std::thread::spawn(move || interrupter.interrupt());
            })
            .unwrap();
        oforth.run(&format!(": work  alarm {work} ;")).unwrap();
        assert_eq!(oforth.call::<()>("work", ()).unwrap_err().kind(), ErrorKind::Interrupted);
        assert_eq!(oforth.eval::<i64>("1 sleep 2").unwrap(), 2);
    }
}

#[test]
fn a_sandbox_says_what_it_lacks() {
    let mut oforth: Interpreter = Options::new().sandboxed().arguments(["a"]).build();
    for (source, what) in [
        ("\"HOME\" getEnv", "'getEnv'"),
        (": f  LIBC ;", "'LIBC'"),
        ("\"x\" File new", "'new' for File"),
        ("\"x\" load", "'load' for String"),
    ] {
        assert_eq!(failure(&mut oforth, source), format!("{what} is not available in a sandbox"));
    }
    assert_eq!(failure(&mut oforth, "nowhere"), "'nowhere' is not defined");
    assert_eq!(oforth.eval::<Vec<String>>(": getEnv System.ARGS ; getEnv").unwrap(), ["a"]);
}
