//! The data stack.

use super::{Section, push};
use crate::data::{Datum, count};
use crate::runtime::{display, variables};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

pub static WORDS: Section = words! { "The stack";
    "dup" immediate: "a -- a a", "Copies the top item.", "1 dup" => "1 1", [ANY] Shuffle(&[0, 0]);
    "dup2" immediate: "a b -- a b a b", "Copies the top two items.",
        "1 2 dup2" => "1 2 1 2", [ANY, ANY] Shuffle(&[0, 1, 0, 1]);
    "dupd" immediate system: "a b -- a a b", "Copies the second item in its place.",
        "1 2 dupd" => "1 1 2", [ANY, ANY] Shuffle(&[0, 0, 1]);
    "drop" immediate: "a --", "Discards the top item.", "1 2 drop" => "1", [ANY] Shuffle(&[]);
    "drop2" immediate: "a b --", "Discards the top two items.",
        "1 2 3 drop2" => "1", [ANY, ANY] Shuffle(&[]);
    "swap" immediate: "a b -- b a", "Exchanges the top two items.",
        "1 2 swap" => "2 1", [ANY, ANY] Shuffle(&[1, 0]);
    "swapd" immediate system: "a b c -- b a c", "Exchanges the two items beneath the top.",
        "1 2 3 swapd" => "2 1 3", [ANY, ANY, ANY] Shuffle(&[1, 0, 2]);
    "over" immediate: "a b -- a b a", "Copies the second item to the top.",
        "1 2 over" => "1 2 1", [ANY, ANY] Shuffle(&[0, 1, 0]);
    "over2" immediate: "a b c -- a b c a b", "Copies the two items beneath the top.",
        "1 2 3 over2" => "1 2 3 1 2", [ANY, ANY, ANY] Shuffle(&[0, 1, 2, 0, 1]);
    "nip" immediate: "a b -- b", "Discards the second item.",
        "1 2 nip" => "2", [ANY, ANY] Shuffle(&[1]);
    "nip2" immediate: "a b c -- c", "Discards the two items beneath the top.",
        "1 2 3 nip2" => "3", [ANY, ANY, ANY] Shuffle(&[2]);
    "tuck" immediate: "a b -- b a b", "Copies the top item beneath the second.",
        "1 2 tuck" => "2 1 2", [ANY, ANY] Shuffle(&[1, 0, 1]);
    "pick" immediate: "a b c -- a b c a", "Copies the third item to the top.",
        "1 2 3 pick" => "1 2 3 1", [ANY, ANY, ANY] Shuffle(&[0, 1, 2, 0]);
    "roll" immediate: "a b c -- b c a", "Moves the third item to the top.",
        "1 2 3 roll" => "2 3 1", [ANY, ANY, ANY] Shuffle(&[1, 2, 0]);
    "nop" immediate: "--", "Does nothing, but counts as an item when a word moves.",
        "5 3 - nop 1" => "2 1", [] Shuffle(&[]);
    "dump" immediate: "--", "Prints the stack on one line, the top last.",
        "1 'a' dump clear" => "1 'a'", [] Open(dump);
    "depth" immediate: "-- n", "Counts the items on the stack.",
        "7 8 depth" => "7 8 2", [] Open(|vm, _| push(vm, count(vm.stack.len())));
    "clear" immediate: "... --", "Empties the stack.", "1 2 clear 3" => "3",
        [] Open(|vm, _| { vm.stack.truncate(0); Ok(()) });
    "reverse_stack" immediate: "... -- ...", "Turns the stack upside down.",
        "1 2 3 reverse_stack" => "3 2 1",
        [] Open(|vm, _| { vm.stack.values_mut().reverse(); Ok(()) });
    "rotate_r" immediate: "... n -- ...", "Moves the top n items to the bottom.",
        "5 6 7 1 rotate_r" => "7 5 6", [INT] Open(|vm, args| rotate(vm, &args[0], 1));
    "rotate_l" immediate: "... n -- ...", "Moves the bottom n items to the top.",
        "5 6 7 1 rotate_l" => "6 7 5", [INT] Open(|vm, args| rotate(vm, &args[0], -1));
    "_save_stack" immediate: "... --", "Puts the stack aside and starts an empty one.",
        "5 6 _save_stack depth" => "0", [] Open(|vm, _| variables::save_stack(vm, 0));
    "_copy_stack" immediate: "--", "Puts the stack aside and goes on with a copy.",
        "5 6 _copy_stack .+ _merge_stack" => "5 6 11",
        [] Open(|vm, _| variables::save_stack(vm, vm.stack.len()));
    "_restore_stack" immediate: "... -- ...",
        "Discards the stack and goes back to the one put aside. If there is none, it only clears.",
        "5 _save_stack 6 _restore_stack" => "5",
        [] Open(|vm, _| { variables::restore_stack(vm); Ok(()) });
    "_merge_stack" immediate: "... -- ...", "Adds the stack's items to the one put aside, if there is one.",
        "5 _save_stack 6 _merge_stack" => "5 6",
        [] Open(|vm, _| { variables::merge_stack(vm); Ok(()) });
    "defer" immediate: "a -- a", "Marks an item so that the queue will push it and not run it.",
        r"\dup defer >block" => r"{\dup}", [ANY] Exact(|_, args| Ok(args[0].clone().deferred(true)));
};

fn dump(vm: &mut Vm, _: &[Value]) -> Result<()> {
    let text = display::stack(vm, super::console::pretty(vm))?;
    vm.console.print(&text)
}

fn rotate(vm: &mut Vm, distance: &Value, direction: i128) -> Result<()> {
    let values = vm.stack.values_mut();
    let right =
        (i128::from(distance.to_int()) * direction).checked_rem_euclid(values.len() as i128);
    values.rotate_right(right.unwrap_or_default() as usize);
    if let Some(top) = values.last_mut() {
        *top = std::mem::take(top).bad_if(distance.is_bad());
    }
    Ok(())
}
