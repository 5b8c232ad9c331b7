//! What Angort's libraries do to the process around them: its status, signals and children.
#![cfg(target_os = "linux")]

use crate::workplace::{ANGORT, LISTACK, OFORTH, Ran, Workplace};
use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::process::Stdio;

#[test]
fn output_that_a_thread_loses_fails_the_program() {
    let place = Workplace::new(&[]);
    let full = || File::options().write(true).open("/dev/full").unwrap();
    let mut printer = place.angort(&["-e", "[0 (drop 'line' .) thread$create] thread$join quit"]);
    Ran::from(printer.stdout(full())).fails(1, "thread 1 lost output: cannot write output");

    let write = "drop 'line' '/dev/full' 'w' io$open dup !F io$writeline";
    for code in [
        format!("[0 ({write}) thread$create] thread$join"),
        format!("[0 ({write} 1 0 /) thread$create] thread$join quit"),
        format!("0 ({write} 'up' io$mkdir {{}}) thread$create {{'up' io$exists ifleave}}"),
    ] {
        place.run(&["-lio", "-e", &code]).fails(1, "lost output: cannot write to /dev/full");
    }
    let handled = format!(
        "0 ({write}) thread$create dup [swap] thread$join try thread$retval catchall . endtry"
    );
    let ran = place.run(&["-lio", "-e", &handled]);
    assert_eq!((ran.status, &*ran.output), (Some(0), "ex$failed\n"));
}

/// With `signals`, any SIGPIPE that reached the process would throw.
#[test]
fn children_pipes_and_resizes_raise_no_signal() {
    let code = "signals
        ['head','-1'] [% `input 'line\\n' 100000 *] sys$runwith ?`out p
        ['mkfifo','p'] sys$run drop 'p' 'r' io$open 'p' 'w' io$open !F io$close
        try 'x' ?F io$write ?F io$close catchall . drop endtry
        28 raisesignal
        try 13 raisesignal catchall . drop endtry";
    let ran = Workplace::new(&[]).run(&["-lsys", "-lio", "-e", code]);
    assert_eq!(ran.ok(), "line\nex$failed\nex$sig13\n");
}

#[test]
fn a_program_gives_its_output_where_sigchld_is_ignored() {
    let arguments =
        ["--ignore-signal=CHLD", ANGORT, "-lsys", "-e", "['echo','hi'] sys$run ?`out p"];
    assert_eq!(Ran::from(&mut Workplace::new(&[]).command("env", &arguments)).ok(), "hi\n");
}

#[test]
fn ctrl_c_gives_a_child_time_to_clean_up() {
    let script = "trap 'sleep 0.1; echo done > cleaned; exit' INT
        echo ready; while :; do sleep 0.05; done";
    let place = Workplace::new(&[("child.sh", script)]);
    let mut command = place.angort(&["-lsys", "-e", "'. ./child.sh' sys$system"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 6]).unwrap();
    Ran::from(&mut place.command("sh", &["-c", &format!("kill -INT {}", child.id())])).ok();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(place.path("cleaned").exists());
}

#[test]
fn arguments_and_variables_are_printed_byte_for_byte() {
    let (place, raw) = (Workplace::new(&[]), OsStr::from_bytes(b"caf\xe9"));
    let printed = place.angort(&["-e", "args last p"]).arg(raw).output().unwrap();
    assert_eq!(printed.stdout, raw.as_bytes());
    for (command, code) in [
        (ANGORT, "'RAW' getenv p"),
        (OFORTH, "System getEnv( \"RAW\" ) print"),
        (LISTACK, "get_env: 'RAW' print"),
    ] {
        let printed = place.code(command, &[], code).env("RAW", raw).output().unwrap();
        assert_eq!(printed.stdout, raw.as_bytes(), "{code}");
    }
}

#[test]
fn an_inherited_zone_may_leave_out_its_rule() {
    let place = Workplace::new(&[]);
    let code = "1720000000 time$longtotimelocal .";
    let ran = Ran::from(place.angort(&["-ltime", "-e", code]).env("TZ", "CET-1CEST"));
    assert_eq!(ran.ok(), "2024-07-03T11:46:40+02:00\n");
}

#[test]
fn the_originals_plugin_gives_way_to_the_library_of_its_name() {
    let original = "\x7fELF init\0 _ZN6angort";
    let place = Workplace::new(&[("build/csv.angso", original), ("other/csv.angso", "\x7fELF")]);
    let ran = place.run(&["-e", "'build/csv' library import\n[1,2] formatline ."]);
    assert_eq!(ran.ok(), "1,2\n");
    place.run(&["-e", "'other/csv' library"]).fails(1, "cannot load the plugin");
}

#[test]
fn a_missing_package_of_the_originals_says_where_it_is() {
    for file in ["opts.ang", "svg:svg.ang"] {
        let ran = Workplace::new(&[]).run(&["-e", &format!("require '{file}'")]);
        ran.fails(1, "anglibs/ at https://github.com/jimfinnis/angort");
    }
}
