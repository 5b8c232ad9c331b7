//! Code for words: dispatch, and control words on their operands.

use super::function::{fixed, open};
use super::translate::{Cursor, Flow, Translator};
use super::{effects, methods};
use crate::data::types::{COLL, EXECUTABLE, STRING};
use crate::data::word::Word;
use crate::data::{Datum, NONE, count};
use crate::runtime::builtin::{Body, Builtin, Pure};
use crate::runtime::cache::{Purpose, action_key};
use crate::runtime::dictionary::Meaning;
use crate::runtime::dispatch::{Choice, fits};
use crate::runtime::effect::Effect;
use crate::runtime::queue::control::{self, Rewriter};
use crate::runtime::queue::step::{Mark, Step};
use crate::runtime::unit::{EMPTY, Ending, Link, Operand};
use crate::runtime::{HasRuntime, errors, host, queue};
use angort_engine::code::{MAX_ARITY, Op};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use angort_frontend::embed::HostWord;
use std::rc::Rc;

impl Translator<'_> {
    pub fn translate_word(&mut self, word: Word, cursor: Cursor) -> Flow {
        self.word = word;
        let dictionary = &self.vm.runtime().dictionary;
        let entry = dictionary.unqualified(word).filter(|entry| !entry.is_sugar);
        if let Some(cell) = entry.and_then(|entry| entry.local.clone()) {
            return self.local(word, cell, cursor);
        }
        match dictionary.meaning(word) {
            Meaning::Global(stack) => self.global(word, stack, cursor),
            Meaning::Word { arity, is_immediate } if word.form().sigil().is_none() => {
                match queue::distance(word.form(), arity, is_immediate) {
                    0 => self.postfix(word, cursor),
                    distance => self.relocate(word, distance, cursor),
                }
            }
            _ => Flow::Queue,
        }
    }

    fn postfix(&mut self, word: Word, cursor: Cursor) -> Flow {
        let dictionary = &self.vm.runtime().dictionary;
        if let Some(host_word) = dictionary.host_word(word).cloned() {
            return self.host_word(host_word, cursor);
        }
        if let (None, Some(builtin)) = dictionary.variants(word) {
            let inline = match *builtin.body() {
                Body::Marker(_) => Some(Flow::To(cursor.next)),
                Body::Skip(mark) => Some(self.skip(mark, cursor)),
                Body::Shuffle(order) => Some(self.shuffle(builtin.arity(), order, cursor)),
                Body::Control(_) => Some(self.control(word, builtin, cursor)),
                Body::OpenScope => self.open_scope(cursor),
                Body::CloseScope => self.close_scope(cursor),
                _ => None,
            };
            if let Some(flow) = inline {
                return flow;
            }
        }
        self.begin(cursor);
        let reach = self.vm.runtime().dictionary.reach(word);
        if reach <= MAX_ARITY {
            self.dispatch(word, reach, cursor);
        } else {
            self.code.emit(Op::Builtin(open(move |vm| {
                let choice = vm.runtime().dictionary.choose(word, vm.stack.values());
                let Some(Choice::Definition(body)) = choice else { return Err(errors::redo()) };
                methods::definition(vm, word, &body).map(|function| vm.stack.push(function))
            })));
            self.call(Op::Call, self.is_tail_call(word, cursor));
        }
        Flow::To(cursor.next)
    }

    /// A block keeps its frame while it calls a definition, since a trace shows where that call is.
    fn is_tail_call(&self, word: Word, cursor: Cursor) -> bool {
        let is_defined = self.vm.runtime().dictionary.variants(word).0.is_some();
        cursor.next == self.last && (matches!(self.ending, Ending::Definition(_)) || !is_defined)
    }

    fn host_word(&mut self, word: Rc<HostWord>, cursor: Cursor) -> Flow {
        self.begin(cursor);
        if let Some(site) = self.sites.last_mut() {
            site.calls_host = true;
        }
        // The tracker would take an open word to be opaque.
        self.code.apply(Effect::of(word.inputs, word.outputs));
        self.code.builder.emit(Op::Builtin(open(move |vm| host::call(vm, &word))));
        Flow::To(cursor.next)
    }

    /// Where the result is stored at once, the variable first lets go of its value.
    fn dispatch(&mut self, word: Word, reach: usize, cursor: Cursor) {
        let mut effect = effects::of_word(self.vm, word);
        let dictionary = &self.vm.runtime().dictionary;
        let store = self.cells.get(cursor.next).and_then(|(step, _)| step.store(dictionary));
        let is_pure = matches!(dictionary.variants(word), (None, Some(it)) if is_pure_on_items(it));
        let computes = is_pure && !effect.updates;
        // No loan would help to update a row that `nth` has given.
        effect.updates &= !(is_pure && self.code.is_computed(reach));
        let mut replaced = None;
        if let Some((name, cell)) = store {
            match self.inline_letter(name) {
                Some(index) if is_pure => {
                    self.expect(reach, Purpose::ExpectPure(word));
                    self.assign(index, NONE);
                }
                Some(_) => {}
                None => replaced = Some(cell),
            }
            // That is quicker than a loan.
            effect.updates &= !is_pure;
        }
        let is_tail = self.is_tail_call(word, cursor);
        let ending = if is_tail { self.ending } else { Ending::Unknown };
        let send = methods::send(self.vm, reach, Purpose::Word { word, replaced, ending });
        self.code.apply(effect);
        if computes {
            self.code.note_computed();
        }
        self.call(send, is_tail);
    }

    /// Leaves the site to the queue unless the top values suit the purpose.
    pub fn expect(&mut self, count: usize, purpose: Purpose) {
        let check = methods::send(self.vm, count, purpose);
        self.code.apply(Effect::of(count, count));
        self.code.emit(check);
    }

    fn skip(&mut self, mark: Mark, cursor: Cursor) -> Flow {
        let (mut at, dictionary) = (cursor.next, &self.vm.runtime().dictionary);
        let (step, next) = loop {
            match self.cells.get(at) {
                Some((step, next)) if step.stops(mark, dictionary) => break (step, *next),
                Some((_, next)) => at = *next,
                None => return Flow::Queue,
            }
        };
        let target = self.loops.iter().find(|open| open.cell == at);
        if target.is_some_and(|open| open.scope != self.scope) {
            self.code.lose_track();
        }
        let jump = match target {
            Some(open) => Op::Jump(if step.survives(mark) { open.again } else { open.done }),
            None if !step.is_barrier() && [self.last, EMPTY].contains(&next) => Op::Return,
            None => return Flow::Queue,
        };
        self.flush();
        self.code.emit(jump);
        Flow::Left
    }

    /// Bets on the first variant that suits the literals, and checks the other arguments.
    fn control(&mut self, word: Word, builtin: &'static Builtin, cursor: Cursor) -> Flow {
        let unknown = builtin.arity().saturating_sub(self.held.len());
        let literals = self.held.split_off(self.held.len() + unknown - builtin.arity());
        self.flush();
        let tags: Vec<_> = literals.iter().map(Value::tag).collect();
        let variant = builtin.declared.iter().find(|it| fits(&it.signature[unknown..], &tags));
        let Some((variant, Body::Control(control))) = variant
            .filter(|variant| methods::can_inline(variant, &tags))
            .map(|variant| (variant, &variant.body))
        else {
            self.held = literals;
            return Flow::Queue;
        };
        let mut operands: Vec<_> = literals.into_iter().map(Operand::Const).collect();
        self.site_holding(&operands, cursor);
        if unknown > 0 {
            self.expect(unknown, Purpose::Expect { word, variant, tags });
        }
        for _ in 0..unknown {
            operands.insert(0, self.lift());
        }
        let before = self.site_holding(&operands, cursor);
        match control::expand(self, *control, word, &operands) {
            Ok(steps) => Flow::To(self.chain(steps, cursor.next)),
            Err(_) => {
                self.fall_back(before);
                Flow::Left
            }
        }
    }

    /// A site at which the word's last arguments are off the stack.
    pub fn site_holding(&mut self, operands: &[Operand], cursor: Cursor) -> Link {
        let before = self.chain(operands.iter().cloned().map(Step::Push).collect(), cursor.at);
        self.site(before, cursor.next);
        before
    }

    /// Evaluates a value that only the running program knows.
    pub fn run_unknown(&mut self, action: &Operand, cursor: Cursor) {
        let ending = match self.cells.get(cursor.next) {
            Some((Step::EndProc, _)) => self.ending,
            Some((step, _)) if step.is_barrier() => Ending::Barrier,
            _ => Ending::Unknown,
        };
        let (is_data, done) = (self.code.label(), self.code.label());
        self.begin(cursor);
        self.load(action);
        self.code.emit(Op::Builtin(fixed(1, move |vm, args| code_for(vm, &args[0], ending))));
        self.code.emit_all([Op::Dup, Op::Branch { when: false, to: is_data }]);
        self.call(Op::Call, cursor.next == self.last);
        self.code.emit_all([Op::Jump(done), Op::Label(is_data), Op::Drop]);
        self.load(action);
        self.code.emit(Op::Label(done));
    }
}

