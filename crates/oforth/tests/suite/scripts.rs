//! The programs in `tests/oforth`, and those in the documentation.
//!
//! A file holds programs separated by blank lines, each run in an interpreter of its own. What one
//! prints, spacing aside, is the text of its `\ ==>` comments.

use crate::runner::{POLICIES, files, repository, run, words};
use angort_frontend::{Config, Jit};
use angort_oforth::Options;

fn failure(program: &str, options: Options) -> Option<String> {
    let expected: Vec<_> =
        program.lines().filter_map(|line| Some(line.split_once("\\ ==>")?.1)).collect();
    let (expected, description) = (
        words(&expected.join(" ")),
        format!("{:?}, {} workers", options.config.jit, options.workers),
    );
    let output =
        words(&run(program, Options { paths: vec![repository().join("tests/oforth")], ..options }));
    (output != expected).then(|| {
        format!("{program}\n  wanted {expected}\n  got    {output}\n  with   {description}")
    })
}

fn check(programs: &[String], options: &Options) {
    let failures: Vec<_> =
        programs.iter().filter_map(|program| failure(program, options.clone())).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

fn scripts() -> Vec<String> {
    let texts =
        files("tests/oforth", "of").into_iter().map(|path| std::fs::read_to_string(path).unwrap());
    texts.flat_map(|text| text.split("\n\n").map(str::to_owned).collect::<Vec<_>>()).collect()
}

#[test]
fn scripts_print_the_same_on_each_tier() {
    let scripts = scripts();
    std::thread::scope(|scope| {
        for &policy in POLICIES {
            let scripts = &scripts;
            scope.spawn(move || {
                check(
                    scripts,
                    &Options {
                        config: Config { jit: policy, ..Config::default() },
                        ..Options::default()
                    },
                )
            });
        }
    });
}

#[test]
fn scripts_print_the_same_on_several_workers() {
    check(
        &scripts(),
        &Options {
            config: Config { jit: Jit::Never, ..Config::default() },
            workers: 3,
            ..Options::default()
        },
    );
}

#[test]
fn scripts_print_the_same_when_suspended_and_collected_at_every_chance() {
    check(
        &scripts(),
        &Options {
            config: Config { jit: Jit::Never, ..Config::default() },
            steps_per_turn: 1,
            ..Options::default()
        },
    );
}

#[test]
fn the_documentation_is_true() {
    let pages =
        files("docs/oforth", "md").into_iter().map(|path| std::fs::read_to_string(path).unwrap());
    let blocks = |page: String| -> Vec<String> {
        page.split("```oforth\n")
            .skip(1)
            .map(|block| block.split("```").next().unwrap().to_owned())
            .collect()
    };
    check(
        &pages.flat_map(blocks).collect::<Vec<_>>(),
        &Options { config: Config { jit: Jit::Never, ..Config::default() }, ..Options::default() },
    );
}
