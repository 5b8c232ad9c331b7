//! The words' own examples and effects, the generated reference, and the manual's list of words.

use crate::setup::{QUEUE, Subject, brief, suite, wrapping_suite};
use angort_frontend::token::Kind;
use angort_frontend::word::Word;
use angort_frontend::{Config, Frontend, Origin, help};
use angort_listack::LANGUAGE;
use angort_testkit::{Exemptions, Mode, Notation, check_each};

fn entries() -> Vec<Word> {
    (LANGUAGE.reference)()[0].words().cloned().collect()
}

#[test]
fn each_word_does_what_its_example_says() {
    let notation = Notation {
        result: |it| brief(it) + it.failure.as_ref().map_or("", |it| &it.message),
        ..Notation::PLAIN
    };
    wrapping_suite(&[Mode::INTERPRETER, Mode::STRESSED, Mode::HASTY]).check_examples(&notation);
}

#[test]
fn each_word_has_the_effect_that_it_states() {
    suite(&[]).check_effects(&Exemptions {
        never_return: &["break", "continue", "exit", "halt", "fail", "quit", "exit_with"],
        // The parser makes it a literal.
        cannot_be_probed: &["nil"],
        is_never_run: |word| word.call.is_none(),
    });
}

#[test]
fn the_reference_is_up_to_date() {
    suite(&[]).check_pages();
}

#[test]
fn tokens_lose_nothing() {
    suite(&[]).check_tokens();
}

#[test]
fn tokens_have_their_kinds() {
    use Kind::*;
    let source = "#!x y\n[-1,`a]\\.f;n #w '\\q z' @ #: c .# 'open";
    let tokens = (LANGUAGE.tokens)(source).into_iter().filter(|token| token.kind != Space);
    let tokens: Vec<_> = tokens.map(|token| (token.kind, &source[token.bytes])).collect();
    let wanted = [
        (Comment, "#!x y"),
        (Punctuation, "["),
        (Number, "-1"),
        (Punctuation, ","),
        (Text, "`a"),
        (Punctuation, "]"),
        (Punctuation, "\\"),
        (Name, ".f;n"),
        (Comment, "#w"),
        (Invalid, "'\\q z'"),
        (Invalid, "@ "),
        (Comment, "#: c .#"),
        (OpenText, "'open"),
    ];
    assert_eq!(tokens, wanted);
}

#[test]
fn every_word_in_the_manual_exists() {
    let wanted = include_str!("../../../../tests/listack/manual-words.txt");
    let mut subject = Subject::new(QUEUE);
    subject.run("words").unwrap();
    let listing = subject.output.text();
    let known: Vec<_> = listing.split_whitespace().collect();
    let missing: Vec<_> = wanted.split_whitespace().filter(|word| !known.contains(word)).collect();
    assert_eq!(missing, [""; 0]);
}

#[test]
fn each_entry_is_the_one_meaning_of_its_name() {
    let mut listack = Subject::new(QUEUE).listack;
    for entry in entries() {
        assert_eq!(listack.origin(&entry.name), Some(Origin::BuiltIn), "{}", entry.name);
        assert_eq!(listack.describe(&entry.name), [entry]);
    }
}

#[test]
fn the_programs_own_names_are_described() {
    let mut subject = Subject::new(QUEUE);
    let program = "def: 'len' [Int] {abs} def: 'now' [] {1} 6 init 'six' create_global: 'jobs'
        create_type: 'Key' [Int String] def_sugar: 'by'";
    subject.run(program).unwrap();
    for (name, start, entries) in [
        (
            "len",
            "len: Defined in the namespace default.\n    def: \"len\" [Int] { abs }\nlen: (a -- n)",
            2,
        ),
        ("now", "now: Defined", 1),
        ("six", "six: A local variable, now 6.", 1),
        ("jobs", "jobs: A global stack, now [ ].", 1),
        ("Key", "Key: The type that includes Int, String.", 1),
        ("by", "by: Sugar", 1),
    ] {
        let meanings = subject.listack.describe(name);
        let text = help::explain(name, &meanings, Vec::new);
        assert!(text.starts_with(start) && meanings.len() == entries, "{text}");
        assert_eq!(subject.listack.origin(name), Some(Origin::Program));
    }
    assert_eq!(subject.listack.describe("@>six"), subject.listack.describe("six"));
    assert_eq!(
        (subject.listack.describe("seven"), subject.listack.origin("seven")),
        (vec![], None)
    );
}

/// A wrong type must never reach a word's body, and no right one may make it panic.
#[test]
fn no_word_panics_on_any_arguments() {
    const COUNT: usize = 18;
    let values = "0 -1 9223372036854775807 -9223372036854775808 1.5 true nil none `a '' 'é' \\dup [] \
        [[1 2]] {1} ($ T [] 1 $) ([1] >bad) (2 defer)";
    let endless = ["quit", "debug_on", "times", "times*", "while", "until", "sleep", "exit_with"];
    let mut words = entries();
    words.retain(|word| word.call.is_some() && !endless.contains(&word.name.as_str()));
    let sweep = |word: &Word| {
        let config = Config { max_memory: Some(32 << 20), is_sandboxed: true, ..Config::default() };
        let (mut subject, call) = (Subject::with(QUEUE, config), word.call.as_ref().unwrap());
        subject.run(&format!("\\{call} word_def first nth 1 len")).unwrap();
        let arity = subject.stack().concat().parse::<u32>().unwrap_or(0).min(3);
        subject.run(&format!("clear {values} enlist_all >good @>V")).unwrap();
        subject.listack.vm().console.set_errors(Box::new(std::io::sink()));
        // Three arguments get a sample of their combinations.
        for combination in (0..COUNT.pow(arity)).step_by(if arity == 3 { 23 } else { 1 }) {
            let pick = |place| format!("V nth {} ", combination / COUNT.pow(place) % COUNT);
            let picks: String = (0..arity).map(pick).collect();
            match subject.run(&format!("clear clear_errors 1 2 {picks}{call}")) {
                Err(error) if !error.is_limit() => return Err(error.to_string()),
                _ => {}
            }
        }
        Ok(())
    };
    check_each(&words, |word| word.name.clone(), sweep);
}
