//! Every built-in word, with awkward arguments.

use crate::trial::{MOMENT, Trials, effort};
use angort_trials::{Language, Sandbox, Tier, Word};
use fastrand::Rng;
use std::time::Duration;

/// Of each kind, for each word.
const CASES: usize = 4;

/// The word after no value, one, two, and more.
fn calls(word: &Word, values: &[&str], rng: &mut Rng) -> Vec<String> {
    let wanted = CASES * effort();
    let mut stacks = vec![String::new()];
    stacks.extend(rng.choose_multiple(values.iter().map(|value| value.to_string()), wanted));
    let pairs = rng.choose_multiple(0..values.len().pow(2), wanted).into_iter();
    stacks.extend(pairs.map(|n| [values[n / values.len()], values[n % values.len()]].join(" ")));
    stacks.extend((0..wanted).map(|_| {
        (0..rng.usize(3..6))
            .map(|_| values[rng.usize(..values.len())])
            .collect::<Vec<_>>()
            .join(" ")
    }));
    stacks.into_iter().map(|stack| format!("{stack} {}", word.call)).collect()
}

/// The example with one token replaced, which gets past the checks of the other arguments.
fn spoilt_examples(word: &Word, values: &[&str], rng: &mut Rng) -> Vec<String> {
    let tokens: Vec<_> = word.example.iter().flat_map(|example| example.split(' ')).collect();
    let spoil = |n: usize| {
        let mut tokens = tokens.clone();
        tokens[n / values.len()] = values[n % values.len()];
        tokens.join(" ")
    };
    let chosen = rng.choose_multiple(0..tokens.len() * values.len(), CASES * effort());
    chosen.into_iter().map(spoil).collect()
}

fn sweep(language: Language) {
    let (values, mut trials) = (language.awkward_values(), Trials::new());
    let (words, mut accepted) = (language.words(), 0);
    assert!(words.len() > 300, "the words were not found");
    for (seed, word) in (0..).zip(words) {
        let rng = &mut Rng::with_seed(seed);
        let open = || {
            let mut sandbox = Sandbox::new(language, Tier::Interpreter);
            sandbox.run(&word.preamble, Duration::MAX).unwrap();
            sandbox
        };
        let mut sandbox = open();
        for program in [calls(&word, &values, rng), spoilt_examples(&word, &values, rng)].concat() {
            sandbox.vm().stack.truncate(0);
            if !trials.run(&program, || accepted += usize::from(sandbox.attempt(&program, MOMENT)))
            {
                std::mem::forget(std::mem::replace(&mut sandbox, open()));
            }
        }
        trials.run(&format!("the end, after {}", word.call), || sandbox.close());
    }
    trials.finish();
    println!("{accepted} ran to their end");
    assert!(accepted > 300, "the words are not being reached");
}

#[test]
fn angort() {
    sweep(Language::Angort);
}

#[test]
fn oforth() {
    sweep(Language::Oforth);
}

#[test]
fn listack() {
    sweep(Language::Listack);
}

#[test]
fn each_awkward_value_is_one_value() {
    let mut wrong = Vec::new();
    for language in Language::ALL {
        for value in language.awkward_values() {
            let mut sandbox = Sandbox::new(language, Tier::Interpreter);
            let depth = sandbox.run(value, Duration::MAX).map(|()| sandbox.vm().stack.len());
            if !matches!(depth, Ok(1)) {
                wrong
                    .push(format!("{language:?}: {value}: {:?}", depth.map_err(|e| e.to_string())));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
