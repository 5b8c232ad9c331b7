//! What scripts cannot check of themselves: how they end, sandboxes and interruptions.

use angort::{ErrorKind, Interpreter, Options};

fn interpreter(options: Options) -> Interpreter {
    let mut angort = options.build();
    angort_libs::install(&mut angort);
    angort.run("[`io,`csv,`json,`time] each {i library drop}").unwrap();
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
