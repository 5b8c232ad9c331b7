//! What the prompt and the debugger ask of the language.

use crate::runner::{interpret, interpreter};
use angort_engine::vm::{Budget, Progress};
use angort_frontend::{Config, Frontend, Origin, help};
use angort_oforth::{Oforth, Settings};
use angort_repl::{Program, ReadsInput};
use std::io::Cursor;

fn new() -> Oforth {
    interpreter(Config::default(), Settings::default()).0
}

/// Runs a program as `-b` does, and gives all that it and the debugger print.
fn debug(source: &str, commands: &str) -> String {
    let (mut oforth, printed) = interpreter(Config::default(), Settings::default());
    oforth.vm().console.set_input(Box::new(Cursor::new(commands.replace("; ", "\n"))));
    oforth.start("t.of", source).unwrap();
    let settings = angort_repl::Settings {
        debugs: true,
        reads_input: ReadsInput::Never,
        ..Default::default()
    };
    _ = angort_repl::run(&mut oforth, &[Program::Started], &settings);
    let is_quotation = |line: &str| line.contains(" | ") || line.starts_with("Type help");
    printed
        .text()
        .lines()
        .filter(|line| !is_quotation(line))
        .map(|line| format!("{}\n", line.trim()))
        .collect()
}

/// Just the lines that say where the program has stopped, without their columns.
fn stops(source: &str, commands: &str) -> Vec<String> {
    let transcript = debug(source, commands);
    let stops = transcript.lines().filter_map(|line| line.split_once(" in ")?.1.rsplit_once(':'));
    stops.map(|(place, _)| place.replace(" at t.of", "")).collect()
}

fn enter(oforth: &mut Oforth, line: &str) -> angort_engine::Result<Progress> {
    oforth.feed(Some(line));
    oforth.resume(&mut Budget::default())
}

fn stack(oforth: &mut Oforth) -> Vec<String> {
    oforth.stack().to_vec().iter().map(|value| oforth.show(value).unwrap()).collect()
}

#[test]
fn breakpoints_stop_in_the_smallest_functions_and_methods() {
    let source = ": one 1 ;  : none ;  : same( x ) x ;  Integer method: me self ;\n\
        brk  one same me none drop";
    let stops = stops(source, "b one; b none; b same; b me; c; c; c; c; c");
    assert_eq!(stops, ["the top level:2", "one:1", "same:1", "me:1", "none:1"]);
}

#[test]
fn a_line_is_entered_once_however_many_words_and_waits_it_has() {
    let source =
        "brk\n1 dup + sq drop  2 sleep  yield\n: f\n2 sleep ;\nf\n2 loop: i [\ni sq drop\n]";
    let stops = stops(source, "b 2; b 4; b 7; c; c; c; c; c; c; c");
    assert_eq!(
        stops,
        ["the top level:1", "the top level:2", "f:4", "the top level:7", "the top level:7"]
    );
}

#[test]
fn stepping_goes_into_over_and_out_of_calls() {
    let source = ": inner\n1 +\n2 * ;\n: outer\ninner\n[ 1 ] map( #inner ) drop\ndrop ;\nbrk\n1 outer\n1 outer\n1 drop";
    let stops = stops(source, "n; s; s; finish; n; s; n; c");
    let expected = [
        "the top level:8",
        "the top level:9",
        "outer:5",
        "inner:2",
        "outer:6",
        "outer:7",
        "the top level:9",
        "the top level:10",
    ];
    assert_eq!(stops[..], expected);
}

#[test]
fn a_failed_block_shows_its_captures_its_receiver_and_no_built_in_calls() {
    let source = "Object Class new: Box( size )  m: initialize := size ;\n\
        m: share( n )  [ 0 ] map( #[ @size n + swap / ] ) ;\n\
        4 Box new share( 2 )";
    let transcript =
        debug(source, "bt; locals; p @size n *; p self class; up; p n 1 > ifTrue: [ [ self, n ] ]");
    let expected = "\
        error: Division by zero error\n\
        Failed in a block at t.of:2:45\n\
        => 0 a block at t.of:2:45\n\
        1 share at t.of:2:22\n\
        2 the top level at t.of:3:11\n\
        self = aBox\nn = 2\n@size = 4\n\
        8\n#Box\n\
        Frame 1 in share at t.of:2:22\n\
        [aBox, 2]\n";
    assert_eq!(transcript, expected);
}

