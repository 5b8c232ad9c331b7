//! The command line. Parsed by hand, because whatever Angort does not know belongs to the script.

use angort_cli::Job;
use angort_engine::raw_bytes::from_os;
use std::ffi::OsString;
use std::path::PathBuf;

pub const USAGE: &str = "\
Usage: angort [flags] [script] [arguments]
       angort [flags] -e CODE [arguments]
       angort [flags] -n FIRST BODY [arguments]

Runs an Angort script and then, unless it quits, whatever standard input supplies.

Flags, which count anywhere before --:
  -e            the first argument is code, not a file
  -n            run FIRST, then BODY for each input line, with the line on the stack
  -lNAME        load a library
  -if, -id      import the namespace future, or deprecated
  -b            Ctrl-C and errors open the debugger, and brk works without a terminal
  -d            print each instruction as it runs
  -D            print each token as it is read
  -L            print each source line as it is read
  -?            print this help
  --            give everything that follows to the script

Options, which like the engine's count only before the script:
  --no-rc       do not run angortrc
  --help        print this help
  --version     print the version

ANGORTPATH lists the folders, separated by colons, that hold packages, libraries and angortrc.";

#[derive(Debug, PartialEq)]
pub enum Request {
    Help,
    Version,
    Run(Box<Arguments>),
}

#[derive(Debug, Default, PartialEq)]
pub enum Program {
    #[default]
    None,
    File(PathBuf),
    Text(String),
    EachLine {
        first: String,
        body: String,
    },
}

#[derive(Debug, Default, PartialEq)]
pub struct Arguments {
    pub program: Program,
    pub raw: Vec<String>,
    /// All but the flags that Angort took.
    pub for_script: Vec<String>,
    pub job: Job,
    pub reads_rc: bool,
    pub libraries: Vec<String>,
    pub imports: Vec<&'static str>,
    pub traces: bool,
    pub echoes_tokens: bool,
    pub echoes_lines: bool,
}

pub fn parse(command_line: Vec<OsString>) -> Result<Request, String> {
    let raw: Vec<String> = command_line.iter().map(from_os).collect();
    let mut parsed = Arguments { raw: raw.clone(), reads_rc: true, ..Arguments::default() };
    // How many of the operands are code.
    let mut snippets = 0;
    let mut operands = Vec::new();
    let mut unknown = None;
    let mut words = raw.iter().enumerate().skip(1);
    while let Some((index, word)) = words.next() {
        if operands.is_empty() && parsed.job.engine.take(word, || Some(words.next()?.1.clone()))? {
            continue;
        }
        match word.as_str() {
            "--" => {
                parsed.for_script.extend_from_slice(&raw[index + 1..]);
                break;
            }
            "-?" => return Ok(Request::Help),
            "--help" | "-h" if operands.is_empty() => return Ok(Request::Help),
            "--version" if operands.is_empty() => return Ok(Request::Version),
            "--no-rc" if operands.is_empty() => parsed.reads_rc = false,
            "-e" => snippets = snippets.max(1),
            "-n" => snippets = 2,
            "-b" => parsed.job.debugs = true,
            "-d" => parsed.traces = true,
            "-D" => parsed.echoes_tokens = true,
            "-L" => parsed.echoes_lines = true,
            "-if" => parsed.imports.push("future"),
            "-id" => parsed.imports.push("deprecated"),
            _ if word.len() > 2 && word.starts_with("-l") => {
                parsed.libraries.push(word[2..].into())
            }
            _ => {
                let is_code = operands.len() < snippets
                    && !matches!(word.as_bytes(), [b'-', b'-' | b'A'..=b'Z' | b'a'..=b'z', ..]);
                if is_code || !word.starts_with('-') {
                    operands.push(index);
                } else {
                    unknown.get_or_insert(word);
                }
                parsed.for_script.push(word.clone());
            }
        }
    }
    if let (0, [], Some(flag)) = (snippets, &operands[..], unknown) {
        return Err(format!("unknown option '{flag}', and no script to give it to"));
    }
    let operands: Vec<_> = operands.into_iter().map(|index| &command_line[index]).collect();
    parsed.program = program(snippets, &operands)?;
    parsed.job.programs.push(angort_repl::Program::Started);
    if snippets > 0 {
        parsed.job.reads_input = angort_repl::ReadsInput::AfterError;
    }
    Ok(Request::Run(Box::new(parsed)))
}

fn program(snippets: usize, operands: &[&OsString]) -> Result<Program, String> {
    let code = |operand: &OsString| from_os(operand);
    Ok(match (snippets, operands) {
        (0, []) => Program::None,
        (0, [script, ..]) => Program::File(script.into()),
        (1, [text, ..]) => Program::Text(code(text)),
        (1, []) => return Err("-e needs the code to run".into()),
        (_, [first, body, ..]) => Program::EachLine { first: code(first), body: code(body) },
        _ => return Err("-n needs code to run first, and code to run for each line".into()),
    })
}
