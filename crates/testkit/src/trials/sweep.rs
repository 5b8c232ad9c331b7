//! Every built-in word, with awkward arguments, in a sandbox.

use super::watch::Watch;
use super::{MOMENT, Subject, awkward_values, effort};
use crate::check_each;
use crate::reference::{call, words};
use angort_frontend::word::Word;
use angort_frontend::{Descriptor, Jit};
use fastrand::Rng;
use std::time::Duration;

/// Of each kind, for each word.
const CASES: usize = 4;

pub fn sweep(language: &Descriptor) {
    let values = awkward_values(language);
    Subject::sandboxed(language, Jit::Never).check_values(&values);
    let words: Vec<_> = (0..).zip(words(language)).collect();
    let try_word = |(seed, word): &(u64, Word)| {
        let rng = &mut Rng::with_seed(*seed);
        let programs = [calls(word, &values, rng), spoilt_examples(word, &values, rng)].concat();
        let (watch, mut subject) = (Watch::new(), Subject::sandboxed(language, Jit::Never));
        // A sandbox may refuse it.
        subject.complaints(&word.prelude, Duration::MAX);
        let mut accepted = 0;
        for program in programs {
            let complaints = watch.run(&program, || subject.complaints(&program, MOMENT))?;
            accepted += usize::from(complaints.is_empty());
        }
        watch.run("the end of the interpreter", || subject.close())?;
        Ok(accepted)
    };
    let accepted: usize = check_each(&words, |(_, word)| word.name.clone(), try_word).iter().sum();
    println!("{accepted} programs for {} words ran to their end", words.len());
    assert!(accepted > words.len(), "the words are not being reached");
}

/// The word after no value, one, two, and more.
fn calls(word: &Word, values: &[String], rng: &mut Rng) -> Vec<String> {
    let wanted = CASES * effort();
    let mut stacks = vec![String::new()];
    stacks.extend(rng.choose_multiple(values.iter().cloned(), wanted));
    for pair in rng.choose_multiple(0..values.len().pow(2), wanted) {
        stacks.push(format!("{} {}", values[pair / values.len()], values[pair % values.len()]));
    }
    for _ in 0..wanted {
        let depth = rng.usize(3..6);
        let stack: Vec<_> = (0..depth).map(|_| &*values[rng.usize(..values.len())]).collect();
        stacks.push(stack.join(" "));
    }
    stacks.into_iter().map(|stack| format!("{stack} {}", call(word))).collect()
}

/// The example with one token replaced, which gets past the checks of the other arguments.
fn spoilt_examples(word: &Word, values: &[String], rng: &mut Rng) -> Vec<String> {
    let tokens: Vec<_> = word.example.iter().flat_map(|example| example.code.split(' ')).collect();
    let spoil = |n: usize| {
        let mut tokens = tokens.clone();
        tokens[n / values.len()] = &values[n % values.len()];
        tokens.join(" ")
    };
    let chosen = rng.choose_multiple(0..tokens.len() * values.len(), CASES * effort());
    chosen.into_iter().map(spoil).collect()
}
