//! Random numbers.

use super::Section;
use super::system::refuse_bad;
use crate::data::Datum;
use crate::runtime::{HasRuntime, errors};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use angort_frontend::random::Generator;

pub static WORDS: Section = words! { "Random numbers";
    "random" optional: "-- Float", "A random number from 0 up to, but never, 1.",
        "random < 1" => "true", [] Exact(|vm, _| Ok(Value::double(generator(vm).fraction())));
    "random_int" optional: "low high -- Int", "A random Int from low to high, both included.",
        "random_int(1, 6) <= 6" => "true", [INT, INT] Pure(integer);
    "random_seed" optional: "seed --",
        "Starts a sequence that is the same on every run. Without it, each run has another.",
        "random_seed: 7 random random_seed: 7 random .=" => "true", [INT] Action(seed);
};

fn generator(vm: &mut Vm) -> &mut Generator {
    vm.runtime_mut().random.get_or_insert_default()
}

fn integer(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let (low, high) = (args[0].to_int(), args[1].to_int());
    if low > high {
        return Err(errors::trouble(format!(
            "wanted the lower end first, but found {low} and {high}"
        )));
    }
    Ok(Value::long(low.wrapping_add_unsigned(generator(vm).up_to(high.abs_diff(low)))))
}

fn seed(vm: &mut Vm, args: &[Value]) -> Result<()> {
    refuse_bad(args)?;
    *generator(vm) = Generator::scrambled(args[0].to_int() as u64);
    Ok(())
}
