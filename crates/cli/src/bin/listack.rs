//! The `listack` command.

use angort_cli::EngineFlags;
use angort_engine::Result;
use angort_engine::error::Cause;
use angort_engine::platform::signals::Trap;
use angort_engine::vm::Budget;

use angort_listack::{Interpreter, Options, Tracing};
use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;

const USAGE: &str = "\
Usage: listack [file.ls] [options]
       listack -e CODE [options]

Runs a Listack program. Without one, runs what standard input supplies.

Options:
  -e CODE       run this code
  -debug        write each item to standard error as the queue takes it
  -verbose      write the stack too
  --help        print this help
  --version     print the version

The exit status is 1 if the program cannot be read, fails, or ends with errors in its log.";

const VERSION: &str =
    concat!("listack ", env!("CARGO_PKG_VERSION"), " (the Listack language, version 0.4.0.8.1)");

enum Program {
    File(PathBuf),
    Text(String),
}

fn main() -> ExitCode {
    let refuse = |problem: &str| angort_cli::refuse("listack", problem);
    let wants_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_some_and(|term| term != "dumb");
    let mut options = Options {
        colours_output: wants_colour && std::io::stdout().is_terminal(),
        colours_errors: angort_frontend::report::wants_colour(),
        ..Options::default()
    };
    let (mut arguments, mut programs) = (std::env::args_os().skip(1), Vec::new());
    let mut engine = EngineFlags::default();
    while let Some(argument) = arguments.next() {
        let word = argument.to_string_lossy().into_owned();
        match engine.take(&word, || Some(arguments.next()?.to_string_lossy().into())) {
            Ok(true) => continue,
            Ok(false) => {}
            Err(problem) => return refuse(&problem),
        }
        match word.as_str() {
            "--help" | "-help" | "-h" => return angort_cli::print_help("listack", USAGE),
            "--version" => return angort_cli::print("listack", VERSION),
            "-debug" | "--debug" => options.tracing = options.tracing.max(Tracing::Items),
            "-verbose" | "--verbose" => options.tracing = Tracing::Stack,
            "-e" => match arguments.next() {
                Some(code) => programs.push(Program::Text(code.to_string_lossy().into())),
                None => return refuse("-e needs the code to run"),
            },
            flag if flag.starts_with('-') => return refuse(&format!("unknown option '{flag}'")),
            _ => programs.push(Program::File(argument.into())),
        }
    }
    if programs.len() > 1 {
        return refuse("only one program can be run");
    }
    // Whoever is at the prompt has seen its errors, and moved on.
    let is_conversation = programs.is_empty() && std::io::stdin().is_terminal();
    (options.jit, options.max_memory) = (engine.policy(), engine.max_memory);
    let mut listack = Interpreter::new(&options);
    let result = engine.start(listack.vm()).and_then(|()| run(&mut listack, programs.pop()));
    EngineFlags::finish(listack.vm());
    match result {
        Err(error) if error.cause != Cause::Exit(0) => angort_cli::fail(&error),
        _ if listack.logged_errors() > 0 && !is_conversation => ExitCode::FAILURE,
        _ => ExitCode::SUCCESS,
    }
}

fn run(listack: &mut Interpreter, program: Option<Program>) -> Result<()> {
    // So that buffered output is written; if it cannot be arranged, Ctrl-C still ends the process.
    let _ctrl_c = Trap::interrupting(listack.vm().alarm());
    match program {
        Some(Program::File(path)) => listack.start_file(&path)?,
        Some(Program::Text(code)) => listack.start("<command line>", &code)?,
        None => {
            let advice = "Type help: \"word\" for help on a word, and quit or Ctrl-D to leave.";
            return listack.converse(&angort_repl::Settings {
                banner: Some(format!("{VERSION}\n{advice}")),
                history: std::env::home_dir().map(|home| home.join(".listack_history")),
                ..Default::default()
            });
        }
    }
    listack.resume(&mut Budget::default()).map(drop)
}
