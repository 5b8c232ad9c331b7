use crate::workshop::{C, CPP, HELLO, SHARED, Workshop, built};
use std::fs::File;
use std::process::Command;

fn run_host(
    workshop: &Workshop,
    language: [&str; 2],
    source: &str,
    input: &str,
) -> (Option<i32>, String) {
    let [search, rpath] = ["-L", "-Wl,-rpath,"].map(|flag| format!("{flag}{}", built().display()));
    let host =
        workshop.compile(language, source, "host", &[&search, &rpath, "-langort_c", "-pthread"]);
    let mut command = Command::new(host);
    // Cargo's own setting could lead to the library of an earlier build.
    command.env_remove("LD_LIBRARY_PATH").arg(workshop.path("")).current_dir(workshop.path(""));
    let outcome =
        command.stdin(File::open(workshop.write("input", input)).unwrap()).output().unwrap();
    (outcome.status.code(), String::from_utf8([outcome.stdout, outcome.stderr].concat()).unwrap())
}

#[test]
fn the_example_host_drives_its_lift_and_prompts() {
    let (status, output) =
        run_host(&Workshop::new(), CPP, "examples/cpp-host/host.cpp", "?floor .\n'up' !floor\n");
    assert!(
        output.starts_with("at floor 3\nat floor 1\nthe floors go from 0 to 9\n1\n"),
        "{output}"
    );
    assert!(output.contains("wanted a number"), "{output}");
    assert_eq!(status, Some(1));
}

#[test]
fn a_c_host_can_use_each_hosting_function() {
    let workshop = Workshop::new();
    workshop.compile(C, HELLO, "hello.angso", SHARED);
    let outcome = run_host(&workshop, C, "crates/capi/tests/fixtures/host.c", "");
    assert_eq!(outcome, (Some(0), "done\n".into()));
}

#[test]
fn an_interpreter_is_a_good_guest() {
    let outcome = run_host(&Workshop::new(), C, "crates/capi/tests/fixtures/guest.c", "");
    assert_eq!(outcome, (Some(0), "signal\nfork\nstacks\nclosed\n".into()));
}
