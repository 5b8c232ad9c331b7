//! Compiles definitions, blocks and loops to engine code.
//!
//! The compiler runs a queue of its own ahead of time, so relocation costs nothing later, and a
//! literal block given to a control word is written inline.
//!
//! Invariant: at each instruction that can fail or call, the stack is what the queue evaluator
//! would have, with a marker under each inline scope, and the instruction's *site* tells what would
//! be left in the queue. So for anything that the code cannot do, it only has to fail: `fallback`
//! then rebuilds the queue, the scopes and the variables.

mod branches;
mod calls;
mod effects;
pub mod fallback;
mod methods;
mod scopes;
mod tracker;
mod translate;
mod variables;

pub use methods::resolve;

use crate::data::Datum;
use crate::data::word::Word;
use crate::queue::step::{Each, Manner, Phase, Step, Times};
use crate::runtime::HasRuntime;
use angort_engine::code::{Code, Role};
use angort_engine::heap::Charge;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use foldhash::HashMap;
use std::rc::Rc;
use translate::Translator;

/// A program that keeps making new blocks has all its code dropped when there are this many.
const MOST_UNITS: usize = 20_000;

/// An index into a unit's cells: a queue, which shares its tail with others.
type Link = usize;
const EMPTY: Link = usize::MAX;

#[derive(Clone)]
pub enum Operand {
    Const(Value),
    /// An index into the function's variables.
    Local(usize),
}

impl From<Value> for Operand {
    fn from(value: Value) -> Operand {
        Operand::Const(value)
    }
}

#[derive(Clone, Copy)]
struct Site {
    word: Word,
    /// The queue if the instruction has done nothing, and once it is done.
    before: Link,
    after: Link,
    /// The innermost inline scope that is open.
    scope: Option<usize>,
}

/// What is kept about a compiled function.
struct Unit {
    cells: Vec<(Step<Operand>, Link)>,
    /// By instruction.
    sites: Vec<Option<Site>>,
    scopes: Vec<scopes::Scope>,
    tickets: HashMap<tracker::Variable, usize>,
    /// Keeps the address by which the unit is found from being reused.
    _code: Rc<Code>,
    _charge: Charge,
}

/// What is known to follow an action in the queue.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Ending {
    Unknown,
    Barrier,
    Definition,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    Action(Ending),
    Cycle(Word, bool),
    Times(bool),
    Each(Word, Manner),
}

/// Blocks are known by address. The unit's cells hold them, so none is freed or changed.
type Key = (Shape, [Option<(Tag, u64)>; 3]);

fn key(shape: Shape, actions: [Option<&Value>; 3]) -> Key {
    (shape, actions.map(|action| action.map(|action| (action.tag(), action.bits()))))
}

#[derive(Default)]
pub struct Cache {
    functions: HashMap<Key, Value>,
    units: HashMap<*const Code, Unit>,
    sends: Vec<methods::Send>,
    effects: effects::Effects,
    pub compiled: usize,
    pub fallbacks: usize,
}

impl Cache {
    /// No compiled code may be running.
    pub fn clear(&mut self) {
        // Recursive words refer to themselves through their selectors.
        self.sends.drain(..).for_each(|send| send.selector.forget());
        self.functions.clear();
        self.units.clear();
        self.effects = Default::default();
    }

    fn is_full(&self) -> bool {
        self.units.len() >= MOST_UNITS
    }

    pub fn clear_if_full(&mut self) {
        if self.is_full() {
            self.clear();
        }
    }
}

fn cached(
    vm: &mut Vm,
    key: Key,
    name: Option<Word>,
    write: impl Fn(&mut Translator),
) -> Result<Value> {
    if let Some(function) = vm.runtime().cache.functions.get(&key) {
        return Ok(function.clone());
    }
    let role = name.map_or(Role::Anonymous, |word| Role::Word(vm.symbol_name(word.name())));
    let function = translate::function(vm, &role, write)?;
    vm.runtime_mut().cache.functions.insert(key, function.clone());
    Ok(function)
}

fn action_key(action: &Value, ending: Ending) -> Key {
    key(Shape::Action(ending), [Some(action), None, None])
}

/// The function that evaluates a block or a word.
pub fn action(vm: &mut Vm, action: &Value, ending: Ending, name: Option<Word>) -> Result<Value> {
    let run = |t: &mut Translator| t.whole(Step::Run(action.clone().into()), ending);
    cached(vm, action_key(action, ending), name, run)
}

/// For a loop that is about to go round, pushes its state and gives the function that finishes it.
pub fn enter_loop(vm: &mut Vm, step: &Step<Value>) -> Result<Option<Value>> {
    let (key, state) = match step {
        Step::Cycle(Phase::Test, cycle) => {
            let actions = [Some(&cycle.test), Some(&cycle.body), cycle.advance.as_ref()];
            (key(Shape::Cycle(cycle.word, cycle.goes_on_if), actions), [None, None])
        }
        Step::Times(Times { left, body, pushes_count }) if left.tag() == Tag::LONG => {
            (key(Shape::Times(*pushes_count), [Some(body), None, None]), [Some(left), None])
        }
        Step::Each(Each { word, manner, list, index, body }) if !list.is_bad() => {
            (key(Shape::Each(*word, *manner), [Some(body), None, None]), [Some(list), Some(index)])
        }
        _ => return Ok(None),
    };
    if !vm.runtime().compiles() {
        return Ok(None);
    }
    vm.runtime_mut().cache.clear_if_full();
    let function = cached(vm, key, None, |t| {
        let mut step = step.clone().map(Operand::Const);
        match &mut step {
            Step::Times(times) => times.left = t.lift(),
            Step::Each(each) => (each.index, each.list) = (t.lift(), t.lift()),
            _ => {}
        }
        t.whole(step, Ending::Unknown);
    })?;
    state.into_iter().flatten().for_each(|value| vm.stack.push(value.clone()));
    Ok(Some(function))
}
