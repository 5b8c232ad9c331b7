//! Numbers as text with a fixed number of decimals.

use super::fixed;
use crate::runtime::{numbers, values};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use angort_frontend::float;

words! {
    ": >fixed" "x n -- s" "An integer or a float as a string with n decimals. An exact half goes to the even digit."
        "PI >fixed( 2 ) . 5 >fixed( 1 ) . ==> 3.14 5.0" => fixed(2, with_decimals);
}

fn with_decimals(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let places = values::size(vm, &args[1])?;
    vm.heap().check_text(places)?;
    // A float would lose the last digits of a long integer.
    let Some(whole) = numbers::as_big(&args[0]) else {
        return vm.heap().text(&float::fixed(numbers::float(vm, &args[0])?, places));
    };
    let point = if places > 0 { "." } else { "" };
    vm.heap().text(&(numbers::digits(vm, &whole, 10)? + point + &"0".repeat(places)))
}
