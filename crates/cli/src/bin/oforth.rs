//! The `oforth` command.

use angort_cli::Job;
use angort_frontend::Config;
use angort_oforth::{LANGUAGE, Oforth, Settings};
use angort_repl::{Program, ReadsInput};
use std::ffi::OsString;
use std::io::IsTerminal;
use std::process::ExitCode;

const USAGE: &str = "\
Usage: oforth [options] [file [arguments]]

Interprets the file, then each --P text, and ends when no task can run any more.
With neither, or with --i, it then reads standard input, which at a terminal is a prompt.

  --i           read standard input afterwards, and go on after an exception
  --P\"text\"     interpret this text
  -b            Ctrl-C and errors open the debugger, and brk works without a terminal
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

enum Request {
    Help,
    Version,
    Run(Box<(Job, Config, Settings)>),
}

fn main() -> ExitCode {
    match parse(std::env::args_os()) {
        Ok(Request::Help) => angort_cli::print_help("oforth", USAGE),
        Ok(Request::Version) => angort_cli::print("oforth", LANGUAGE.version),
        Ok(Request::Run(request)) => {
            let (job, config, settings) = *request;
            job.run(&mut Oforth::with_settings(&config, settings))
        }
        Err(problem) => angort_cli::refuse("oforth", &problem),
    }
}

fn parse(mut arguments: impl Iterator<Item = OsString>) -> Result<Request, String> {
    let text = |argument: &OsString| angort_engine::raw_bytes::from_os(argument);
    let (mut job, mut settings) = (Job::default(), Settings::default());
    let (mut file, mut takes_options, mut reads_input) = (None, true, false);
    let mut for_script = Vec::from_iter(arguments.next().as_ref().map(text));
    while let Some(argument) = arguments.next() {
        let whole = text(&argument);
        // After the file it is the script's, like anything else with one dash.
        if whole == "-b" && takes_options && file.is_none() {
            job.debugs = true;
            continue;
        }
        let Some(option) = whole.strip_prefix("--").filter(|_| takes_options) else {
            file.get_or_insert(Program::File(argument.into()));
            for_script.push(whole);
            continue;
        };
        if job.engine.take(&whole, || arguments.next().as_ref().map(text))? {
            continue;
        }
        let number = |digits: &str| {
            digits.parse::<usize>().map_err(|_| format!("'{whole}' must end with a number"))
        };
        match (option, option.split_at_checked(1).unwrap_or_default()) {
            ("", _) => takes_options = false,
            ("help", _) => return Ok(Request::Help),
            ("version", _) => return Ok(Request::Version),
            ("i", _) => {
                reads_input = true;
                settings.survives_errors = true;
            }
            ("a", _) => settings.checks_assertions = true,
            ("t", _) => settings.runs_tests = true,
            ("C", _) => {}
            ("P", _) => {
                let code = arguments.next().ok_or("--P needs text to interpret")?;
                job.programs.push(Program::Text(text(&code)));
            }
            (_, ("P", code)) => job.programs.push(Program::Text(code.into())),
            (_, ("W" | "w", digits)) => {
                settings.workers = match number(digits)? {
                    0 => Settings::cores(),
                    workers @ ..=MOST_WORKERS => workers,
                    _ => return Err(format!("there can be at most {MOST_WORKERS} workers")),
                };
            }
            (_, ("M", digits)) => {
                job.engine.max_memory = Some(number(digits)?.saturating_mul(1024))
            }
            (_, ("S", digits)) => _ = number(digits)?,
            (_, ("X", rest)) if rest.starts_with(['T', 'M', 'G', 'A', 'V']) => {
                _ = number(&rest[1..])?
            }
            _ => return Err(format!("there is no option '{whole}'")),
        }
    }
    let config = job.engine.config(for_script);
    job.programs.splice(..0, file);
    reads_input |= job.programs.is_empty();
    job.reads_input = if reads_input { ReadsInput::Always } else { ReadsInput::Never };
    settings.has_prompt = reads_input && std::io::stdin().is_terminal();
    let paths = std::env::var_os("OFORTH_PATH").unwrap_or_default();
    settings.paths =
        std::env::split_paths(&paths).filter(|path| !path.as_os_str().is_empty()).collect();
    Ok(Request::Run(Box::new((job, config, settings))))
}
