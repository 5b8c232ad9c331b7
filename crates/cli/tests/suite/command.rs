//! The `angort` command without a terminal.

use crate::workplace::{ANGORT, Ran, Workplace, assert_mentions};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

fn run(arguments: &[&str]) -> Ran {
    Workplace::new(&[]).run(arguments)
}

#[test]
fn code_on_the_command_line_runs_and_ends() {
    assert_eq!(Workplace::new(&[]).feed(&["-e", "6 7 * ."], "'not code' .\n").ok(), "42\n");
    assert_eq!(run(&["-e", "-2 3 * ."]).ok(), "-6\n");
    assert_eq!(run(&["-e", ""]).ok(), "");
}

#[test]
fn a_body_runs_for_each_line() {
    let place = Workplace::new(&[]);
    let sum = ["-n", "0 !Sum", "toint ?Sum + dup !Sum . # a running total"];
    assert_eq!(place.feed(&sum, "1\n2\n3").ok(), "1\n3\n6\n");
    assert_eq!(place.feed(&sum, "\u{feff}1\r\n2\r\n").ok(), "1\n3\n");
    assert_eq!(place.feed(&sum, "1\r2\r\r3\r").ok(), "1\n3\n3\n6\n");
    assert_eq!(place.feed(&sum, [b'1', 0, b'\r', 0, b'\n', 0, b'2', 0]).ok(), "1\n3\n");
    assert_eq!(place.feed(&sum, "").ok(), "");
    assert_eq!(place.feed(&["-n", "", "len ."], "é\n\nab\n").ok(), "1\n0\n2\n");
    let failed = place.feed(&["-n", "", "toint 6 swap / ."], "2\n0\n3\n");
    assert_eq!(failed.fails(1, "division by zero").output, "3\n");
}

#[test]
fn flags_echo_lines_tokens_and_instructions() {
    assert_eq!(run(&["-L", "-e", "1 .\n2 ."]).ok(), "1 >>> 1 .\n1\n2 >>> 2 .\n2\n");
    assert_mentions(&run(&["-D", "-e", "12 ."]).ok(), &[":1:1: 12 is", ":1:4: . is", "\n12\n"]);
    let trace = run(&["-d", "-e", "12 ."]).ok();
    assert!(trace.starts_with("0000 "), "{trace}");
    assert_mentions(&trace, &["builtin .", "[1] 12\n12\n"]);
}

#[test]
fn flags_import_namespaces() {
    let code = "'sensors' 1 3 slice .";
    assert_eq!(run(&["-if", "-e", code]).ok(), "en\n");
    assert_eq!(run(&["-id", "-e", code]).ok(), "ens\n");
}

#[test]
fn a_flag_loads_a_library() {
    // That one is always loaded.
    for name in angort_libs::names().filter(|name| *name != "thread") {
        let code = format!("`{name} nspace isnone .");
        assert_eq!(run(&["-e", &code]).ok(), "1\n");
        assert_eq!(run(&[&format!("-l{name}"), "-e", &code]).ok(), "0\n");
    }
    assert_eq!(run(&["-lnosuch", "-e", "1 ."]).fails(1, "nosuch").output, "");
}

#[test]
fn help_and_version() {
    for flag in ["--help", "-h", "-?"] {
        assert_mentions(&run(&[flag]).ok(), &["Usage: angort", "--no-jit", "ANGORTPATH"]);
    }
    assert_mentions(&run(&["--version"]).ok(), &[env!("CARGO_PKG_VERSION"), "4.16.0"]);
}

#[test]
fn every_tier_gives_the_same_answer() {
    for option in ["--no-rc", "--no-jit", "--jit-always"] {
        assert_eq!(run(&[option, "-e", "0 50000 each {i +} ."]).ok(), "1249975000\n");
    }
}

#[test]
fn a_bad_command_line_has_status_2() {
    run(&["-e"]).fails(2, "-e needs the code");
    run(&["-n", "1"]).fails(2, "-n needs code");
    run(&["--no-jti"]).fails(2, "unknown option '--no-jti'");
}

#[test]
fn a_script_keeps_its_own_arguments() {
    let place = Workplace::new(&[("a.ang", "args ' ' intercalate ."), ("r.ang", "rawargs len .")]);
    let options = ["--no-jit", "a.ang", "--help", "--version", "--no-rc", "-x", "é"];
    assert_eq!(place.run(&options).ok(), "a.ang --help --version --no-rc -x é\n");
    assert_eq!(place.run(&["a.ang", "-if", "b", "--", "-e", "-?"]).ok(), "a.ang b -e -?\n");
    assert_eq!(place.run(&["--no-jit", "r.ang", "-if", "--", "b"]).ok(), "6\n");
}

#[test]
fn a_script_can_be_a_program() {
    let place = Workplace::new(&[("text", "#!/usr/bin/env angort\nargs show . quit\n")]);
    // The shell writes it, as a file that this process had open for writing might be busy.
    let script = "cp text tool && chmod +x tool && PATH=\"${0%/*}:$PATH\" ./tool 'a b' --help";
    let ran = Ran::from(&mut place.command("sh", &["-c", script, ANGORT]));
    assert_eq!(ran.ok(), "[\"./tool\",\"a b\",\"--help\"]\n");
}

