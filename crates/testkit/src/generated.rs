//! Programs that state no result, on which the modes must just agree.

use crate::suite::Run;
use crate::{Mode, Program, Suite, Tally, check_each};
use std::ops::Range;

/// Far more than a hot word needs while a busy machine compiles it.
const MOST_ROUNDS: usize = 100_000;

impl Suite {
    /// The modes agree on each seed's program. `make` may decline up to half of the seeds, such as
    /// those whose programs would run away. The tally has the outcomes, for any further check.
    pub fn check_generated(
        &self,
        seeds: Range<u64>,
        make: impl Fn(u64) -> Option<Program> + Sync,
    ) -> Tally {
        let seeds: Vec<_> = seeds.collect();
        let compare = |seed: &u64| {
            let Some(program) = make(*seed) else { return Ok(None) };
            self.compare(&program).map(Some).map_err(|fault| with_source(&fault, &program))
        };
        let results = check_each(&seeds, |seed| format!("seed {seed}"), compare);
        let compared: Vec<_> = results.into_iter().flatten().collect();
        assert!(compared.len() * 2 >= seeds.len(), "only {} were compared", compared.len());
        Tally(compared)
    }

    /// The shipped policy itself, with its thread, agrees with the judge. `make` gives a program
    /// that defines some words, and a *round* of code that uses them. The round is repeated until
    /// `units` functions and loops are machine code, and then a few times more; the judge runs it
    /// as often. So the comparison is never an empty one, however slow the compiler is.
    pub fn check_hot(
        &self,
        seeds: Range<u64>,
        units: usize,
        make: impl Fn(u64) -> (Program, String) + Sync,
    ) {
        if !Mode::HOT.is_available() {
            return;
        }
        let compare = |seed: &u64| {
            let (program, round) = make(*seed);
            let result = self.compare_hot(&program, &round, units);
            result.map_err(|fault| format!("{}\n{round}", with_source(&fault, &program)))
        };
        check_each(&seeds.collect::<Vec<_>>(), |seed| format!("seed {seed}"), compare);
    }

    fn compare_hot(&self, program: &Program, round: &str, units: usize) -> Result<(), String> {
        let mut run = Run::new(self, program, Mode::HOT);
        run.program();
        let (mut rounds, mut compiled_rounds) = (0, 0);
        while compiled_rounds < 5 {
            if let Some(error) = &run.error {
                return Err(format!("failed after {rounds} rounds: {error}"));
            }
            if rounds == MOST_ROUNDS {
                return Err(format!("{units} units were never compiled"));
            }
            compiled_rounds += usize::from(run.frontend.vm().compiled_units() >= units);
            run.text(round);
            rounds += 1;
        }
        let outcome = run.close();
        let mut repeated = program.clone();
        repeated.sequels.extend(vec![round.to_owned(); rounds]);
        self.judge(Mode::HOT, outcome, &self.run(&repeated, self.modes[0]))
    }
}

fn with_source(fault: &str, program: &Program) -> String {
    format!("{fault}\nin\n{}\n{}", program.source, program.sequels.join("\n"))
}
