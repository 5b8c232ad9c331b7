//! The sandbox, the memory limit, interrupts and files.

use crate::runner::{
    interpret, interpreter, run, run_with, sandboxed, with_little_memory, with_workers, words,
};
use angort_engine::error::Cause;
use angort_frontend::{Config, Frontend};
use angort_oforth::{Oforth, Settings};

#[test]
fn a_sandbox_lacks_whatever_reaches_outside() {
    let in_sandbox = |program: &str| run_with(program, sandboxed(), Settings::default());
    let names = "file: newMode getEnv _byteAt _intPut _>string exist? File.list File.makeFolder \
        File.remove File.rename System.run System.runWith";
    for name in names.split(' ') {
        let program = format!("DEFINED: {name} print");
        assert_eq!([in_sandbox(&program), run(&program)], ["0", "1"], "{name}");
    }
    for program in ["\"x\" File new", "\"x\" load", "\"true\" cmd", "import: shapes"] {
        let paths = vec![angort_testkit::repository().join("tests/oforth")];
        assert!(
            run_with(program, sandboxed(), Settings { paths, ..Settings::default() })
                .starts_with("\nerror"),
            "{program}"
        );
    }
    assert_eq!(in_sandbox("import: mapping  [ 2 ] mapParallel( #sq ) print"), "[4]");
}

#[test]
fn every_way_of_growing_meets_the_memory_limit() {
    for program in [
        "Array new begin dup add( 1 ) again",
        "1000000000 0 Array newWith",
        "String new begin \"0123456789abcdef0123456789abcdef\" << again",
        "\"x\" begin dup + again",
        "System.Out 1 <<w( 1000000000 )",
        "Buffer new put( 1000000000, 1 )",
        "2 200000000 pow",
        "begin #[ 100000 sleep ] & again",
        "0 begin 1+ dup >string >symbol drop again",
        "1000000000 Channel newSize begin dup send( 1 ) drop again",
    ] {
        let output = run_with(program, with_little_memory(), Settings::default());
        assert!(output.contains("out of memory"), "{program}: {output}");
    }
}

#[test]
fn the_memory_limit_holds_between_workers_and_says_so() {
    let large = "20000 0 Array newWith dup freeze const: Large";
    for program in [
        "4 #[ #[ Array new begin dup add( 1 ) again ] & ] times  begin again",
        "1000000 Channel newSize begin dup send( Large ) drop again",
        ": f( x ) begin #[ x drop begin again ] & again ;  Large f",
    ] {
        let output = run_with(&format!("{large} {program}"), with_little_memory(), with_workers(2));
        assert!(output.contains("out of memory"), "{program}: {output}");
    }
    let greedy = "#[ 1000000 0 Array newWith ] &";
    let settings = Settings { has_prompt: true, ..Settings::default() };
    let (mut oforth, printed) = interpreter(with_little_memory(), settings);
    assert!(interpret(&mut oforth, greedy).and_then(|()| oforth.finish()).is_err());
    interpret(&mut oforth, "6 7 * print").unwrap();
    let output = printed.text();
    assert!(output.contains("out of memory") && output.ends_with("42"), "{output}");
}

#[test]
fn abandoned_tasks_are_freed_and_others_are_kept() {
    let program = "
        : relay( from to ) #[ from receive 1+ to send drop ] & ;
        : main | first last next lost i |
            Channel new dup ->first ->last
            300 loop: i [ Channel new ->next  last next relay  next ->last ]
            20000 loop: i [ Channel new ->lost  #[ lost receive drop ] & yield ]
            0 first send drop  last receive print ;
        main";
    assert_eq!(run_with(program, with_little_memory(), with_workers(1)), "300");
    assert_eq!(run_with(program, Config::default(), with_workers(3)), "300");
}

#[test]
fn blocks_nest_deeply_and_still_see_their_locals() {
    let [open, close] = ["#[\n", "] perform\n"].map(|text| text.repeat(5000));
    assert_eq!(run(&format!(": f( x ) {open} x {close} ; 7 f print")), "7");
}

#[test]
fn a_report_shows_an_exceptions_object_and_where_it_was_first_thrown() {
    let help = |source| {
        let (mut oforth, _) = interpreter(Config::default(), Settings::default());
        interpret(&mut oforth, source).unwrap_err().help.clone().unwrap_or_default()
    };
    assert_eq!(help("\"bad id\" 42 abortWith"), "the exception's object is 42");
    assert_eq!(help("\"bad\" [ 1, $a ] abortWith"), "the exception's object is [1, $a]");
    for failure in ["1 0 /", "\"no\" abort"] {
        let source = format!(
            ": inner {failure} 1 ;
             : middle | e f | try: e [ inner ] when: [ try: f [ 2 0 / ] when: [ ] e throw ] ;
             : outer | e | try: e [ middle ] when: [ e throw ] ;  outer"
        );
        let (mut oforth, _) = interpreter(Config::default(), Settings::default());
        let help = interpret(&mut oforth, &source).unwrap_err().help.clone().unwrap();
        assert!(help.starts_with("first thrown in inner at test:1:"), "{help}");
        assert!(help.contains("called from middle at test:2:"), "{help}");
    }
}

#[test]
fn an_interrupt_ends_a_loop_or_a_wait_and_leaves_the_interpreter_usable() {
    for program in ["begin try: e [ 1 drop ] when: [ ] again", "100000000 sleep"] {
        let mut oforth = Oforth::with_settings(&Config::default(), Settings::default());
        let alarm = oforth.vm().alarm().clone();
        std::thread::spawn(move || alarm.interrupt());
        assert_eq!(interpret(&mut oforth, program).unwrap_err().cause, Cause::Interrupted);
        interpret(&mut oforth, "1 sleep").unwrap();
    }
}

#[test]
fn files_are_written_read_and_described() {
    let folder = tempfile::tempdir().unwrap();
    let program = format!(
        r#"{:?} const: Path
        Path File new dup open( File.WRITE ) "one two\r\n" << 'é' <<c 7 <<w( 2 ) close
        Path File new dup open( File.APPEND ) "\nlast" << close
        Path File size .  Path File new dup exist? . modified System.time - abs 60000000 < .
        Path File new map( #[ words first ] ) .
        Path File new map( #yourself ) const: Lines  Lines size .
        File newMode( Path, File.BINARY ) dup open( File.READ )
        dup reposition( File.BEGIN, 9 ) dup >> . dup position . dup read( 2 ) . dup readLine .
        dup reposition( File.END, 0 ) dup end? . dup readLine . 1 swap add"#,
        folder.path().join("notes").to_str().unwrap()
    );
    let output = words(&run(&program));
    let (printed, error) = output.split_once(" error: ").unwrap();
    assert_eq!(printed, "18 1 1 [one, é, last] 3 195 10 [169, 32] [55] 1 null");
    assert!(
        error.starts_with("cannot write to") && error.ends_with("it is not open for that"),
        "{error}"
    );
}

#[test]
fn memory_is_read_and_written_by_address() {
    let mut cells = [0i64; 2];
    let address = cells.as_mut_ptr().expose_provenance();
    let program = format!(
        "{address} const: A  0x6968 A _wordPut  -2 A 8 + _intPut
         A _byteAt . A _>string . A 8 + _int32At . A 8 + _wordAt . A 1+ _intAt"
    );
    let output = words(&run(&program));
    assert!(
        output.starts_with("104 hi -2 65534 error: '_intAt' wanted an aligned address"),
        "{output}"
    );
    assert_eq!(std::hint::black_box(&cells), &[0x6968, -2]);
}
