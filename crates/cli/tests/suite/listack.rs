//! The `listack` command: its streams and its exit status.

use crate::workplace::{LISTACK, Ran, Workplace};

/// The status, the output and the errors.
fn listack(arguments: &[&str], input: &str) -> (i32, String, String) {
    let ran = Ran::fed(&mut Workplace::new(&[]).command(LISTACK, arguments), input);
    (ran.status.unwrap(), ran.output, ran.errors)
}

#[test]
fn a_file_prints_only_its_own_output_on_each_tier() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sums.ls");
    std::fs::write(&path, "def: 'two' [] {2}\n[1 'a'] pprintln two;sums + 1 print").unwrap();
    for flags in [&[][..], &["--no-jit"], &["--jit-always"]] {
        let arguments = [&[path.to_str().unwrap()], flags].concat();
        assert_eq!(listack(&arguments, ""), (0, "[ 1, \"a\" ]\n3".into(), String::new()));
    }
}

#[test]
fn the_status_tells_whether_errors_are_left() {
    let cases = [
        ("1 / 0 'on' print", 1, "on", "<command line>:1:3"),
        ("1 / 0 drop_err 'on' print", 0, "on", "cannot divide by zero"),
        ("1 print fail 2 print", 1, "1", "ended the program"),
        ("1 print [", 1, "", "never closed"),
        ("drop quit", 1, "", "the stack empty"),
        ("1 print quit 2 print", 0, "1", ""),
        ("1 print halt 2 print", 0, "1", ""),
    ];
    for (code, status, output, report) in cases {
        let result = listack(&["-e", code], "");
        assert_eq!((result.0, &*result.1), (status, output), "{code}");
        assert!(
            result.2.contains(report) && result.2.is_empty() == report.is_empty(),
            "{}",
            result.2
        );
    }
}

#[test]
fn standard_input_is_one_program() {
    assert_eq!(listack(&[], "1 +\n2 print halt\n3 print\n"), (0, "3".into(), String::new()));
}

#[test]
fn tracing_goes_to_standard_error() {
    assert_eq!(
        listack(&["-e", "1 + 2 print", "-debug"], ""),
        (0, "3".into(), "1\n+\n2\n.+\nprint\n".into())
    );
    assert!(listack(&["-e", "1 + 2", "-verbose"], "").2.ends_with("stack: 1 2\n"));
}

#[test]
fn a_wrong_command_line_is_explained() {
    assert!(listack(&["--help"], "").1.starts_with("Usage: listack"));
    for (arguments, status, report) in [
        (&["-x"][..], 2, "unknown option '-x'"),
        (&["-e"], 2, "needs the code"),
        (&["-e", "1", "-e", "2"], 2, "only one program"),
        (&["missing.ls"], 1, "cannot read missing.ls"),
    ] {
        let result = listack(arguments, "");
        assert!(result.0 == status && result.2.contains(report), "{result:?}");
    }
}

#[test]
fn the_options_reach_the_program() {
    assert_eq!(listack(&["-e", "arguments print", "a", "--", "-b"], "").1, "[a, -b]");
    assert_eq!(listack(&["-i", "-e", "20"], "+ 1 print\n").1, "21");
    let (status, _, errors) = listack(&["--sandbox", "-e", "import: 'any'"], "");
    assert!(status == 1 && errors.contains("not allowed in a sandbox"), "{errors}");
    let (status, output, errors) = listack(&["-b", "-e", "6 @>a brk a print"], "p a * 7\nc\n");
    assert!(status == 0 && output == "6" && errors.ends_with("42\n"), "{errors}");
}

#[test]
fn help_knows_the_files_that_can_be_imported() {
    let place = Workplace::new(&[("shapes.ls", ""), ("notes.txt", "")]);
    let output = Ran::fed(&mut place.command(LISTACK, &[]), "help\n??shapes\n").output;
    assert!(output.contains("Libraries: shapes\nshapes: The file shapes.ls"), "{output}");
}

#[test]
fn a_program_gets_its_arguments_and_chooses_its_status() {
    let place = Workplace::new(&[("a.ls", "arguments println 3 exit_with")]);
    let ran = Ran::from(&mut place.command(LISTACK, &["a.ls", "north", "-2", "--", "-b"]));
    assert_eq!((ran.status, &*ran.output), (Some(3), "[north, -2, -b]\n"));
}

#[test]
fn standard_input_follows_a_program_only_on_request() {
    let run = |flags: &[&str]| listack(&[flags, &["-e", "6"]].concat(), "* 7 println\n").1;
    assert_eq!([run(&[]), run(&["-i"])], ["", "42\n"]);
}
