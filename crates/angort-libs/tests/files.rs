//! What scripts cannot check of themselves: how they end, sandboxes and interruptions.

use angort::{ErrorKind, Interpreter, Options};
use std::time::Duration;

fn interpreter(options: Options) -> Interpreter {
    let mut angort = options.build();
    angort_libs::install(&mut angort);
    angort.run("[`io,`csv,`json,`regex,`sys,`time] each {i library drop}").unwrap();
    angort
}

#[test]
fn an_open_file_is_written_however_the_script_ends() {
    for ending in ["", "quit", "1 0 /", "halt {}"] {
        let mut angort = interpreter(Options::new());
        let interrupter = angort.interrupter();
        angort.library("user").word("halt", "(--)", move || interrupter.interrupt());
        let path: String = angort.eval("io$tempfile dup !Path").unwrap();
        _ = angort.run(&format!("?Path 'w' io$open !F 'kept' ?F io$write {ending}"));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "kept", "{ending}");
        std::fs::remove_file(path).unwrap();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported_once() {
    let endings = ["", "quit", "1 0 /", "?F io$close", "?F io$flush", "none !F", "none !F quit"];
    let opened = endings.map(|end| format!("'/dev/full' 'w' io$open !F 'x' ?F io$write {end}"));
    let whole = ["'x' P io$writefilestr", "[[1]] none P csv$write", "[] P json$tofile"];
    for script in opened.into_iter().chain(whole.map(|code| code.replace('P', "'/dev/full'"))) {
        let mut angort = interpreter(Options::new());
        let report = angort.run(&script).unwrap_err().report(false);
        assert!(report.contains("cannot write to /dev/full: No space left"), "{script}: {report}");
        angort.run("none !F").unwrap();
    }
}

#[test]
fn a_sandbox_reaches_no_file() {
    let mut angort = interpreter(Options::new().sandboxed());
    let words = "io$open io$readfilestr io$readlines io$writefilestr io$exists io$isdir io$stat \
                 io$readdir io$listdir io$mkdir io$remove io$rename io$tempfile io$createfd \
                 csv$qread json$fromfile json$tofile";
    let calls = words.split(' ').map(|word| format!("'absent' 'r' {word}"));
    for script in calls.chain(["[] none 'absent' csv$write".into()]) {
        assert_eq!(angort.run(&script).unwrap_err().exception(), Some("ex$notsup"), "{script}");
    }
}

#[test]
fn waits_can_be_interrupted() {
    let locked_twice =
        "io$tempfile !P ?P io$createfd ?P io$createfd ?P io$remove io$lock soon io$lock";
    for script in ["soon 1e30l time$delay", locked_twice] {
        let mut angort = interpreter(Options::new());
        let interrupter = angort.interrupter();
        angort.library("user").word("soon", "(--)", move || {
            let interrupter = interrupter.clone();
            std::thread::spawn(move || interrupter.interrupt());
        });
        assert_eq!(angort.run(script).unwrap_err().kind(), ErrorKind::Interrupted);
    }
}

#[test]
fn an_endless_file_runs_out_of_memory() {
    let mut angort = interpreter(Options::new().max_memory(4 << 20));
    for script in ["'/dev/zero' io$readfilestr", "'/dev/zero' 'r' io$open io$readline"] {
        assert_eq!(angort.run(script).unwrap_err().exception(), Some("ex$nomem"));
    }
}

#[test]
fn a_stuck_named_pipe_ends_at_the_time_limit() {
    let unread = "?P 'r' io$open !Reader 'x' 200000 * !Long";
    for script in [
        "?P 'w' io$open".into(),
        "?P 'r' io$open io$readline".into(),
        "'x' ?P io$writefilestr".into(),
        "?P redir".into(),
        format!("{unread} ?Long ?P 'w' io$open io$write"),
        format!("{unread} ?P 'w' io$open !F {{'x' 999 * ?F io$write none io$flush}}"),
        format!("{unread} ?P redir ?Long p"),
    ] {
        let mut angort = interpreter(Options::new().timeout(Duration::from_millis(300)));
        let path: String = angort.eval("io$tempfile dup !P dup io$remove").unwrap();
        assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
        let report = angort.run(&script).unwrap_err().report(false);
        assert!(report.contains("time limit"), "{script}: {report}");
        drop(angort);
        std::fs::remove_file(path).unwrap();
    }
}

#[test]
fn a_search_ends_at_the_time_limit() {
    for script in [
        "'a' 9000000 * '(a{1,100}){1,100}b' regex$compile regex$test",
        "'é' 9000000 * '\\\\b([[:alpha:]]{1,255}){1,99}b' regex$compile regex$findall",
    ] {
        let mut angort = interpreter(Options::new().timeout(Duration::from_millis(300)));
        assert_eq!(angort.run(script).unwrap_err().exception(), Some("ex$timeout"), "{script}");
    }
}

/// If it were quadratic, this would take hours.
#[test]
fn a_search_does_not_read_a_dead_end_again() {
    let script = "'<a ' 200000 * '<[^>]*>|a' regex$compile regex$findall len";
    let mut angort = interpreter(Options::new().timeout(Duration::from_secs(600)));
    assert_eq!(angort.eval::<i32>(script).unwrap(), 200_000);
}

#[test]
fn scratch_space_counts_against_the_memory_limit() {
    let copies = "'x' 1000000 * !Long [] 99 each {?Long,}";
    for script in [
        "'a' '(a?)' 8000 * regex$compile regex$groups".into(),
        "'\\\\w' 1900 * regex$compile".into(),
        "',' 900000 * 'x' + [%] csv$make swap csv$parse".into(),
        "'\\001' 4000000 * json$tostring".into(),
        format!("{copies} !Names [% `columns ?Names] csv$make"),
        format!(
            "{copies} drop [%] !Env 99 each {{?Long 'V' i + ?Env set}} ['true'] [% `env ?Env] sys$runwith"
        ),
    ] {
        let mut angort = interpreter(Options::new().max_memory(16 << 20));
        assert_eq!(angort.run(&script).unwrap_err().exception(), Some("ex$nomem"), "{script}");
    }
}
