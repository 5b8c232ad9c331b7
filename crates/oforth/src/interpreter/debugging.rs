//! A program's calls as the debugger shows them.

use crate::compile::reader;
use crate::runtime::code::Body;
use crate::runtime::dictionary::Kind;
use crate::runtime::{HasWorker, values};
use angort_engine::Value;
use angort_engine::code::Role;
use angort_engine::heap::List;
use angort_engine::vm::{FrameView, Vm};
use angort_frontend::calls::{self, Call, Position, Variable};

/// Outside a definition each word is a call of its own, made by the text interpreter. To the
/// debugger they are all one call, which moves along the line.
pub fn position(vm: &mut Vm) -> Option<Position> {
    let mut position = calls::position(vm)?;
    let (code, pc) = vm.next_instruction()?;
    let interpreter = vm.worker().text_interpreter.as_function();
    if interpreter.is_some_and(|function| std::ptr::eq(function.code(), code)) {
        position.depth += 1;
    } else if matches!(code.role, Role::TopLevel) {
        let column = reader::with_compiler(vm, |c| {
            c.reader.sources.last().map_or(0, |nested| nested.source.position.byte)
        });
        let clamped = |n: usize| n.min(u16::MAX.into()) as u32;
        position.offset = clamped(column + 1) << 16 | clamped(pc as usize);
    }
    Some(position)
}

pub fn calls(vm: &Vm, frames: Vec<FrameView>) -> Vec<Call> {
    let mut calls = calls::from_frames(frames);
    for call in &mut calls {
        let is_block =
            call.code.as_ref().is_some_and(|(code, _)| matches!(code.role, Role::Anonymous));
        if is_block && !call.variables.is_empty() {
            call.word = Some("a block".into());
            // A block's one parameter is its closure.
            let (_, closure) = call.variables.remove(0);
            call.variables.splice(..0, captures(vm, &closure));
        }
        let receiver = call.variables.iter().find(|(name, _)| **name == *"self");
        let attributes = receiver.map(|(_, receiver)| attributes(vm, receiver));
        call.variables.extend(attributes.unwrap_or_default());
    }
    calls
}

fn captures(vm: &Vm, closure: &Value) -> Vec<Variable> {
    let dictionary = vm.dictionary();
    if let Some(block) = values::runnable_with_tag(closure.tag())
        && let Kind::Block(routine) = dictionary[block].kind
        && let Body::Code(definition) = &dictionary.routines[routine].body
        && let Some(values) = closure.view_marked::<List>()
    {
        return definition.captures.iter().map(|name| (**name).into()).zip(values.iter()).collect();
    }
    Vec::new()
}

/// Named as a method reads them: `@name`.
fn attributes(vm: &Vm, receiver: &Value) -> Vec<Variable> {
    let dictionary = vm.dictionary();
    let class = dictionary.class(dictionary.class_of(receiver.tag()));
    let (Some(class), Some(values)) = (class, receiver.view_marked::<List>()) else {
        return Vec::new();
    };
    let names = class.attributes.iter().map(|attribute| format!("@{}", attribute.name).into());
    names.zip(values.iter()).collect()
}