#[test]
fn a_condition_reads_the_locals_even_while_a_definition_is_being_read() {
    let source =
        ": f( a ) a drop ;\n: now | i | 5 loop: i [ i f ] ; immediate\nbrk : g( a ) now a . ;  9 g";
    let transcript = debug(source, "b f if a 3 ==; c; p a 10 *; p 2 const: H H; c");
    assert!(transcript.ends_with("Breakpoint 1 in f at t.of:1:12\n30\n2\n9\n"), "{transcript}");
}

#[test]
fn other_tasks_run_while_the_main_one_is_watched() {
    let source = ": f ;  Channel new const: C  brk  #[ 7 C send drop ] &\n\
        begin yield C select( Resource.READ ) until  C receive .";
    assert!(debug(source, "b f; c").ends_with("7\n"));
}

#[test]
fn a_line_that_cannot_be_read_leaves_the_stack_as_it_was() {
    let mut oforth = new();
    enter(&mut oforth, "1 2").unwrap();
    for line in
        ["+ 5 nowhere", "drop ]", "clr : f if ;", "swap \"open", "const: dup", "+ import: none"]
    {
        assert!(enter(&mut oforth, line).unwrap_err().is_compile_error, "{line}");
        assert_eq!(stack(&mut oforth), ["1", "2"], "{line}");
        assert!(!oforth.is_unfinished());
    }
    for line in ["1 0 /", ": g \"nowhere\" evaluate ; g"] {
        assert!(!enter(&mut oforth, line).unwrap_err().is_compile_error, "{line}");
    }
}

#[test]
fn every_kind_of_name_is_described() {
    let mut oforth = new();
    let program =
        ": f( a )\n  a ;  Object Class new: P( x )\nm: size 2 ;\n3 const: N  use: collect";
    interpret(&mut oforth, program).unwrap();
    for (name, parts) in [
        ("f", &["f: Defined at test:1.\n    : f( a )\n      a ;"][..]),
        ("size", &["for Object\n", "Defined at test:3.\n    for P\n    m: size 2 ;"]),
        ("P", &["A class.", "parent: Object; attributes: x; methods: size"]),
        ("N", &["A constant."]),
        ("ifTrue:", &["(x --)", "immediate"]),
        ("mutable", &["attributes"]),
        ("println", &["The same as `.cr`.", ".cr: (x --)"]),
        ("quicksort", &["A package. Sorting.", "words: ", " sortWith"]),
        ("Hash", &["in the package collect"]),
        ("_end", &["no such word"]),
    ] {
        let text = help::explain(name, &oforth.describe(name), Vec::new);
        assert!(parts.iter().all(|part| text.contains(part)), "{text}");
    }
    let origins = ["f", "size", "dup", "_end"].map(|name| oforth.origin(name));
    assert_eq!(
        origins,
        [Some(Origin::Program), Some(Origin::Program), Some(Origin::BuiltIn), None]
    );
}

#[test]
fn libraries_are_built_in_or_on_the_path_except_in_a_sandbox() {
    for is_sandboxed in [false, true] {
        let paths = vec![angort_testkit::repository().join("tests/oforth")];
        let config = Config { is_sandboxed, ..Config::default() };
        let libraries =
            interpreter(config, Settings { paths, ..Settings::default() }).0.libraries();
        let has = ["json", "units", "shapes"].map(|name| libraries.iter().any(|it| it == name));
        assert_eq!(has, [true, !is_sandboxed, !is_sandboxed]);
    }
}

#[test]
fn imports_run_one_way() {
    let order = ["syntax", "runtime", "compile", "words", "interpreter"];
    angort_testkit::check_layers("crates/oforth/src/lib.rs", &order);
}
