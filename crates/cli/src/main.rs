//! The `angort` command.

mod arguments;

use angort::{Interpreter, LANGUAGE, Options, Result};
use angort_cli::{print, print_help, refuse};
use arguments::{Arguments, Program, Request};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn main() -> ExitCode {
    match arguments::parse(std::env::args_os().collect()) {
        Ok(Request::Help) => print_help("angort", arguments::USAGE),
        Ok(Request::Version) => print("angort", LANGUAGE.version),
        Ok(Request::Run(arguments)) => run(&arguments),
        Err(problem) => refuse("angort", &problem),
    }
}

fn run(arguments: &Arguments) -> ExitCode {
    let mut angort = Options::from(arguments.job.engine.config(Vec::new())).build();
    let started = start(&mut angort, arguments).map_err(Into::into);
    arguments.job.run_after(started, &mut *angort.into_frontend())
}

/// Does what the flags ask for, and starts the program.
fn start(angort: &mut Interpreter, arguments: &Arguments) -> Result<()> {
    arguments.job.engine.start(angort.vm())?;
    angort_libs::install(angort);
    angort.set_arguments(&arguments.for_script, &arguments.raw)?;
    // So that buffered output is written; if it cannot be arranged, Ctrl-C still ends the process.
    _ = angort.interrupt_on_ctrl_c();
    if arguments.reads_rc
        && !arguments.job.engine.is_sandboxed
        && let Some(path) = startup_file(angort)
    {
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
    Ok(())
}

/// Never from the working directory, where anyone might have left one.
fn startup_file(angort: &Interpreter) -> Option<PathBuf> {
    let files = angort.search_folders().into_iter().map(|folder| folder.join("angortrc"));
    let folder_of = |file: &Path| file.parent()?.canonicalize().ok();
    files
        .filter(|file| file.is_file())
        .find(|file| folder_of(file) != folder_of(Path::new("./angortrc")))
}
