//! Drives the rover as a user does.

use std::io::Write;
use std::process::{Command, Stdio};

struct Trip {
    status: Option<i32>,
    output: String,
    errors: String,
    picture: String,
}

/// Runs a script, or the survey, and then types at the prompt.
fn drive(script: Option<&str>, typed: &str) -> Trip {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_rover"));
    command.current_dir(&folder).args(["--svg", "map.svg"]);
    if let Some(script) = script {
        let source = format!("include 'controls.ang'\n{script}");
        std::fs::write(folder.path().join("plan.ang"), source).unwrap();
        command.arg("plan.ang");
    }
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(typed.as_bytes()).unwrap();
    let (ended, text) =
        (child.wait_with_output().unwrap(), |bytes| String::from_utf8(bytes).unwrap());
    let picture = std::fs::read_to_string(folder.path().join("map.svg")).unwrap_or_default();
    Trip {
        status: ended.status.code(),
        output: text(ended.stdout),
        errors: text(ended.stderr),
        picture,
    }
}

#[track_caller]
fn assert_prints_about(script: &str, wanted: &[f64]) {
    let trip = drive(Some(script), "");
    let numbers: Vec<f64> = trip.output.lines().map(|line| line.parse().unwrap()).collect();
    let is_close = numbers.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 0.01);
    assert!(is_close && numbers.len() == wanted.len(), "{numbers:?}\n{}", trip.errors);
}

#[test]
fn the_survey_draws_the_picture_in_the_docs() {
    let trip = drive(None, "");
    assert_eq!(trip.status, Some(0), "{}", trip.errors);
    assert!(include_str!("../../../docs/rover.md").contains(&trip.output), "{}", trip.output);
    let advice = "run: cargo run -p rover -- --svg docs/rover.svg < /dev/null";
    assert!(trip.picture == include_str!("../../../docs/rover.svg"), "{advice}");
}

#[test]
fn the_prompt_follows_the_script() {
    let trip = drive(None, "1500 3 !drive\n3 ?drive toint .\n??dactual\n");
    assert!(trip.output.ends_with("1500\ndactual: (wheel -- rpm) a motor's true speed\n"));
}

#[test]
fn it_moves_as_its_wheels_say() {
    // Half a metre a second for ten seconds; the lag in stopping makes up for that in starting.
    assert_prints_about(
        "2500 d 1 dactual . 10 delay 1 dactual . s position . .",
        &[0.0, 2500.0, 0.0, 5.0],
    );
    assert_prints_about(
        "90 crab 2 delay 1000 d 5 delay s position . . 6 sactual .",
        &[1.0, 0.0, 90.0],
    );
    assert_prints_about("20 t 1000 d 5 delay position 0 > . drop heading 90 < .", &[1.0, 1.0]);
    assert_prints_about("-4 -3 goto -4 -3 distance 0.3 < .", &[1.0]);
}

#[test]
fn a_bad_command_is_refused_and_the_path_is_kept() {
    let refusals = [
        ("100 7 !drive", "a wheel's number must be from 1 to 6, not 7"),
        ("9000 d", "a speed must be from -3000 to 3000"),
        ("-1 sqrt t", "an angle must be"),
        ("-1 delay", "a delay must be"),
    ];
    for (command, cause) in refusals {
        let trip = drive(Some(&format!("2500 d 2 delay\n{command}")), "");
        assert!(trip.status == Some(1) && trip.errors.contains(cause), "{}", trip.errors);
        assert!(trip.picture.contains("0.8 m driven in 2 s"));
    }
}

#[test]
fn a_label_stays_text() {
    let trip = drive(Some("1 delay '<b>R&D' 7 chr + mark quit"), "");
    assert!(trip.picture.contains(">&lt;b&gt;R&amp;D <"), "{}", trip.picture);
}

#[test]
fn the_commands_in_the_docs_bring_it_home() {
    let lines = include_str!("../../../docs/rover.md").lines();
    let typed: Vec<_> = lines.filter_map(|line| line.strip_prefix("rover> ")).collect();
    let trip = drive(None, &typed.join("\n"));
    assert!(trip.status == Some(0) && trip.picture.contains(">home"), "{}", trip.errors);
}
