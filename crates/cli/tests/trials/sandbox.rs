//! What a sandbox denies, by every route. Angort's own tests have its sandbox word by word.

use angort_frontend::{Descriptor, Jit};
use angort_testkit::trials::Subject;
use std::time::Duration;

fn refusal(language: &Descriptor, program: &str) -> String {
    Subject::sandboxed(language, Jit::Never).complaints(program, Duration::MAX)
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
        (format!("file: {secret}.pkg"), "'file:' is not available in a sandbox"),
        (format!("\"{secret}.pkg\" load"), "'load' for String is not available in a sandbox"),
        (format!("\"{secret}.pkg\" File new"), "'new' for File is not available in a sandbox"),
        ("System.Out open( 2 )".into(), "'open' is not available in a sandbox"),
        ("\"true\" cmd".into(), "'cmd' is not available in a sandbox"),
        ("\"PATH\" getEnv".into(), "'getEnv' is not available in a sandbox"),
        ("0 _byteAt".into(), "'_byteAt' is not available in a sandbox"),
    ];
    for (attempt, wanted) in attempts {
        let evaluated = format!("{attempt:?} evaluate");
        let while_compiling = format!(": f <% {evaluated} %> ;");
        for program in [attempt, evaluated, while_compiling] {
            let message = refusal(&angort_oforth::LANGUAGE, &program);
            // The lines after the first quote the program.
            let message = message.lines().next().unwrap_or_default();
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
        let message = refusal(&angort_listack::LANGUAGE, &format!("'{secret}' {route}"));
        assert!(message.contains("not allowed in a sandbox"), "{route}: {message}");
    }
}

#[test]
#[should_panic = "objects outlive the interpreter"]
fn a_leak_is_noticed() {
    let mut subject = Subject::sandboxed(&angort_libs::LANGUAGE, Jit::Never);
    let _outsider = subject.frontend.vm().heap().list();
    subject.close();
}
