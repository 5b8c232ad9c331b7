//! The words' own examples, the generated reference, and the manual's list of words.

use crate::runner::{self, Mode, assert_no_faults, expect};
use angort_frontend::Config;
use angort_listack::LANGUAGE;

struct Example {
    word: &'static str,
    code: &'static str,
    result: &'static str,
    is_syntax: bool,
}

fn examples() -> impl Iterator<Item = Example> {
    (LANGUAGE.reference)().leak()[0].words().map(|word| {
        let example = word.example.as_ref().unwrap();
        let is_syntax = word.call.is_none();
        assert_eq!(word.effect.is_none(), is_syntax, "{}", word.name);
        Example { word: &word.name, code: &example.code, result: &example.result, is_syntax }
    })
}

#[test]
fn each_word_does_what_its_example_says() {
    // Some make files. No other test depends on the working folder.
    let folder = tempfile::tempdir().unwrap();
    std::env::set_current_dir(&folder).unwrap();
    assert_no_faults(examples().map(|example| {
        if !example.code.contains(example.word) {
            return Err(format!("the example of {} does not use it", example.word));
        }
        expect(example.code, &runner::run_both_ways(example.code)?.brief(), example.result)
    }));
    std::env::set_current_dir(runner::repository()).unwrap();
}

#[test]
fn the_reference_is_up_to_date() {
    let (path, page) =
        (runner::repository().join("docs/listack/words.md"), (LANGUAGE.reference)()[0].markdown());
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == page, "run this test with UPDATE_DOCS=1");
}

#[test]
fn every_word_in_the_manual_exists() {
    let wanted = include_str!("../../../../tests/listack/manual-words.txt");
    let listing = runner::run("words", "words", Mode::Queue).output;
    let known: Vec<_> = listing.split_whitespace().collect();
    let missing: Vec<_> = wanted.split_whitespace().filter(|word| !known.contains(word)).collect();
    assert_eq!(missing, [""; 0]);
}

#[test]
fn no_word_is_declared_twice() {
    let mut names: Vec<_> = examples().map(|example| example.word).collect();
    names.sort_unstable();
    assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
}

/// A wrong type must never reach a word's body, and no right one may make it panic.
#[test]
fn no_word_panics_on_any_arguments() {
    let values = "0 -1 9223372036854775807 -9223372036854775808 1.5 true nil none `a '' 'é' \\dup [] \
        [[1 2]] {1} ($ T [] 1 $) ([1] >bad) (2 defer)";
    for example in examples().filter(|it| !it.is_syntax) {
        if ["quit", "debug_on", "times", "times*", "while", "until", "sleep", "exit_with"]
            .contains(&example.word)
        {
            continue;
        }
        let options = angort_listack::Options {
            config: Config { max_memory: Some(32 << 20), is_sandboxed: true, ..Config::default() },
            ..Mode::Queue.options()
        };
        let (mut listack, ..) = runner::interpreter(&options);
        listack.vm().console.set_errors(Box::new(std::io::sink()));
        let word = if example.word.contains(['|', '.']) {
            example.word.into()
        } else {
            format!(".{}", example.word)
        };
        listack
            .run("values", &format!("_save_stack {values} enlist_all >good @>V _restore_stack"))
            .unwrap();
        let arity =
            runner::run("arity", &format!("\\{word} word_def first nth 1 len"), Mode::Queue)
                .brief();
        let (arity, count) = (arity.parse::<u32>().unwrap_or(0).min(3), 18usize);
        // Three arguments get a sample of their combinations.
        for combination in (0..count.pow(arity)).step_by(if arity == 3 { 23 } else { 1 }) {
            let picks = (0..arity)
                .map(|place| format!("V nth {} ", combination / count.pow(place) % count));
            let result = listack.run(
                "sweep",
                &format!("clear clear_errors 1 2 {}{word}", picks.collect::<String>()),
            );
            assert!(
                result
                    .as_ref()
                    .err()
                    .is_none_or(|error| error.message.contains("memory")
                        || error.message.contains("longer")),
                "{word}: {result:?}"
            );
        }
    }
}
