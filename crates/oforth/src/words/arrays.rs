//! The parts of arrays and intervals that are written in Rust.

use super::{action, fixed, open};
use crate::runtime::mutability::{self, check_mutable};
use crate::runtime::values::{self, NULL, list};
use crate::runtime::{numbers, wanted};
use angort_engine::number::Arithmetic::{Add, Divide, Subtract};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

/// Rounding must not lose the last value of an interval such as 0 to 0.3 by 0.1.
const STEP_TOLERANCE: f64 = 1e-9;

words! {
    ": arrayWith" "x1 ... xn n -- arr" "An immutable array of the top n objects."
        "7 8 2 arrayWith . ==> [7, 8]" => open(values::gather);
    "Array virtual: removeAt" "n arr -- x" "Takes out the item at a position."
        "[ 7, 8 ] >array dup removeAt( 1 ) . . ==> 7 [8]" => fixed(2, remove_at);
    "Array virtual: empty" "arr --" "Removes every item."
        "[ 7 ] >array dup empty . ==> []"
        => action(1, |vm, a| check_mutable(&a[0]).and_then(|()| list(vm, &a[0])).map(|list| list.clear()));
    "Array method: _fill" => action(3, fill);
    ": _slice" => fixed(3, slice);
    ": _steps" => fixed(3, steps);
}

fn remove_at(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    check_mutable(&args[1])?;
    let list = list(vm, &args[1])?;
    Ok(list.remove(values::index(vm, &args[0], list.len())?).unwrap_or(NULL))
}

/// `n x arr --`: adds n copies.
fn fill(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let count = values::size(vm, &args[0])?;
    let list = list(vm, &args[2])?;
    mutability::check_store(vm, &args[2], &args[1])?;
    list.reserve(count)?;
    (0..count).try_for_each(|_| list.push(args[1].clone()))
}

/// The places from 0 of the positions `first` to `last`, clipped to a collection's size.
pub fn clipped(vm: &Vm, first: &Value, last: &Value, len: usize) -> Result<std::ops::Range<usize>> {
    let end = values::integer(vm, last)?.clamp(0, len as i64);
    Ok(values::integer(vm, first)?.saturating_sub(1).clamp(0, end) as usize..end as usize)
}

/// `first last arr -- arr`
fn slice(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let source = list(vm, &args[2])?;
    let slice = vm.heap().list();
    slice.extend_from(source, clipped(vm, &args[0], &args[1], source.len())?)?;
    Ok(mutability::seal(slice.value()))
}

/// `first last step -- count`
pub fn steps(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let [first, last, step] = args else { return Ok(NULL) };
    let small = || {
        last.as_integer()?
            .checked_sub(first.as_integer()?)?
            .checked_add(step.as_integer()?)?
            .checked_div(step.as_integer()?)
    };
    if let Some(count) = small() {
        return Ok(Value::long(count.max(0)));
    }
    if numbers::float(vm, step)? == 0.0 {
        return Err(wanted(vm, "a step other than 0", step));
    }
    let span =
        numbers::arithmetic(vm, Add, &numbers::arithmetic(vm, Subtract, last, first)?, step)?;
    let count = numbers::arithmetic(vm, Divide, &span, step)?;
    match (numbers::as_big(&count), numbers::float(vm, &count)?) {
        (_, count) if count < 0.0 => Ok(Value::long(0)),
        (Some(_), _) => Ok(count),
        (None, count) => numbers::truncate(vm, count + STEP_TOLERANCE),
    }
}
