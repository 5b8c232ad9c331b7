//! Random numbers.

use crate::runtime::{HasRuntime, coerce};
use crate::{Context, Library};
use angort_engine::heap::List;
use angort_engine::{Result, Value};
use std::hash::BuildHasher;

/// POSIX's `drand48`, so that seeded experiments repeat the results that they have always given.
pub struct Generator(u64);

impl Default for Generator {
    fn default() -> Generator {
        Generator::seeded(
            foldhash::fast::RandomState::default().hash_one(std::time::SystemTime::now()) as u32,
        )
    }
}

impl Generator {
    const BITS: u32 = 48;

    fn seeded(seed: u32) -> Generator {
        Generator(u64::from(seed) << 16 | 0x330e)
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(0x5_deec_e66d).wrapping_add(0xb) % (1 << Self::BITS);
        self.0
    }

    fn integer(&mut self) -> i32 {
        (self.next() >> (Self::BITS - 31)) as i32
    }

    fn fraction(&mut self) -> f64 {
        self.next() as f64 / (1u64 << Self::BITS) as f64
    }

    /// By Marsaglia's polar method.
    fn normal(&mut self) -> f64 {
        loop {
            let [x, y] = [(); 2].map(|()| self.fraction() * 2.0 - 1.0);
            let square = x * x + y * y;
            if square < 1.0 && square > 0.0 {
                return x * (-2.0 * square.ln() / square).sqrt();
            }
        }
    }
}

fn generator<'a>(cx: &'a mut Context) -> &'a mut Generator {
    &mut cx.vm.runtime_mut().random
}

pub fn declare(lib: &mut Library) {
    lib.word(
        "srand",
        "(seed --) Starts a repeatable sequence; none starts an unpredictable one.",
        seed,
    )
    .example("1 srand rand 1 srand rand = .", "1");
    lib.word("rand", "(-- integer) A random integer from 0 to 2147483647.", |cx: &mut Context| {
        generator(cx).integer()
    })
    .example("1 srand rand .", "89400484");
    lib.word("frand", "(-- double) A random number from 0 up to 1.", |cx: &mut Context| {
        generator(cx).fraction()
    })
    .example("1 srand frand .", "0.041630");
    let help = "(mean deviation -- double) A normally distributed random number.";
    lib.word("normrand", help, |cx: &mut Context, mean: f32, deviation: f32| {
        f64::from(mean) + generator(cx).normal() * f64::from(deviation)
    })
    .example("5 0 normrand .", "5.000000");
    let help = "(location scale shape -- double) A random number from a skew-normal distribution.";
    lib.word("skewnormrand", help, |cx: &mut Context, location: f32, scale: f32, shape: f32| {
        let [sample, threshold] = [(); 2].map(|()| generator(cx).normal());
        let skewed = if threshold > f64::from(shape) * sample { -sample } else { sample };
        f64::from(location) + f64::from(scale) * skewed
    })
    .example("5 0 3 skewnormrand .", "5.000000");
    lib.word(
        "shuffle",
        "(list --) Puts a list in random order.",
        |cx: &mut Context, list: &List| {
            (1..list.len())
                .rev()
                .for_each(|last| list.swap(last, generator(cx).integer() as usize % (last + 1)));
        },
    )
    .example("[1,2,3] dup shuffle dup sort show .", "[1,2,3]");
}

fn seed(cx: &mut Context, seed: &Value) -> Result<()> {
    let seed = if seed.is_none() { None } else { Some(coerce::integer(cx.vm, seed)?) };
    *generator(cx) = seed.map_or_else(Generator::default, |seed| Generator::seeded(seed as u32));
    Ok(())
}
