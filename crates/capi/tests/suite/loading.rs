use crate::workshop::{C, CPP, HELLO, SHARED, Workshop, expect, outcome};
use angort::Options;

fn assert_refused(workshop: &Workshop, name: &str, reason: &str) {
    let error = outcome(&mut workshop.interpreter(Options::new()), &format!("`{name} library"));
    let parts = ["ex$library: cannot load the plugin", &format!("{name}.angso"), reason];
    assert!(parts.iter().all(|part| error.contains(part)), "{error}");
}

fn compile_text(workshop: &Workshop, name: &str, code: &str) {
    let source = workshop.write("plugin.c", format!("#include <angort.h>\n{code}\n"));
    workshop.compile(C, source, &format!("{name}.angso"), SHARED);
}

#[test]
fn an_unsuitable_library_is_refused() {
    let workshop = Workshop::new();
    let entry = "const angort_plugin angort_plugin_entry =";
    for (name, code, reason) in [
        (
            "version",
            format!("{entry} {{99, 8, NULL}};"),
            "ABI version 99, but this Angort has version 1",
        ),
        ("newer", format!("{entry} {{1, sizeof(angort_api) + 8, NULL}};"), "a newer Angort"),
        ("empty", "ANGORT_PLUGIN(NULL);".into(), "initializer is NULL"),
        ("other", "int unrelated;".into(), "has no angort_plugin_entry"),
        (
            "unlinked",
            "void absent(const angort_api *, angort *, void *); ANGORT_PLUGIN(absent);".into(),
            "absent",
        ),
    ] {
        compile_text(&workshop, name, &code);
        assert_refused(&workshop, name, reason);
    }
    workshop.compile(CPP, "crates/capi/tests/fixtures/original.cpp", "old.angso", &SHARED[..2]);
    assert_refused(&workshop, "old", "built for the original C++ Angort");
}

#[test]
fn a_file_that_is_no_library_is_refused() {
    let workshop = Workshop::new();
    let whole = std::fs::read(workshop.compile(C, HELLO, "hello.angso", SHARED)).unwrap();
    for (name, contents, reason) in [
        ("text", &b"1 2 + .\n"[..], "not a shared library"),
        ("nothing", b"", "not a shared library"),
        ("half", &whole[..whole.len() / 2], "incomplete"),
        ("stub", &whole[..10], "too short"),
    ] {
        workshop.write(&format!("{name}.angso"), contents);
        assert_refused(&workshop, name, reason);
    }
}

#[test]
fn a_plugin_that_fails_to_start_leaves_no_words() {
    let workshop = Workshop::new();
    let code = r#"static void init(const angort_api *api, angort *a, void *data) {
        api->word(a, "move", "", init, data);
        api->fail(a, "ex$failed", "no robot is attached");
    }
    ANGORT_PLUGIN(init);"#;
    compile_text(&workshop, "robot", code);
    let attempt =
        [("`robot library", "ex$failed: no robot is attached"), ("robot$move", "ex$syntax...")];
    expect(&mut workshop.interpreter(Options::new()), &attempt.repeat(2));
}

#[test]
fn a_plugin_is_found_once_after_built_in_names_and_outside_a_sandbox() {
    let workshop = Workshop::new();
    let hello = workshop.compile(C, HELLO, "hello.angso", SHARED);
    std::fs::create_dir(workshop.path("more")).unwrap();
    for copy in ["more/hello.angso", "more/greet.angso", "math.angso"] {
        std::fs::copy(&hello, workshop.path(copy)).unwrap();
    }
    expect(
        &mut workshop.interpreter(Options::new()),
        &[
            ("`hello library nsname 'more/greet' library nsname", "hello greet"),
            ("'more/hello' library", "ex$library: cannot load..."),
            ("`math library", "ex$library: cannot load..."),
            ("`absent library", "ex$notfound..."),
            ("'' !searchpath `hello library nsname", "hello"),
        ],
    );

    let mut angort = workshop.interpreter(Options::new());
    angort.add_loadable("hello", |lib| lib.constant("hello", "", "built in").map(drop));
    expect(&mut angort, &[("`hello library drop", ""), ("hello$hello", "built in")]);

    let mut sandbox = workshop.interpreter(Options::new().sandboxed());
    for source in ["`hello library", "?Folder '/hello' + library"] {
        let report = sandbox.run(source).unwrap_err().report(false);
        assert!(report.contains("a sandboxed interpreter cannot load plugins"), "{report}");
    }
}
