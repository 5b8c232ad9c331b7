//! What the host decides for the words that reach the system, and the encodings of files.

use crate::setup::{QUEUE, Subject, brief, suite};
use angort_frontend::Config;
use angort_testkit::{Mode, Program};

/// The stack and the errors.
fn run(config: Config, source: &str) -> (Vec<String>, String) {
    let mut subject = Subject::with(Mode::INTERPRETER, config);
    subject.run(source).unwrap();
    (subject.stack(), subject.errors.text())
}

#[test]
fn the_arguments_are_the_hosts() {
    let config = Config { arguments: vec!["-x".into(), "a b".into()], ..Config::default() };
    assert_eq!(run(config, "arguments").0, [r#"[ "-x", "a b" ]"#]);
}

#[test]
fn a_sandbox_reaches_neither_files_nor_the_environment() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept");
    std::fs::write(&path, "secret").unwrap();
    let sandboxed = || Config { is_sandboxed: true, ..Config::default() };
    for (code, left) in [
        ("read_file: P", "bad(String)"),
        ("read_lines: P", "bad(List)"),
        ("file_exists: P", "bad(Bool)"),
        ("list_folder: P", "bad(List)"),
        ("write_file: P 'x'", ""),
        ("append_file: P 'x'", ""),
        ("remove_file: P", ""),
        ("rename_file: P (P + '2')", ""),
        ("make_folder: (P + '2')", ""),
        ("get_env: 'PATH'", "none"),
    ] {
        let (stack, errors) = run(sandboxed(), &format!("'{}' @>P {code}", path.display()));
        assert_eq!(stack.concat(), left, "{code}");
        assert!(errors.contains("is not allowed in a sandbox"), "{code}: {errors}");
    }
    assert_eq!(std::fs::read_to_string(path).unwrap(), "secret");
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
    assert_eq!(run(sandboxed(), "sleep: 0 now > random").0, ["true"]);
}

#[test]
fn a_file_is_read_in_its_encoding_or_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let read = |bytes: &[u8]| {
        std::fs::write(&file, bytes).unwrap();
        suite(&[])
            .run(&Program::new("test", format!("read_lines: '{}'", file.path().display())), QUEUE)
    };
    for bytes in [&b"\xef\xbb\xbf\xc3\xa9\r\nb"[..], b"\xff\xfe\xe9\0\r\0\n\0b\0", b"\xe9\rb\r"] {
        assert_eq!(brief(&read(bytes)), "['é' 'b']");
    }
    let refused = read(b"\x1f\x8b\x08\0");
    assert_eq!(brief(&refused), "bad(List)");
    assert!(
        refused.error_output.contains("gzip") && refused.error_output.contains("save it as UTF-8")
    );
}
