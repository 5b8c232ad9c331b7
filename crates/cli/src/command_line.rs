//! The command line of a language that has inherited none that is special.

use crate::{Job, print, print_help, refuse};
use angort_engine::raw_bytes::from_os;
use angort_frontend::{Config, Descriptor};
use angort_repl::{Program, ReadsInput};
use std::process::ExitCode;

const OPTIONS: &str = "\
Runs a program. Without one, runs what standard input supplies, which at a terminal is a prompt.

Options, which count anywhere before --:
  -e CODE       run this code
  -i            read standard input after the program
  -b            Ctrl-C and errors open the debugger, and brk works without a terminal
  --help        print this help
  --version     print the version
  --            give everything that follows to the program";

pub struct Command {
    pub job: Job,
    pub config: Config,
}

/// All of a command.
pub fn main(language: &Descriptor) -> ExitCode {
    match Command::parse(language, "", |_| false) {
        Ok(Command { job, config }) => job.run(&mut *(language.new)(&config)),
        Err(status) => status,
    }
}

impl Command {
    /// Reads the process's arguments. `take_flag` tells whether a flag is one of the language's
    /// own, which `own_usage` describes. The error is the status, when nothing is left to do.
    pub fn parse(
        language: &Descriptor,
        own_usage: &str,
        mut take_flag: impl FnMut(&str) -> bool,
    ) -> Result<Command, ExitCode> {
        let Descriptor { name, extension, version, .. } = *language;
        let (mut job, mut operands, mut code) = (Job::default(), Vec::new(), None);
        let mut reads_input = false;
        let mut arguments = std::env::args_os().skip(1);
        while let Some(argument) = arguments.next() {
            let word = from_os(&argument);
            let mut next = || arguments.next().map(from_os);
            if job.engine.take(&word, &mut next).map_err(|problem| refuse(name, &problem))? {
                continue;
            }
            match word.as_str() {
                "--help" | "-help" | "-h" => {
                    let usage = format!(
                        "Usage: {name} [options] [file.{extension} [arguments]]\n       \
                         {name} [options] -e CODE [arguments]\n\n{OPTIONS}{own_usage}"
                    );
                    return Err(print_help(name, &usage));
                }
                "--version" => return Err(print(name, version)),
                "-e" if code.is_some() => return Err(refuse(name, "only one program can be run")),
                "-e" => {
                    code = Some(next().ok_or_else(|| refuse(name, "-e needs the code to run"))?)
                }
                "-i" => reads_input = true,
                "-b" => job.debugs = true,
                "--" => operands.extend(&mut arguments),
                flag if take_flag(flag) => {}
                flag if is_flag(flag) => {
                    let problem =
                        format!("unknown option '{flag}'; put -- before the program's own");
                    return Err(refuse(name, &problem));
                }
                _ => operands.push(argument),
            }
        }
        let mut operands = operands.into_iter();
        let program =
            code.map(Program::Text).or_else(|| Some(Program::File(operands.next()?.into())));
        if program.is_some() && !reads_input {
            job.reads_input = ReadsInput::Never;
        }
        job.programs.extend(program);
        let config = job.engine.config(operands.map(from_os).collect());
        Ok(Command { job, config })
    }
}

/// A negative number is an argument.
fn is_flag(word: &str) -> bool {
    word.starts_with('-') && !word[1..].starts_with(|c: char| c.is_ascii_digit())
}
