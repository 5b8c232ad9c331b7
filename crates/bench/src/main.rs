//! The benchmark command: times the programs in `bench/` beside their Lua twins, checks every
//! output, and prints Markdown. Progress goes to stderr, so stdout can be pasted into the docs.

mod build;
mod check;
mod language;
mod machine;
mod measure;
mod options;
mod pauses;
mod process;
mod report;
mod scaling;
mod soak;
mod stats;
mod suite;
mod tasks;
mod wait;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use language::{LANGUAGES, Language};
use measure::Contenders;
use options::{Options, Study};
use suite::Program;

/// Every failure ends the command, so an error is just the message to print.
type Result<T> = std::result::Result<T, String>;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<()> {
    let options = Options::parse(std::env::args().skip(1))?;
    if options.help {
        println!("{}", options::usage());
        return Ok(());
    }
    let programs = suite::select(suite::load(&workspace().join("bench"))?, &options.names)?;
    if options.only_checks {
        return check(&programs, &options);
    }
    let luas = machine::lua_versions()?;
    for study in &options.studies {
        let binary = |name| executable(language::named(name), &options);
        let report = match study {
            Study::Pauses => pauses::table(&binary("angort")?),
            Study::Scaling => scaling::table(|it| executable(it, &options), options.runs),
            Study::Soak => soak::table(|it| executable(it, &options)),
            Study::Tasks => tasks::summary(&binary("oforth")?, options.runs),
        };
        println!("{}", report?);
    }
    let times_programs = options.studies.is_empty() || !options.names.is_empty();
    for language in LANGUAGES.iter().filter(|_| times_programs) {
        let own: Vec<_> = programs.iter().filter(|program| program.language == language).collect();
        if !own.is_empty() {
            benchmark(language, &own, &options)?;
        }
    }
    println!("Measured on {}, against {luas}.", machine::cpu_model());
    Ok(())
}

fn check(programs: &[Program], options: &Options) -> Result<()> {
    check::programs(programs, |language| executable(language, options))?;
    if options.names.is_empty() {
        let angort = executable(language::named("angort"), options)?;
        pauses::check(&angort)?;
        scaling::check(|language| executable(language, options))?;
        // It checks each output on the way.
        tasks::summary(&executable(language::named("oforth"), options)?, NonZeroUsize::MIN)?;
        println!("So do the programs of --pauses, --scaling and --tasks.");
    }
    Ok(())
}

/// Measures the programs of one language and prints its part of the report.
fn benchmark(language: &Language, programs: &[&Program], options: &Options) -> Result<()> {
    let contenders = Contenders { language, binary: executable(language, options)? };
    let mut rows = Vec::new();
    for (index, program) in programs.iter().enumerate() {
        eprintln!("[{}/{}] {}", index + 1, programs.len(), program.source.display());
        rows.push(contenders.compare(program, options.runs)?);
    }
    println!("{}", report::table(language, &rows, options.runs));
    println!("{}\n", report::startup(language, &contenders.startup()?));
    Ok(())
}

fn executable(language: &Language, options: &Options) -> Result<PathBuf> {
    options.binaries.get(language.binary).cloned().map_or_else(|| build::release(language), Ok)
}

/// The root of the workspace that this command was built from.
fn workspace() -> &'static Path {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    package.ancestors().nth(2).expect("the package is in crates/")
}