/// Whether it only computes a result, which may be a changed String or collection.
fn is_pure_on_items(builtin: &Builtin) -> bool {
    let mut firsts = builtin.declared.iter().filter_map(|variant| variant.signature.first());
    firsts.any(|types| types & (STRING | COLL) != 0)
        && builtin.declared.iter().all(|variant| matches!(variant.body, Body::Pure(_)))
}

/// The function that evaluates a value, or none for a value that is only pushed.
fn code_for(vm: &mut Vm, action: &Value, ending: Ending) -> Result<Value> {
    let cache = &vm.runtime().cache;
    if !action.is_a(EXECUTABLE) {
        return if action.is_deferred() { Err(errors::redo()) } else { Ok(Value::NONE) };
    } else if let Some(function) = cache.functions.get(&action_key(action, ending)) {
        return Ok(function.clone());
    }
    // A block that only the operand and this argument hold will not be seen again.
    if cache.is_full() || (1..=2).contains(&action.reference_count()) {
        return Err(errors::redo());
    }
    super::action(vm, action, ending)
}

impl Rewriter for Translator<'_> {
    type Operand = Operand;

    fn vm(&self) -> &Vm {
        self.vm
    }

    fn known(&self, operand: &Operand) -> Result<Value> {
        match operand {
            Operand::Const(value) => Ok(value.clone()),
            Operand::Local(_) => Err(errors::redo()),
        }
    }

    fn derive(&mut self, function: Pure, operand: &Operand) -> Result<Operand> {
        self.load(operand);
        self.code.emit(Op::Builtin(fixed(1, function)));
        Ok(self.lift())
    }

    fn depth(&mut self) -> Operand {
        self.code.emit(Op::Builtin(open(|vm| {
            vm.stack.push(count(vm.stack.len()));
            Ok(())
        })));
        self.lift()
    }

    fn top(&mut self) -> Result<Operand> {
        self.code.emit(Op::Dup);
        Ok(self.lift())
    }
}
