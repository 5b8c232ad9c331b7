//! Throwing. To the engine an exception is its class's name and its message.

use super::values;
use super::{HasWorker, buffers, format};
use angort_engine::code::Role;
use angort_engine::heap::{Charge, List, Object};
use angort_engine::source::Span;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

/// A report shows this many items of an exception's object.
const SHOWN_ITEMS: usize = 10;

/// The calls in progress when an exception was first thrown, innermost first. Once the exception
/// has been caught, this follows its attributes.
struct FirstThrow {
    calls: Vec<(Role, Span)>,
    _charge: Charge,
}

impl Object for FirstThrow {}

pub fn is_first_throw(value: &Value) -> bool {
    values::foreign::<FirstThrow>(value).is_some()
}

fn first_throw(exception: &List) -> Option<Value> {
    exception.get(exception.len().checked_sub(1)?).filter(is_first_throw)
}

/// Has an exception that has just been caught remember where it came from.
pub fn note_first_throw(vm: &mut Vm, exception: &Value) -> Result<()> {
    let calls = vm.calls_at_catch.replace(Vec::new()).unwrap_or_default();
    match exception.view_marked::<List>() {
        Some(list) if !list.is_empty() && first_throw(list).is_none() => {
            let _charge = vm.heap().account_for(size_of_val(&*calls))?;
            list.push(vm.heap().foreign(FirstThrow { calls, _charge }))
        }
        _ => Ok(()),
    }
}

pub fn throw(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let exception = values::list(vm, &args[0])?;
    let message = values::or_null(exception.get(0));
    let message = match buffers::as_text(&message) {
        Some(_) if message.as_text().is_some() => message.clone(),
        _ => vm.heap().text(&format::plain(vm, &message))?,
    };
    let help = help(vm, exception);
    let class = vm.dictionary()[values::class_with_tag(args[0].tag())].name.clone();
    vm.worker_mut().thrown = Some((message.clone(), args[0].clone()));
    let class = vm.symbol(&class);
    Err(vm.throw(class, message).with_help(help))
}

/// What the report of an uncaught exception says besides its message.
fn help(vm: &Vm, exception: &List) -> Option<String> {
    let mut lines = Vec::new();
    if let Some(object) = exception.get(1).filter(|object| !values::is_null(object)) {
        lines.push(format!("the exception's object is {}", describe(vm, &object)));
    }
    if let Some(first) = first_throw(exception).as_ref().and_then(values::foreign::<FirstThrow>) {
        for (index, (role, span)) in first.calls.iter().enumerate() {
            let word = match role {
                Role::Word(name) | Role::Builtin(name) => name,
                Role::Anonymous => "a block",
                Role::TopLevel => "the top level",
            };
            let lead = if index == 0 { "first thrown in" } else { "called from" };
            lines.push(format!("{lead} {word} at {}", span.locate()));
        }
    }
    (!lines.is_empty()).then(|| lines.join("\n"))
}

fn describe(vm: &Vm, object: &Value) -> String {
    let Some(list) = object.as_list() else { return format::brief(vm, object) };
    let items: Vec<_> = list.iter().take(SHOWN_ITEMS).map(|it| format::brief(vm, &it)).collect();
    let rest = if list.len() > SHOWN_ITEMS { ", ..." } else { "" };
    format!("[{}{rest}]", items.join(", "))
}