#[test]
fn files_are_found_on_the_search_path() {
    let place = Workplace::new(&[
        ("one/a.ang", "'one' ."),
        ("two/a.ang", "'two' ."),
        ("two/b.ang", "'b' ."),
        ("home/.angort/a.ang", "'home' ."),
    ]);
    let mut command = place.angort(&["-e", "include 'a.ang'\ninclude 'b.ang'"]);
    assert_eq!(Ran::from(&mut command).fails(1, "cannot find the file 'b.ang'").output, "home\n");
    assert_eq!(Ran::from(command.env("ANGORTPATH", "none:one:two")).ok(), "one\nb\n");
}

#[test]
fn angortrc_runs_first_but_never_from_the_working_directory() {
    let planted = ("angortrc", "'planted' .");
    let place = Workplace::new(&[planted, ("home/.angort/angortrc", ":hello 'rc' . ;")]);
    assert_eq!(place.run(&["-e", "hello"]).ok(), "rc\n");
    place.run(&["--no-rc", "-e", "hello"]).fails(1, "unknown word 'hello'");
    let here = format!(".:home/..:{}", place.path("").display());
    assert_eq!(Ran::from(place.angort(&["-e", "1 ."]).env("ANGORTPATH", here)).ok(), "1\n");
    let beside = Workplace::new(&[("sub/angortrc", "'planted' ."), ("sub/a.ang", "1 .")]);
    assert_eq!(beside.run(&["sub/a.ang"]).ok(), "1\n");
    Workplace::new(&[("home/.angort/angortrc", "oops")]).run(&["-e", "1"]).fails(1, "angortrc:1:1");
}

#[test]
fn standard_input_follows_the_script_with_no_prompt_or_banner() {
    let place = Workplace::new(&[("a.ang", ":twice 2 * ; 4"), ("q.ang", "1 . quit")]);
    assert_eq!(place.feed(&["a.ang"], "twice .\n:f\n5 ;\nf .").ok(), "8\n5\n");
    assert_eq!(place.feed(&[], "read .\ndata\n2 .\n").ok(), "data\n2\n");
    assert_eq!(place.feed(&["q.ang"], "2 .\n").ok(), "1\n");
    assert_eq!(place.feed(&[], "1 .\noops\n2 .\n").fails(1, "<stdin>:2:1").output, "1\n");
    place.feed(&[], ":open 1\n").fails(1, "ex$syntax");
    assert!(!place.path("home/.angort_history").exists());
}

#[test]
fn a_script_that_cannot_be_read_is_named() {
    let place = Workplace::new(&[("binary", "\x7fELF\x02\x01\x01\0\0\0\x03")]);
    for name in ["missing.ang", "home", "binary"] {
        place.run(&[name]).fails(1, &format!("cannot read {name}"));
    }
}

#[test]
fn an_error_is_reported_in_full_after_the_output() {
    let script = ":inner\n    'é' [] sqrt ;\n:outer inner ;\n'before' p\nouter\n";
    let place = Workplace::new(&[("a.ang", script)]);
    let ran = place.run(&["a.ang"]).fails(1, "'sqrt' wanted a number");
    assert_eq!(ran.output, "before");
    let underlined = "2 |     'é' [] sqrt ;\n  |            ^^^^\n";
    let trace =
        "in inner at a.ang:2:12\n  in outer at a.ang:3:8\n  in the top level at a.ang:5:1\n";
    assert_mentions(&ran.errors, &["found a list", "--> a.ang:2:12", underlined, trace]);
    let together = Ran::from(&mut place.command("sh", &["-c", "\"$0\" a.ang 2>&1", ANGORT]));
    assert!(together.output.starts_with("beforeerror["), "{together:?}");
    run(&["-e", "2 sqr"]).fails(1, "did you mean 'sqrt'?");
}

#[test]
fn output_survives_every_way_of_ending() {
    assert_eq!(run(&["-e", "1 p quit"]).ok(), "1");
    assert_eq!(run(&["-e", "1 p 'no map' abort"]).fails(1, "no map\n").output, "1");
    assert_eq!(run(&["-e", "1 p 2 raisesignal {}"]).fails(130, "interrupted").output, "1");
    assert_eq!(run(&["-e", "1 p :f f 1 ; f"]).fails(1, "ex$stackoverflow").output, "1");
    let place = Workplace::new(&[]);
    place.run(&["-e", "'log' redir 1 . 1 0 /"]).fails(1, "ex$divzero");
    assert_eq!(std::fs::read_to_string(place.path("log")).unwrap(), "1\n");
}

#[test]
fn a_program_at_the_other_end_of_a_pipe_gets_each_answer() {
    let place = Workplace::new(&[]);
    let mut command = place.angort(&["-n", "", "toint 2 * ."]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (question, answer) in [(1, "2"), (21, "42")] {
        writeln!(child.stdin.as_ref().unwrap(), "{question}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let place = Workplace::new(&[]);
    let mut command = place.angort(&["-e", "{try 1 . catchall drop drop endtry}"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(141), &[][..]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let place = Workplace::new(&[]);
    let full = || std::fs::File::options().write(true).open("/dev/full").unwrap();
    let runs: [&[&str]; 5] =
        [&["-e", "1 ."], &["-e", "1 p"], &["-e", "1 . quit"], &["-e", "{1 .}"], &["--version"]];
    for arguments in runs {
        Ran::from(place.angort(arguments).stdout(full())).fails(1, "cannot write output");
    }
    place.run(&["-e", "'/dev/full' redir 1 ."]).fails(1, "cannot write output");
    Ran::from(place.angort(&["-e", "oops"]).stderr(full())).fails(1, "");
}
