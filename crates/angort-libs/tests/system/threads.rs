//! What a thread takes from the interpreter that starts it.

use angort_frontend::{Config, Sink};
use angort_testkit::Captured;

#[test]
fn a_thread_has_its_parents_streams_and_arguments() {
    let (output, errors) = (Captured::default(), Captured::default());
    let config = Config {
        arguments: vec!["script".into()],
        output: Some(Sink::new(output.clone())),
        errors: Some(Sink::new(errors.clone())),
        ..Config::default()
    };
    let source = "['low' (errp args show p) thread$create] thread$join";
    (angort_libs::LANGUAGE.new)(&config).run_beside("test", source, &[]).unwrap();
    assert_eq!([output.text(), errors.text()], ["[\"script\"]", "low"]);
}
