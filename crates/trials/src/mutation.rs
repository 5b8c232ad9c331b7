//! Changes programs a token at a time, which gets past the compiler more often than changing bytes.

use crate::Language;
use fastrand::Rng;

pub struct Mutator {
    pub samples: Vec<String>,
    words: Vec<String>,
    values: Vec<&'static str>,
}

impl Mutator {
    pub fn new(language: Language) -> Mutator {
        let words = language.words().into_iter().map(|word| word.call).collect();
        Mutator { samples: language.samples(), words, values: language.awkward_values() }
    }

    /// Words, values and scraps of the samples, in no order.
    pub fn soup(&self, rng: &mut Rng) -> String {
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
            1 => self.values[rng.usize(..self.values.len())].into(),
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
