//! Seeded nonsense: token soup, and samples with a few tokens changed.

use crate::trial::{MOMENT, Trials, effort};
use angort_trials::{Language, Mutator, Tier, survive};

fn try_nonsense(language: Language) {
    let (mutator, mut trials) = (Mutator::new(language), Trials::new());
    for seed in 0..300 * effort() as u64 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let program = match seed % 3 {
            0 => mutator.soup(rng),
            _ => mutator.mutate(&mutator.samples[rng.usize(..mutator.samples.len())], rng),
        };
        let tier = if seed % 10 == 0 { Tier::Native } else { Tier::Interpreter };
        trials.run(&program, || survive(language, tier, program.as_bytes(), MOMENT));
    }
    trials.finish();
}

#[test]
fn angort() {
    try_nonsense(Language::Angort);
}

#[test]
fn oforth() {
    try_nonsense(Language::Oforth);
}

#[test]
fn listack() {
    try_nonsense(Language::Listack);
}
