//! The sandbox and the memory limit.

use crate::{assert_fails, tiers, tiers_with, value_of};
use angort::{Budget, Interpreter, Options, Progress};

/// Directly, through `eval`, through `include`, and while compiling.
fn routes(angort: &mut Interpreter, name: &str, code: &str) -> [String; 4] {
    angort.add_source(name, code.to_owned().leak());
    [
        code.into(),
        format!("[] \"{code}\" eval"),
        format!("include '{name}'"),
        format!(":f << [] \"{code}\" eval >> ;"),
    ]
}

#[test]
fn a_sandbox_reaches_no_file_environment_or_signal() {
    let folder = tempfile::tempdir().unwrap();
    let (secret, made) = (folder.path().join("secret.ang"), folder.path().join("made"));
    std::fs::write(&secret, "42 !Leaked").unwrap();
    let (secret, place) = (secret.display(), folder.path().display());
    Interpreter::new().run(&format!("include '{secret}'")).unwrap();
    let attempts = [
        format!("include '{secret}'"),
        format!("includeifexists '{secret}'"),
        format!("includeifexists '{place}/absent.ang'"),
        format!("require '{secret}'"),
        "include 'secret.ang'".into(),
        format!("'{}' redir", made.display()),
        "'PATH' getenv".into(),
        "'x' 'MODE' setenv".into(),
        "'PATH' unsetenv".into(),
        "0 signal".into(),
        "signals".into(),
        "0 raisesignal".into(),
    ];
    for mut angort in tiers_with::<()>(Options::new().sandboxed()) {
        angort.run(&format!("'{place}' !searchpath")).unwrap();
        for (number, attempt) in attempts.iter().enumerate() {
            for route in routes(&mut angort, &format!("{number}.ang"), attempt) {
                assert_fails(angort.run(&route), "ex$notsup: a sandboxed interpreter cannot");
            }
        }
        assert!(value_of::<bool>(&mut angort, "?Leaked isnone read isnone and"));
        assert!(!made.exists());
    }
}

#[test]
fn the_host_decides_what_a_sandbox_gets() {
    for mut angort in tiers_with::<()>(Options::new().sandboxed()) {
        angort.add_source("gears.ang", "package gears\n:top 5 ;");
        angort.add_loadable("arm", |arm| {
            arm.word("reach", "", || 850);
            arm.word("save", "", |cx: &mut angort::Context| cx.require_access("save poses"));
            Ok(())
        });
        let code = "require 'gears.ang' drop `arm library drop\ngears$top arm$reach +";
        assert_eq!(value_of::<i32>(&mut angort, code), 855);
        assert_fails(angort.run("arm$save"), "cannot save poses");
    }
}

#[test]
fn the_memory_limit_stops_every_kind_of_growth() {
    let hogs = [
        "'x' {dup +}",
        "[1] {dup +}",
        "[] {1,}",
        "[%] 1000000000 each {i i,}",
        "none {[] swap,}",
        "1 2000000000 range () map",
        "1 2000000000 padleft",
    ];
    for mut angort in tiers_with::<()>(Options::new().max_memory(2 << 20)) {
        for hog in hogs {
            println!("{hog}");
            assert_fails(angort.eval::<()>(hog), "ex$nomem");
            assert_eq!(value_of::<i32>(&mut angort, "[] 1000 each {i,} len"), 1000);
        }
    }
}

#[test]
fn an_interpreter_recovers_from_a_stack_that_hit_the_limit() {
    for mut angort in tiers_with::<()>(Options::new().max_memory(2 << 20)) {
        for hog in ["{1}", ":f |a,b,c:| ?a ?b ?c f ?a ; 1 2 3 f"] {
            assert_fails(angort.eval::<()>(hog), "ex$nomem");
            assert_eq!(value_of::<i32>(&mut angort, "[] 1000 each {i,} len"), 1000);
        }
    }
}

#[test]
fn garbage_does_not_count_against_the_limit() {
    for mut angort in tiers_with::<()>(Options::new().max_memory(2 << 20)) {
        angort.run("20000 each {['x' 1000 *] dup push}").unwrap();
        assert!(angort.memory_used() <= 2 << 20);
    }
}

#[test]
fn dropping_a_suspended_interpreter_frees_everything() {
    for mut angort in tiers::<()>() {
        angort.with(&mut ()).start("plan", ":f |:l| [] !l (?l) ?l push {} ;\n[1] f");
        assert_eq!(angort.with(&mut ()).resume(Budget::Steps(9000)).unwrap(), Progress::Suspended);
        let has_objects = angort.leak_detector();
        drop(angort);
        assert!(!has_objects());
    }
}
