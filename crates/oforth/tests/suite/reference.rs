//! The built-in words: their examples, their stack effects, and the page made from them.

use crate::runner::{NOTATION, suite};
use angort_testkit::Exemptions;

#[test]
fn every_example_prints_what_it_says() {
    suite().check_examples(&NOTATION);
}

#[test]
fn every_stack_effect_is_what_the_example_does() {
    suite().check_effects(&Exemptions {
        never_return: &[
            "abort",
            "abortWith",
            "bye",
            "close",
            "doesNotUnderstand",
            "open?",
            "repl",
            "subclassResponsability",
            "System.exit",
            "throw",
        ],
        // A block is called without a method, and in a method `self` is a local.
        cannot_be_probed: &["perform", "self"],
        is_never_run: |word| {
            let is_class = word.name.starts_with(char::is_uppercase) && word.example.is_none();
            is_class
                || word.help.starts_with("The same as")
                || ["mutable", "</M>"].contains(&&*word.name)
        },
    });
}

#[test]
fn the_page_is_current() {
    suite().check_pages();
}

#[test]
fn tokens_lose_nothing() {
    suite().check_tokens();
}
