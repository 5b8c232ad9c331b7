//! What an item of the program does when it reaches the front of the queue.

use crate::compile;
use crate::data::types::{SEQ, WORD};
use crate::data::word::{Form, Word};
use crate::data::{Datum, NONE, count};
use crate::runtime::builtin::{Body, Pure, Variant};
use crate::runtime::dictionary::Meaning;
use crate::runtime::dispatch::{self, Choice};
use crate::runtime::display::{self, Style};
use crate::runtime::queue::control::{self, Rewriter};
use crate::runtime::queue::step::Step;
use crate::runtime::unit::Ending;
use crate::runtime::{HasRuntime, Tracing, errors, host, queue, variables};
use angort_engine::code::Global;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use angort_frontend::word::Moment;

pub fn prepend(vm: &mut Vm, steps: Vec<Step<Value>>) {
    vm.runtime_mut().queue.prepend(steps);
}

/// Puts what a value holds at the front of the queue.
pub fn run(vm: &mut Vm, action: &Value) -> Result<()> {
    queue::check_room(vm, queue::size(action))?;
    let runtime = vm.runtime_mut();
    runtime.queue.prepend(queue::unpack(action, &runtime.dictionary).map(Step::Item));
    Ok(())
}

fn trace(vm: &mut Vm, item: &Value) -> Result<()> {
    let mut line = display::show(vm, item, Style::Pretty)?;
    if vm.runtime().tracing == Tracing::Stack {
        line = format!("{line:<24} stack: {}", display::stack(vm, Style::Pretty)?.trim_end());
    }
    vm.console.write_error(format!("{}\n", line.trim_end()).as_bytes())
}

/// Gives a compiled function, if calling that is how to go on.
pub fn item(vm: &mut Vm, item: Value) -> Result<Option<Value>> {
    if vm.runtime().tracing != Tracing::Off {
        trace(vm, &item)?;
    }
    match item.type_of() {
        _ if item.is_deferred() => vm.stack.push(item.deferred(false)),
        SEQ => run(vm, &item)?,
        WORD => return word(vm, item.to_word()),
        _ => vm.stack.push(item),
    }
    Ok(None)
}

fn word(vm: &mut Vm, word: Word) -> Result<Option<Value>> {
    let runtime = vm.runtime_mut();
    runtime.current = word;
    match runtime.dictionary.meaning(word) {
        Meaning::Sugar => {}
        Meaning::Local(cell) => local(vm, word, &cell)?,
        Meaning::Global(stack) => global(vm, word, &stack)?,
        Meaning::Unknown => return Err(dispatch::unknown(vm, word)),
        _ if word.form().sigil().is_some() => return Err(errors::trouble("is not a variable")),
        Meaning::Type => vm.stack.push(vm.heap().text(&vm.symbol_name(word.name()))?),
        Meaning::Word { arity, is_immediate } => {
            match queue::distance(word.form(), arity, is_immediate) {
                0 => return call(vm, word, arity),
                distance => runtime.queue.relocate(word, distance),
            }
        }
    }
    Ok(None)
}

fn value_to_store(vm: &mut Vm) -> Result<Value> {
    vm.stack.pop().map_err(|_| errors::trouble("cannot be set, because the stack is empty"))
}

fn local(vm: &mut Vm, word: Word, cell: &Global) -> Result<()> {
    match word.form() {
        Form::Set => {
            vm.runtime_mut().scopes.expect_store(word.name());
            cell.set(value_to_store(vm)?);
        }
        Form::Call => run(vm, &cell.get())?,
        Form::Depth => vm.stack.push(variables::local_depth(&cell.get())),
        Form::Clear => cell.set(NONE),
        _ => vm.stack.push(cell.get()),
    }
    Ok(())
}

fn global(vm: &mut Vm, word: Word, stack: &Value) -> Result<()> {
    match word.form() {
        Form::Set => stack.items().push(value_to_store(vm)?)?,
        Form::Clear => stack.items().clear(),
        form => match variables::read_global(vm, stack, form)? {
            Some(action) if form == Form::Call => run(vm, &action)?,
            Some(value) => vm.stack.push(value),
            None => return Err(errors::trouble_giving(vm, NONE, "is an empty global stack")),
        },
    }
    Ok(())
}

fn call(vm: &mut Vm, word: Word, arity: usize) -> Result<Option<Value>> {
    match vm.runtime().dictionary.choose(word, vm.stack.values()) {
        None => match vm.runtime().dictionary.host_word(word).cloned() {
            Some(host_word) => host::call(vm, &host_word)?,
            None => return Err(dispatch::mismatch(vm, word, arity)),
        },
        Some(Choice::Builtin(variant)) if is_probed(vm, word) => {
            show_to_probe(vm, Moment::Before);
            vm.runtime_mut().queue.push(Step::EndProbe);
            builtin(vm, word, variant)?;
        }
        Some(Choice::Builtin(variant)) => builtin(vm, word, variant)?,
        Some(Choice::Definition(body)) if vm.runtime().compiles() => {
            vm.runtime_mut().cache.clear_if_full();
            return compile::action(vm, &body, Ending::Definition(word.name())).map(Some);
        }
        Some(Choice::Definition(body)) => {
            vm.runtime_mut().queue.enter(word.name(), word);
            run(vm, &body)?;
        }
    }
    Ok(None)
}

fn is_probed(vm: &Vm, word: Word) -> bool {
    vm.runtime().probe.as_ref().is_some_and(|(name, _)| *name == word.name() && !word.is_delegate())
}

pub fn show_to_probe(vm: &Vm, moment: Moment) {
    if let Some((_, probe)) = &vm.runtime().probe {
        probe(moment, vm.stack.values());
    }
}

fn builtin(vm: &mut Vm, word: Word, variant: &Variant) -> Result<()> {
    let runtime = vm.runtime_mut();
    match variant.body {
        Body::Skip(mark) => runtime.queue.skip_to(mark, &runtime.dictionary),
        Body::Pure(_) => {
            let stored = runtime.queue.steps().next().and_then(|it| it.store(&runtime.dictionary));
            if let Some((_, cell)) = stored {
                let first = vm.stack.len() - variant.signature.len();
                variables::release(&cell, &vm.stack.values()[first..]);
            }
            variant.run(vm)?;
        }
        Body::Control(control) => {
            let expand = |vm: &mut Vm, args: &[Value]| control::expand(vm, control, word, args);
            let steps = variant.with_arguments(vm, expand)?;
            prepend(vm, steps);
        }
        Body::Rewrite(rewrite) => {
            let steps = variant.with_arguments(vm, |vm, args| rewrite(vm, word, args))?;
            queue::check_room(vm, steps.len())?;
            prepend(vm, steps);
        }
        _ => variant.run(vm)?,
    }
    Ok(())
}

impl Rewriter for Vm {
    type Operand = Value;

    fn vm(&self) -> &Vm {
        self
    }

    fn known(&self, operand: &Value) -> Result<Value> {
        Ok(operand.clone())
    }

    fn derive(&mut self, function: Pure, operand: &Value) -> Result<Value> {
        function(self, std::slice::from_ref(operand))
    }

    fn depth(&mut self) -> Value {
        count(self.stack.len())
    }

    fn top(&mut self) -> Result<Value> {
        let top = self.stack.values().last().cloned();
        top.ok_or_else(|| errors::trouble("wanted a value beneath its condition"))
    }
}
