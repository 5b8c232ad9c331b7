//! The command loads plugins. The `angort-c` crate tests the interface itself.

use std::process::Command;

#[test]
fn the_command_loads_a_plugin_from_the_search_path() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let mut compiler = Command::new("cc");
    compiler.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."));
    compiler.args(["-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-Iinclude"]);
    compiler.args(["examples/plugins/hello/hello.c", "-o"]).arg(folder.path().join("hello.angso"));
    assert!(compiler.status().unwrap().success());

    let mut angort = Command::new(env!("CARGO_BIN_EXE_angort"));
    angort.env("ANGORTPATH", folder.path()).args(["-e", "`hello library import\n'Jo' hello ."]);
    let outcome = angort.output().unwrap();
    assert_eq!(String::from_utf8_lossy(&[outcome.stdout, outcome.stderr].concat()), "Hello, Jo!\n");
}
