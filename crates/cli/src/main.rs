//! The `angort` command.

mod arguments;

use angort::{Interpreter, Jit, Options, Prompt, Result};
use angort_cli::{EngineFlags, Tier, fail, print, print_help, refuse};
use arguments::{Arguments, Program, Request};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    match arguments::parse(std::env::args_os().collect()) {
        Ok(Request::Help) => print_help("angort", arguments::USAGE),
        Ok(Request::Version) => print("angort", &version()),
        Ok(Request::Run(arguments)) => {
            run(&arguments).map_or_else(|error| fail(&error.into()), |()| ExitCode::SUCCESS)
        }
        Err(problem) => refuse("angort", &problem),
    }
}

fn version() -> String {
    format!(
        "angort {} (the Angort language, version {})",
        env!("CARGO_PKG_VERSION"),
        angort::LANGUAGE_VERSION
    )
}

fn run(arguments: &Arguments) -> Result<()> {
    let mut options = Options::new().jit(match arguments.engine.tier {
        Tier::Hot => Jit::Hot,
        Tier::Never => Jit::Never,
        Tier::Always => Jit::Always,
    });
    if let Some(bytes) = arguments.engine.max_memory {
        options = options.max_memory(bytes);
    }
    let mut angort: Interpreter = options.build();
    arguments.engine.start(angort.vm())?;
    let result = run_in(&mut angort, arguments);
    EngineFlags::finish(angort.vm());
    result
}

fn run_in(angort: &mut Interpreter, arguments: &Arguments) -> Result<()> {
    angort_libs::install(angort);
    angort.set_arguments(&arguments.for_script, &arguments.raw)?;
    // So that buffered output is written; if it cannot be arranged, Ctrl-C still ends the process.
    _ = angort.interrupt_on_ctrl_c();
    if let Some(path) = arguments.reads_rc.then(|| startup_file(angort)).flatten() {
        angort.with(&mut ()).run_file(path)?;
    }
    if let Program::File(path) = &arguments.program
        && let Some(folder) = path.canonicalize().ok().as_deref().and_then(Path::parent)
    {
        angort.add_search_folder(folder);
    }
    for library in &arguments.libraries {
        angort.call::<()>("std$library", library.as_str())?;
    }
    for namespace in &arguments.imports {
        let namespace: angort::Value = angort.call("std$nspace", *namespace)?;
        angort.call::<()>("std$import", namespace)?;
    }
    angort.set_echo(arguments.echoes_lines, arguments.echoes_tokens, arguments.traces);
    let mut host = ();
    let mut session = angort.with(&mut host);
    match &arguments.program {
        Program::None => {}
        Program::File(path) => session.start_file(path)?,
        Program::Text(code) => session.start("<command line>", code),
        Program::EachLine { first, body } => {
            session.run_named("<command line>", first)?;
            session.run_named("<command line>", &format!(":eachline {body}\n;"))?;
            session.start("<-n>", "{std$read dup std$isnone if drop leave then eachline}");
        }
    }
    prompt(arguments).run(&mut session)
}

fn prompt(arguments: &Arguments) -> Prompt {
    let banner =
        format!("{}\nType ??word for help on a word, and quit or Ctrl-D to leave.", version());
    let is_one_off = matches!(arguments.program, Program::Text(_) | Program::EachLine { .. });
    let prompt = Prompt::new().banner(banner).debugging(arguments.debugs).only_on_error(is_one_off);
    match std::env::home_dir() {
        Some(home) => prompt.history(home.join(".angort_history")),
        None => prompt,
    }
}

/// Never from the working directory, where anyone might have left one.
fn startup_file(angort: &Interpreter) -> Option<PathBuf> {
    let files = angort.search_folders().into_iter().map(|folder| folder.join("angortrc"));
    let folder_of = |file: &Path| file.parent()?.canonicalize().ok();
    files
        .filter(|file| file.is_file())
        .find(|file| folder_of(file) != folder_of(Path::new("./angortrc")))
}
