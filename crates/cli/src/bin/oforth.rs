//! The `oforth` command.

use angort_cli::EngineFlags;
use angort_engine::Result;
use angort_engine::platform::signals::Trap;
use angort_oforth::{Interpreter, Options};
use angort_repl::Settings;
use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;

const USAGE: &str = "\
Usage: oforth [options] [file [arguments]]

Interprets the file, then each --P text, and ends when no task can run any more.
With neither, or with --i, it then reads standard input, which at a terminal is a prompt.

  --i           read standard input afterwards, and go on after an exception
  --P\"text\"     interpret this text
  --a           check assertions
  --t           run test: blocks
  --Wn          run tasks on up to n threads; 0 is one for each processor (default 1)
  --Mn          let each thread's objects take up to n KB
  --help        show this help
  --version     show the version
  --            take what follows as the file and its arguments

Accepted, with no effect: --Sn (stacks grow as needed), --C (everything is always checked),
and the collector's --XTn, --XMn, --XGn, --XAn and --XVn.

OFORTH_PATH lists the folders, separated by ':', in which packages and files are looked for.";

const MOST_WORKERS: usize = 1024;

#[derive(Default)]
struct Run {
    options: Options,
    engine: EngineFlags,
    file: Option<PathBuf>,
    texts: Vec<String>,
    reads_input: bool,
}

enum Request {
    Help,
    Version,
    Run(Box<Run>),
}

fn main() -> ExitCode {
    match parse(std::env::args_os()) {
        Ok(Request::Help) => angort_cli::print_help("oforth", USAGE),
        Ok(Request::Version) => angort_cli::print("oforth", &version()),
        Ok(Request::Run(request)) => {
            run(*request).map_or_else(|error| angort_cli::fail(&error), |()| ExitCode::SUCCESS)
        }
        Err(problem) => angort_cli::refuse("oforth", &problem),
    }
}

fn version() -> String {
    format!("oforth {}", env!("CARGO_PKG_VERSION"))
}

fn parse(mut arguments: impl Iterator<Item = OsString>) -> Result<Request, String> {
    let text = |argument: &OsString| argument.to_string_lossy().into_owned();
    let (mut run, mut takes_options) = (Run::default(), true);
    run.options.arguments.extend(arguments.next().as_ref().map(text));
    while let Some(argument) = arguments.next() {
        let whole = text(&argument);
        let Some(option) = whole.strip_prefix("--").filter(|_| takes_options) else {
            run.file.get_or_insert(argument.into());
            run.options.arguments.push(whole);
            continue;
        };
        if run.engine.take(&whole, || arguments.next().as_ref().map(text))? {
            continue;
        }
        let number = |digits: &str| {
            digits.parse::<usize>().map_err(|_| format!("'{whole}' must end with a number"))
        };
        match (option, option.split_at_checked(1).unwrap_or_default()) {
            ("", _) => takes_options = false,
            ("help", _) => return Ok(Request::Help),
            ("version", _) => return Ok(Request::Version),
            ("i", _) => (run.reads_input, run.options.survives_errors) = (true, true),
            ("a", _) => run.options.checks_assertions = true,
            ("t", _) => run.options.runs_tests = true,
            ("C", _) => {}
            ("P", _) => {
                run.texts.push(text(&arguments.next().ok_or("--P needs text to interpret")?))
            }
            (_, ("P", code)) => run.texts.push(code.into()),
            (_, ("W" | "w", digits)) => {
                run.options.workers = match number(digits)? {
                    0 => Options::cores(),
                    workers @ ..=MOST_WORKERS => workers,
                    _ => return Err(format!("there can be at most {MOST_WORKERS} workers")),
                };
            }
            (_, ("M", digits)) => {
                run.engine.max_memory = Some(number(digits)?.saturating_mul(1024))
            }
            (_, ("S", digits)) => _ = number(digits)?,
            (_, ("X", rest)) if rest.starts_with(['T', 'M', 'G', 'A', 'V']) => {
                _ = number(&rest[1..])?
            }
            _ => return Err(format!("there is no option '{whole}'")),
        }
    }
    (run.options.policy, run.options.max_memory) = (run.engine.policy(), run.engine.max_memory);
    run.reads_input |= run.file.is_none() && run.texts.is_empty();
    run.options.has_prompt = run.reads_input && std::io::stdin().is_terminal();
    let paths = std::env::var_os("OFORTH_PATH").unwrap_or_default();
    run.options.paths =
        std::env::split_paths(&paths).filter(|path| !path.as_os_str().is_empty()).collect();
    Ok(Request::Run(Box::new(run)))
}

fn run(request: Run) -> Result<()> {
    let mut oforth = Interpreter::new(request.options.clone());
    request.engine.start(oforth.vm())?;
    let result = run_in(&mut oforth, &request);
    EngineFlags::finish(oforth.vm());
    result
}

fn run_in(oforth: &mut Interpreter, request: &Run) -> Result<()> {
    let has_prompt = request.options.has_prompt;
    // So that buffered output is written; if it cannot be arranged, Ctrl-C still ends the process.
    let _ctrl_c = Trap::interrupting(oforth.vm().alarm());
    let loaded = request.file.iter().try_for_each(|file| oforth.run_file(file));
    match loaded
        .and_then(|()| request.texts.iter().try_for_each(|text| oforth.run("<command line>", text)))
    {
        Err(error) if has_prompt && error.is_catchable() => drop(angort_cli::fail(&error)),
        outcome => outcome?,
    }
    if request.reads_input {
        let banner =
            format!("{}\nType ??word for help on a word, and bye or Ctrl-D to leave.", version());
        let history = std::env::home_dir().map(|home| home.join(".oforth_history"));
        oforth.converse(&Settings { banner: Some(banner), history, ..Settings::default() })?;
    }
    if has_prompt { Ok(()) } else { oforth.finish() }
}
