//! The words of channels.

use super::resource::{finish, may_wait, refuse};
use super::{action, fixed, waiting};
use crate::runtime::tasks::channel::{self, Outcome};
use crate::runtime::values::{self, NULL, boolean};
use crate::runtime::{mutability, wanted};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

words! {
    "Channel classMethod: newSize" "n Channel -- ch" "A channel that holds up to n objects."
        "1 Channel newSize open? . ==> 1" => fixed(2, |vm, a| new(vm, a, 0));
    "Channel classMethod: allocSize" "n Channel -- ch" "As `newSize`, for a channel that `free` is to end."
        "1 Channel allocSize free 1 . ==> 1" => fixed(2, |vm, a| new(vm, a, mutability::MANUAL));
    "Channel method: send" "x ch -- b" "Sends an immutable object other than null, waiting for room. False if the channel is closed."
        "Channel new send( 1 ) . ==> 1" => waiting(send);
    "Channel method: sendTimeout" "x n ch -- true | why false" "As `send`, waiting at most n microseconds unless n is null; `why` is `$timeout` or `$closed`."
        "1 Channel newSize dup send( 1 ) drop sendTimeout( 2, 10 ) . . ==> 0 timeout" => waiting(send_within);
    "Channel method: receive" "ch -- x" "Waits for the next object. Null once the channel is closed and empty."
        "Channel new dup send( 7 ) drop receive . ==> 7" => waiting(receive);
    "Channel method: receiveTimeout" "n ch -- x true | why false" "As `receive`, waiting at most n microseconds unless n is null."
        "Channel new receiveTimeout( 10 ) . . ==> 0 timeout" => waiting(receive_within);
    "Channel method: close" "ch --" "Refuses further objects, and wakes every task that waits on it."
        "Channel new dup close receive . ==> null" => action(1, |vm, a| channel::close(vm, &a[0]));
    "Channel method: open?" "ch -- b" "Whether it has not been closed."
        "Channel new open? . ==> 1" => fixed(1, |vm, a| Ok(boolean(channel::status(vm, &a[0])?.0)));
    "Channel method: size" "ch -- n" "How many objects are waiting in it."
        "Channel new dup send( 7 ) drop size . ==> 1"
        => fixed(1, |vm, a| Ok(values::count(channel::status(vm, &a[0])?.1)));
}

fn new(vm: &mut Vm, args: &[Value], flags: u8) -> Result<Value> {
    let capacity = args[0]
        .as_integer()
        .filter(|size| *size > 0)
        .ok_or_else(|| wanted(vm, "a size of 1 or more", &args[0]))?;
    let tag = values::instance_tag(angort_engine::Tag::FOREIGN, values::any_word(vm, &args[1])?);
    Ok(mutability::with_flags(channel::new(vm, capacity as usize).retagged(tag), flags))
}

fn send(vm: &mut Vm) -> Result<bool> {
    let item = vm.stack.peek(1)?.clone();
    let channel = vm.stack.peek(0)?.clone();
    match channel::send(vm, &channel, &item, true)? {
        Outcome::NotYet => Ok(false),
        outcome => finish(vm, 2, [boolean(matches!(outcome, Outcome::Done(())))]),
    }
}

fn send_within(vm: &mut Vm) -> Result<bool> {
    let item = vm.stack.peek(2)?.clone();
    let channel = vm.stack.peek(0)?.clone();
    let may_wait = may_wait(vm)?;
    match channel::send(vm, &channel, &item, may_wait)? {
        Outcome::Done(()) => finish(vm, 3, [boolean(true)]),
        Outcome::Closed => refuse(vm, 3, "closed"),
        Outcome::NotYet if may_wait => Ok(false),
        Outcome::NotYet => refuse(vm, 3, "timeout"),
    }
}

fn receive(vm: &mut Vm) -> Result<bool> {
    let channel = vm.stack.peek(0)?.clone();
    match channel::receive(vm, &channel, true)? {
        Outcome::Done(item) => finish(vm, 1, [item]),
        Outcome::Closed => finish(vm, 1, [NULL]),
        Outcome::NotYet => Ok(false),
    }
}

fn receive_within(vm: &mut Vm) -> Result<bool> {
    let channel = vm.stack.peek(0)?.clone();
    let may_wait = may_wait(vm)?;
    match channel::receive(vm, &channel, may_wait)? {
        Outcome::Done(item) => finish(vm, 2, [item, boolean(true)]),
        Outcome::Closed => refuse(vm, 2, "closed"),
        Outcome::NotYet if may_wait => Ok(false),
        Outcome::NotYet => refuse(vm, 2, "timeout"),
    }
}
