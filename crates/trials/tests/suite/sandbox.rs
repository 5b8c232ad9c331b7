//! What a sandbox denies, by every route, and that it outlives its limits. Angort's own tests have
//! its sandbox word by word.

use crate::trial::MOMENT;
use angort_trials::{Language, Sandbox, Tier};
use std::time::Duration;

fn refusal(language: Language, program: &str) -> String {
    let mut sandbox = Sandbox::new(language, Tier::Interpreter);
    let outcome = sandbox.run(program, Duration::MAX);
    outcome.map_or_else(|error| error.message.clone(), |()| format!("{program} succeeded"))
}

#[test]
fn oforth_reaches_nothing_by_any_route() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("secret.pkg"), "\"leaked\" abort").unwrap();
    let secret = folder.path().join("secret").display().to_string();
    let attempts = [
        (format!("import: {secret}"), "there is no package"),
        (format!("use: {secret}"), "there is no package"),
        (format!("\"{secret}\" Package new load"), "there is no package"),
        (format!("file: {secret}.pkg"), "'file:' is not defined"),
        (format!("\"{secret}.pkg\" load"), "does not understand"),
        (format!("\"{secret}.pkg\" File new"), "File"),
        ("System.Out open( 2 )".into(), "'open' is not defined"),
        ("\"true\" cmd".into(), "'cmd' is not defined"),
        ("\"PATH\" getEnv".into(), "'getEnv' is not defined"),
        ("0 _byteAt".into(), "'_byteAt' is not defined"),
    ];
    for (attempt, wanted) in attempts {
        let evaluated = format!("{attempt:?} evaluate");
        let while_compiling = format!(": f <% {evaluated} %> ;");
        for program in [attempt, evaluated, while_compiling] {
            let message = refusal(Language::Oforth, &program);
            assert!(message.contains(wanted), "{program}: {message}");
        }
    }
}

#[test]
fn listack_imports_nothing_by_any_route() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("secret.ls"), "fail").unwrap();
    let secret = folder.path().join("secret").display().to_string();
    for route in [".import", "\\.import eval", "'import' .call", "def: 'get1' [] {.import} get1"] {
        let Sandbox::Listack(mut listack) = Sandbox::new(Language::Listack, Tier::Interpreter)
        else {
            unreachable!()
        };
        listack.run("trial", &format!("'{secret}' {route} clear get_err")).unwrap();
        assert!(listack.stack().unwrap()[0].contains("not allowed in a sandbox"), "{route}");
    }
}

#[test]
fn an_interpreter_is_usable_after_each_limit() {
    let programs = [
        ["{}", "[] {1,}", ":f f 1 ; f"],
        ["begin again", "Array new begin dup add( 1 ) again", ": f f 1 ; f"],
        ["true while {}", "[] true while {append 1}", "def: 'f1' [] {f1 nop} f1"],
    ];
    for (language, [endless, greedy, recursive]) in Language::ALL.into_iter().zip(programs) {
        for tier in Tier::BOTH {
            let mut sandbox = Sandbox::new(language, tier);
            for (program, time, limit) in [
                (endless, MOMENT, "time limit"),
                (greedy, Duration::MAX, "memory limit"),
                (recursive, Duration::MAX, "calls are in progress"),
            ] {
                let message = sandbox.run(program, time).unwrap_err().message.clone();
                assert!(message.contains(limit), "{program}: {message}");
                sandbox.run("7 dup drop", Duration::MAX).unwrap();
                assert_eq!(sandbox.vm().stack.pop().unwrap().as_integer(), Some(7));
            }
            sandbox.close();
        }
    }
}
