//! Angort's words as they are declared: their examples, their effects, and the pages made from them.

use crate::runner::{NOTATION, suite};
use angort_frontend::Descriptor;
use angort_frontend::reference::Page;
use angort_testkit::{Exemptions, Suite};

/// Keywords that shape code or choose what runs next, which no picture can show.
const SYNTAX: &str = "else then cases case otherwise { } each leave : ; ( ) | recurse yield \
    try catch catchall endtry << >> compileif elsecompileif endcompileif # -- \
    include includeifexists require";

const EXEMPTIONS: Exemptions = Exemptions {
    never_return: &["stop", "throw", "quit", "abort", "raisesignal"],
    // It runs in a copy of the process.
    cannot_be_probed: &["sys$exec"],
    is_never_run: |word| SYNTAX.split_whitespace().any(|name| name == word.name),
};

#[test]
fn every_word_has_an_example_that_holds() {
    suite().check_examples(&NOTATION);
}

#[test]
fn the_pages_are_current() {
    suite().check_pages();
}

#[test]
fn every_word_has_the_effect_that_it_declares() {
    suite().check_effects(&EXEMPTIONS);
}

/// The reference with just one word.
fn only(name: &str, picture: &str) -> Vec<Page> {
    let mut pages = (angort_libs::LANGUAGE.reference)();
    for section in pages.iter_mut().flat_map(|page| &mut page.sections) {
        section.words.retain(|word| word.name == name);
        for word in &mut section.words {
            word.effect = picture.parse().ok();
        }
    }
    pages
}

#[test]
#[should_panic = "swap: no picture fits"]
fn a_wrong_effect_is_noticed() {
    static PLANTED: Descriptor =
        Descriptor { reference: || only("swap", "a -- b"), ..angort_libs::LANGUAGE };
    Suite { language: &PLANTED, ..suite() }.check_effects(&Exemptions::NONE);
}

#[test]
#[should_panic = r#"stale: ["swap", "gone"]"#]
fn a_needless_exemption_is_noticed() {
    static PLANTED: Descriptor =
        Descriptor { reference: || only("swap", "a b -- b a"), ..angort_libs::LANGUAGE };
    let exemptions =
        Exemptions { never_return: &["swap"], cannot_be_probed: &["gone"], ..EXEMPTIONS };
    Suite { language: &PLANTED, ..suite() }.check_effects(&exemptions);
}

#[test]
fn tokens_lose_nothing() {
    suite().check_tokens();
}
