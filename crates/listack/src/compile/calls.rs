//! Code for words: stack shuffles, dispatch, and control words on their operands.

use super::effects::{self, Effect};
use super::methods::{self, Purpose};
use super::translate::{Cursor, Flow, Translator, fixed, open};
use super::{EMPTY, Ending, Operand};
use crate::data::types::{COLL, EXECUTABLE, STRING};
use crate::data::word::Word;
use crate::data::{Datum, NONE, count};
use crate::queue::control::{self, Rewriter};
use crate::queue::step::{Mark, Step};
use crate::runtime::dictionary::Meaning;
use crate::runtime::dispatch::{Choice, fits};
use crate::runtime::{HasRuntime, errors};
use crate::words::{Body, Builtin, Pure};
use angort_engine::code::{MAX_ARITY, Op};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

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
                match crate::queue::distance(word.form(), arity, is_immediate) {
                    0 => self.postfix(word, cursor),
                    distance => self.relocate(word, distance, cursor),
                }
            }
            _ => Flow::Queue,
        }
    }

    fn postfix(&mut self, word: Word, cursor: Cursor) -> Flow {
        if let (None, Some(builtin)) = self.vm.runtime().dictionary.variants(word) {
            match builtin.declared[0].body {
                Body::Marker(_) => return Flow::To(cursor.next),
                Body::Skip(mark) => return self.skip(mark, cursor),
                Body::Shuffle(_) => return self.shuffle(builtin.name, cursor),
                Body::Control(_) => return self.control(word, builtin, cursor),
                _ => {}
            }
            let inline = match builtin.name {
                "|>" => self.open_scope(cursor),
                "<|" => self.close_scope(cursor),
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
            self.call(Op::Call);
        }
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
        let send = methods::send(self.vm, reach, Purpose::Word { word, replaced });
        self.code.apply(effect);
        if computes {
            self.code.note_computed();
        }
        self.call(send);
    }

    /// Leaves the site to the queue unless the top values suit the purpose.
    pub fn expect(&mut self, count: usize, purpose: Purpose) {
        let check = methods::send(self.vm, count, purpose);
        self.code.apply(Effect::of(count, count));
        self.code.emit(check);
    }

    /// The first instruction of each needs as many values as the word, and so fails if any does.
    fn shuffle(&mut self, name: &str, cursor: Cursor) -> Flow {
        use Op::{Drop, Dup, Over, Swap};
        self.begin(cursor);
        let ops = match name {
            "nop" => vec![],
            "dup" => vec![Dup],
            "drop" => vec![Drop],
            "swap" => vec![Swap],
            "over" => vec![Over],
            "dup2" => vec![Over, Over],
            "dupd" => vec![Over, Swap],
            "drop2" => vec![Swap, Drop, Drop],
            "nip" => vec![Swap, Drop],
            "tuck" => vec![Swap, Over],
            _ => return self.shuffle_three(name, cursor),
        };
        self.code.emit_all(ops);
        Flow::To(cursor.next)
    }

    /// Sets the top value aside, and works on the two beneath it.
    fn shuffle_three(&mut self, name: &str, cursor: Cursor) -> Flow {
        let (beneath, afterwards): (_, &[_]) = match name {
            "swapd" => (vec![Op::Swap], &[]),
            "nip2" => (vec![Op::Swap, Op::Drop, Op::Drop], &[]),
            "roll" => (vec![Op::Swap], &["swap"]),
            "pick" => (vec![Op::Over], &["swap"]),
            "over2" => (vec![Op::Over], &["swap", "pick"]),
            _ => return Flow::Queue,
        };
        let top = Step::Push(self.lift());
        let before = self.chain(vec![top.clone()], cursor.at);
        self.site(before, cursor.next);
        self.code.emit_all(beneath);
        let afterwards = afterwards.iter().map(|name| control::built_in(self.vm, self.word, name));
        let steps = [top].into_iter().chain(afterwards).collect();
        Flow::To(self.chain(steps, cursor.next))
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
        (0..unknown).for_each(|_| operands.insert(0, self.lift()));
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
    pub fn site_holding(&mut self, operands: &[Operand], cursor: Cursor) -> super::Link {
        let before = self.chain(operands.iter().cloned().map(Step::Push).collect(), cursor.at);
        self.site(before, cursor.next);
        before
    }

    /// Evaluates a value that only the running program knows.
    pub fn run_unknown(&mut self, action: &Operand, cursor: Cursor) {
        let ending = match self.cells.get(cursor.next) {
            Some((Step::EndProc, _)) => Ending::Definition,
            Some((step, _)) if step.is_barrier() => Ending::Barrier,
            _ => Ending::Unknown,
        };
        let (is_data, done) = (self.code.label(), self.code.label());
        self.begin(cursor);
        self.load(action);
        self.code.emit(Op::Builtin(fixed(1, move |vm, args| code_for(vm, &args[0], ending))));
        self.code.emit_all([Op::Dup, Op::Branch { when: false, to: is_data }]);
        self.call(Op::Call);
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
    } else if let Some(function) = cache.functions.get(&super::action_key(action, ending)) {
        return Ok(function.clone());
    }
    // A block that only the operand and this argument hold will not be seen again.
    if cache.is_full() || (1..=2).contains(&action.reference_count()) {
        return Err(errors::redo());
    }
    super::action(vm, action, ending, None)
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
