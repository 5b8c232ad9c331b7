//! Random numbers.

use crate::runtime::{HasRuntime, coerce};
use crate::{Context, Library};
use angort_engine::heap::List;
use angort_engine::{Result, Value};
use angort_frontend::random::Generator;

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
        let sample = generator(cx).normal();
        let threshold = generator(cx).normal();
        let skewed = if threshold > f64::from(shape) * sample { -sample } else { sample };
        f64::from(location) + f64::from(scale) * skewed
    })
    .example("5 0 3 skewnormrand .", "5.000000");
    lib.word(
        "shuffle",
        "(list --) Puts a list in random order.",
        |cx: &mut Context, list: &List| {
            for last in (1..list.len()).rev() {
                list.swap(last, generator(cx).integer() as usize % (last + 1));
            }
        },
    )
    .example("[1,2,3] dup shuffle dup sort show .", "[1,2,3]");
}

fn seed(cx: &mut Context, seed: &Value) -> Result<()> {
    let seed = if seed.is_none() { None } else { Some(coerce::integer(cx.vm, seed)?) };
    *generator(cx) = seed.map_or_else(Generator::default, |seed| Generator::seeded(seed as u32));
    Ok(())
}
