//! The steps that each control word puts on the queue, for the evaluator and the compiler alike.

use super::step::{Clause, Cycle, Decide, Each, Manner, Phase, Step, Times};
use crate::data::types::COLL;
use crate::data::word::{Form, Word};
use crate::data::{Datum, NIL, count};
use crate::runtime::builtin::Pure;
use crate::runtime::errors;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};

#[derive(Clone, Copy, PartialEq)]
pub enum Control {
    Eval,
    /// Built-in words, run on the same arguments.
    Phrase(&'static [&'static str]),
    /// A built-in word in infix form, with its first argument.
    Infix(&'static str),
    /// Runs the blocks among the arguments, and then the word again.
    Force,
    /// Runs the first argument, and then the word again; perhaps after copying the value beneath.
    Test {
        copies: bool,
    },
    Branch,
    /// `iff*` on a block.
    TestKeeping,
    Sign,
    When {
        keeps: bool,
    },
    Dip,
    Keep,
    Both,
    While,
    Until,
    For,
    Times {
        count_at: usize,
        pushes_count: bool,
    },
    Case {
        by_equality: bool,
        keeps_subject: bool,
    },
    Each,
    Map,
    Filter,
    Reduce,
    Pairwise,
    MapReduce,
}

/// Whoever will run the steps: now, or in code that it is writing.
pub trait Rewriter {
    type Operand: Clone + From<Value>;

    fn vm(&self) -> &Vm;
    fn known(&self, operand: &Self::Operand) -> Result<Value>;
    fn derive(&mut self, function: Pure, operand: &Self::Operand) -> Result<Self::Operand>;
    fn depth(&mut self) -> Self::Operand;
    /// A copy of the top of the stack.
    fn top(&mut self) -> Result<Self::Operand>;
}

pub fn delegate(vm: &Vm, word: Word, name: &str) -> Word {
    word.delegate(vm.find_symbol(name).expect("only built-in words are delegates"))
}

/// The step that runs a built-in word on behalf of another.
pub fn built_in<V>(vm: &Vm, word: Word, name: &str) -> Step<V> {
    Step::Item(delegate(vm, word, name).into())
}

pub fn expand<R: Rewriter>(
    rewriter: &mut R,
    control: Control,
    word: Word,
    operands: &[R::Operand],
) -> Result<Vec<Step<R::Operand>>> {
    use Step::{Copy, Fence, Push, Run};
    let at = |index: usize| operands[index].clone();
    let pushes = |from: usize| operands[from..].iter().cloned().map(Push);
    let again = Step::Item(word.in_form(Form::Postfix).into());
    let decide = |value| Step::Decide(Decide { word, value, action: Some(at(1)), otherwise: None });
    let cycle = |goes_on_if, test, body, advance| Cycle { word, goes_on_if, test, body, advance };
    let vm = rewriter.vm();
    Ok(match control {
        Control::Eval => vec![Run(at(0))],
        Control::Phrase(names) => {
            pushes(0).chain(names.iter().map(|name| built_in(vm, word, name))).collect()
        }
        Control::Infix(name) => {
            vec![Push(at(0)), Step::Item(delegate(vm, word, name).in_form(Form::Infix).into())]
        }
        Control::Force => {
            operands.iter().flat_map(|it| [Run(it.clone()), Fence]).chain([again]).collect()
        }
        Control::Test { copies } => {
            let copy = copies.then(|| built_in(vm, word, "dup"));
            copy.into_iter().chain([Run(at(0)), Fence]).chain(pushes(1)).chain([again]).collect()
        }
        Control::Branch => vec![Step::Branch(at(0), at(1), operands.get(2).cloned())],
        Control::TestKeeping => vec![Run(at(0)), decide(Some(rewriter.top()?))],
        Control::Sign => vec![Step::Sign(at(0), [1, 2, 3].map(at))],
        Control::When { keeps } => {
            let subject = if keeps { Copy(at(0)) } else { Push(at(0)) };
            vec![subject, built_in(vm, word, ">bool"), decide(keeps.then(|| at(0)))]
        }
        Control::Dip => vec![Run(at(1)), Push(at(0))],
        Control::Keep => vec![Copy(at(0)), Run(at(1)), Push(at(0))],
        Control::Both => vec![Push(at(0)), Run(at(2)), Fence, Push(at(1)), Run(at(2)), Fence],
        Control::While => vec![Step::Cycle(Phase::Test, cycle(true, at(0), at(1), None))],
        Control::Until => vec![Step::Cycle(Phase::Body, cycle(false, at(1), at(0), None))],
        Control::For => {
            let parts = rewriter.known(&operands[0])?;
            if parts.items().len() != 3 {
                return Err(errors::trouble("wanted [{start} {condition} {step}]"));
            }
            let [start, test, advance] = [0, 1, 2].map(|index| parts.item(index).into());
            vec![Run(start), Step::Cycle(Phase::Test, cycle(true, test, at(1), Some(advance)))]
        }
        Control::Times { count_at, pushes_count } => {
            vec![Step::Times(Times { left: at(count_at), body: at(1 - count_at), pushes_count })]
        }
        Control::Case { by_equality, keeps_subject } => {
            let table = rewriter.known(&operands[1])?;
            if !table.items().iter().all(|pair| pair.is_a(COLL) && pair.items().len() == 2) {
                return Err(errors::trouble("wanted a list of pairs, each a test and an action"));
            }
            Clause { word, subject: at(0), table, index: 0, by_equality, keeps_subject }.steps(vm)
        }
        _ => over_items(rewriter, control, word, at(0), at(1))?,
    })
}

