//! A simulated six-wheeled rover with Angort as its control language. See docs/rover.md.

mod picture;
mod rover;
mod words;

use angort::{ErrorKind, Interpreter, Prompt};
use picture::Picture;
use rover::Rover;
use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "\
Usage: rover [--svg PICTURE] [SCRIPT]

Runs SCRIPT, or a survey, and then a prompt. On leaving, draws the path in PICTURE, or rover.svg.";
const BANNER: &str = "Try  2500 d  30 t  5 delay  s  or ??goto. Ctrl-D draws the map and leaves.";

fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    let (picture, rest) = match &arguments[..] {
        [flag, path, rest @ ..] if flag == "--svg" => (Path::new(path), rest),
        rest => (Path::new("rover.svg"), rest),
    };
    if rest.len() > 1 || rest.iter().any(|word| word.as_encoded_bytes().starts_with(b"-")) {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    }
    let mut rover = Rover::default();
    let status = match drive(&mut rover, rest.first().map(OsString::as_os_str)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => match error.kind() {
            ErrorKind::Exit(status) => ExitCode::from(status as u8),
            _ => {
                eprint!("{}", error.report(Prompt::wants_colour()));
                ExitCode::FAILURE
            }
        },
    };
    // A run that failed before it began should not replace the last one's picture.
    if rover.track.is_empty() {
        return status;
    }
    if let Err(error) = std::fs::write(picture, Picture::of(&rover).to_string()) {
        eprintln!("rover: cannot write {}: {error}", picture.display());
        return ExitCode::FAILURE;
    }
    eprintln!("The path is drawn in {}.", picture.display());
    status
}

fn drive(rover: &mut Rover, script: Option<&OsStr>) -> angort::Result<()> {
    let mut angort = Interpreter::for_host();
    words::declare(&mut angort);
    angort.add_source("controls.ang", include_str!("../controls.ang"));
    // So that the path is still drawn; failing that, Ctrl-C ends the process.
    _ = angort.interrupt_on_ctrl_c();
    let mut session = angort.with(rover);
    match script {
        Some(path) => session.start_file(path)?,
        None => session.start("survey.ang", include_str!("../survey.ang")),
    }
    Prompt::new().banner(BANNER).run(&mut session)
}
