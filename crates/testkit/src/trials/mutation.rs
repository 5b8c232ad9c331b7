//! Changes programs a token at a time, which gets past the compiler more often than changing bytes.

use super::watch::Watch;
use super::{MOMENT, awkward_values, effort, survive};
use crate::reference::{after_prelude, call, words};
use crate::repository::read;
use crate::{check_each, files};
use angort_frontend::{Descriptor, Jit};
use fastrand::Rng;

/// A longer sample is cut up at its blank lines.
const LONGEST_SAMPLE: usize = 600;

/// Seeded nonsense, in a sandbox: token soup, and samples with a few tokens changed.
pub fn try_nonsense(language: &Descriptor) {
    let mutator = Mutator::new(language);
    let try_seed = |seed: &u64| {
        let rng = &mut Rng::with_seed(*seed);
        let program = match seed % 3 {
            0 => mutator.soup(rng),
            _ => mutator.mutate(&mutator.samples[rng.usize(..mutator.samples.len())], rng),
        };
        let jit = if seed.is_multiple_of(10) { Jit::Hasty } else { Jit::Never };
        Watch::new().run(&program, || survive(language, jit, program.as_bytes(), MOMENT))
    };
    let seeds: Vec<_> = (0..300 * effort() as u64).collect();
    check_each(&seeds, |seed| format!("seed {seed}"), try_seed);
}

pub struct Mutator {
    /// Short programs: the words' examples, and the scripts in `tests/`.
    pub samples: Vec<String>,
    words: Vec<String>,
    values: Vec<String>,
}

impl Mutator {
    pub fn new(language: &Descriptor) -> Mutator {
        let words = words(language);
        let example = |word| Some(after_prelude(word, &word.example.as_ref()?.code));
        let mut samples: Vec<_> = words.iter().filter_map(example).collect();
        for path in files(format!("tests/{}", language.name), language.extension) {
            let text = read(&path);
            match text.len() {
                ..=LONGEST_SAMPLE => samples.push(text),
                _ => samples.extend(text.split("\n\n").map(String::from)),
            }
        }
        samples.sort();
        samples.dedup();
        let words = words.iter().map(|word| call(word).into()).collect();
        Mutator { samples, words, values: awkward_values(language) }
    }

    /// Words, values and scraps of the samples, in no order.
    fn soup(&self, rng: &mut Rng) -> String {
        (0..rng.usize(1..30)).map(|_| self.scrap(rng)).collect()
    }

    pub fn mutate(&self, program: &str, rng: &mut Rng) -> String {
        let mut tokens: Vec<_> = tokens(program).map(String::from).collect();
        for _ in 0..rng.usize(1..4) {
            let start = rng.usize(..=tokens.len());
            let end = tokens.len().min(start + rng.usize(..3));
            let replacement = match rng.u8(..8) {
                0 => String::new(),
                1 => tokens[start..end].concat().repeat(rng.usize(2..5)),
                _ => self.scrap(rng),
            };
            tokens.splice(start..end, [replacement]);
        }
        tokens.concat()
    }

    fn scrap(&self, rng: &mut Rng) -> String {
        let scrap = match rng.u8(..3) {
            0 => self.words[rng.usize(..self.words.len())].clone(),
            1 => self.values[rng.usize(..self.values.len())].clone(),
            _ => {
                let sample = &self.samples[rng.usize(..self.samples.len())];
                let start = rng.usize(..=tokens(sample).count()) * usize::from(rng.bool());
                tokens(sample).skip(start).take(1 << rng.u8(..6)).collect()
            }
        };
        scrap + if rng.u8(..8) == 0 { "\n" } else { " " }
    }
}

/// Each with the space that follows it.
fn tokens(program: &str) -> impl Iterator<Item = &str> {
    program.split_inclusive(char::is_whitespace)
}