fn over_items<R: Rewriter>(
    rewriter: &mut R,
    control: Control,
    word: Word,
    source: R::Operand,
    body: R::Operand,
) -> Result<Vec<Step<R::Operand>>> {
    let (manner, first) = match control {
        Control::Filter => (Manner::Filter, 0),
        Control::Reduce => (Manner::Item, 1),
        Control::Pairwise => (Manner::Pair, 1),
        Control::MapReduce => (Manner::Total, 1),
        _ => (Manner::Item, 0),
    };
    let mut steps = Vec::new();
    if matches!(control, Control::Reduce | Control::MapReduce) {
        steps.push(Step::Push(rewriter.derive(seed, &source)?));
    }
    let list = rewriter.derive(as_list, &source)?;
    steps.push(Step::Each(Each { word, manner, list, index: count(first).into(), body }));
    if !matches!(control, Control::Each | Control::Reduce) {
        let like = if control == Control::Filter { NIL.into() } else { source };
        let skips_first = control == Control::MapReduce;
        steps.push(Step::Collect { depth: rewriter.depth(), like, skips_first });
    }
    Ok(steps)
}

/// Where a reduction starts: with the first item, or else with the empty collection.
fn seed(_: &mut Vm, args: &[Value]) -> Result<Value> {
    Ok(args[0].items().get(0).unwrap_or_else(|| args[0].clone()).bad_if(args[0].is_bad()))
}

fn as_list(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    match &args[0] {
        items if items.is_a(COLL) => Ok(items.clone().retagged(Tag::LIST).bad_if(items.is_bad())),
        item => vm.heap().list_of([item.clone()]),
    }
}

/// What [`Step::Collect`] does.
pub fn gather(vm: &mut Vm, depth: &Value, like: &Value, skips_first: bool) -> Result<()> {
    let depth = depth.to_int() as usize;
    let kind = if like.is_a(COLL) { like.tag() } else { Tag::LIST };
    let results = vm.stack.values().get(depth + usize::from(skips_first)..);
    let gathered = crate::data::collect(vm, kind, results.unwrap_or_default().iter().cloned())?;
    let gathered = gathered.bad_if(results.is_none());
    vm.stack.truncate(depth);
    vm.stack.push(gathered);
    Ok(())
}

impl<V: Clone + From<Value>> Clause<V> {
    pub fn steps(self, vm: &Vm) -> Vec<Step<V>> {
        let (word, subject) = (self.word, self.subject.clone());
        let Some(pair) = self.table.items().get(self.index) else {
            return vec![Step::Push(subject), built_in(vm, word, ">bad")];
        };
        let (test, action) = (pair.item(0).into(), Some(pair.item(1).into()));
        let mut steps = vec![Step::Copy(subject.clone())];
        if self.by_equality {
            steps.extend([Step::Push(test), built_in(vm, word, "==")]);
        } else {
            steps.push(Step::Run(test));
        }
        let value = self.keeps_subject.then_some(subject);
        let otherwise = Some(Box::new(Clause { index: self.index + 1, ..self }));
        steps.push(Step::Decide(Decide { word, value, action, otherwise }));
        steps
    }
}

impl<V: Clone> Each<V> {
    /// The steps for one item. `previous` is there for [`Manner::Pair`].
    pub fn round(&self, vm: &Vm, previous: Option<V>, item: V) -> Vec<Step<V>> {
        let (word, run) = (self.word, Step::Run(self.body.clone()));
        if self.manner == Manner::Filter {
            let keep = Decide { word, value: Some(item.clone()), action: None, otherwise: None };
            return vec![Step::Copy(item), run, Step::Decide(keep)];
        }
        let total = (self.manner == Manner::Total).then(|| built_in(vm, word, "dup"));
        total.into_iter().chain(previous.map(Step::Push)).chain([Step::Push(item), run]).collect()
    }
}

impl<V: Clone> Cycle<V> {
    /// What a phase runs.
    pub fn action(&self, phase: Phase) -> Option<V> {
        match phase {
            Phase::Test => Some(self.test.clone()),
            Phase::Decide => None,
            Phase::Body => Some(self.body.clone()),
            Phase::Advance => self.advance.clone(),
        }
    }
}

impl<V: Clone> Decide<V> {
    pub fn steps(&self, outcome: bool) -> Vec<Step<V>> {
        let Decide { value, action, otherwise, .. } = self.clone();
        if outcome {
            value.map(Step::Push).into_iter().chain(action.map(Step::Run)).collect()
        } else {
            otherwise.map(Step::Clause).into_iter().collect()
        }
    }
}
