//! The compiler's own queue, and its walk along it.

use super::function::{fixed, open};
use super::tracker::{Plan, Tracker};
use crate::data::Datum;
use crate::data::types::{SEQ, WORD};
use crate::data::word::{Form, Word};
use crate::runtime::queue::step::Step;
use crate::runtime::queue::{self, control};
use crate::runtime::unit::{EMPTY, Ending, Link, Operand, Scope, Site, Variable};
use crate::runtime::{HasRuntime, errors};
use angort_engine::Value;
use angort_engine::code::{Builder, Label, Op, Role, Var};
use angort_engine::vm::Vm;
use foldhash::HashMap;

/// Past these limits, the rest of a function is left to the queue.
const MOST_CELLS: usize = 20_000;
const DEEPEST_NESTING: usize = 64;

/// Where the walk goes after a step.
pub enum Flow {
    To(Link),
    /// The step has been left undone, for the queue evaluator.
    Queue,
    /// The code has jumped away.
    Left,
}

/// A step in the queue, with what follows it.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub at: Link,
    pub next: Link,
    /// Where this stretch of code ends, and meets other paths.
    pub stop: Link,
}

/// The step that stands for the rest of a loop, with the targets of `continue` and `break`.
pub struct OpenLoop {
    pub cell: Link,
    pub again: Label,
    pub done: Label,
    /// The inline scope that it is in.
    pub scope: Option<usize>,
}

pub struct Translator<'a> {
    pub vm: &'a mut Vm,
    pub code: Tracker,
    pub cells: Vec<(Step<Operand>, Link)>,
    pub ending: Ending,
    /// The queue that the whole function stands for, if it takes no operands.
    pub start: Option<Link>,
    /// The queue when only the function's ending is left.
    pub last: Link,
    /// Literals on top of the stack that are not yet pushed, in case a control word takes them.
    pub held: Vec<Value>,
    pub loops: Vec<OpenLoop>,
    /// The latest word, which errors will name.
    pub word: Word,
    /// The inline scopes, and the index of the innermost that is open.
    pub scopes: Vec<Scope>,
    pub scope: Option<usize>,
    /// How many scopes have had a literal count.
    pub scope_count: usize,
    pub tickets: HashMap<Variable, usize>,
    pub sites: Vec<Site>,
    /// The sites of the calls that may drop this function's frame.
    pub tail_sites: Vec<usize>,
    /// The sites of other calls that only a return follows, as an earlier attempt found.
    kept_frames: &'a [usize],
    variables: Vec<Var>,
    pub nesting: usize,
}

impl<'a> Translator<'a> {
    pub fn new(
        vm: &'a mut Vm,
        role: Role,
        ending: Ending,
        plan: Plan,
        kept_frames: &'a [usize],
    ) -> Translator<'a> {
        let mut builder = Builder::new(vm.heap(), role);
        builder.tail_calls = true;
        let (cells, last) = match ending {
            Ending::Unknown => (Vec::new(), EMPTY),
            Ending::Barrier => (vec![(Step::Fence, EMPTY)], 0),
            Ending::Definition(_) => (vec![(Step::EndProc, EMPTY)], 0),
        };
        Translator {
            vm,
            code: Tracker::new(builder, plan),
            cells,
            ending,
            start: None,
            last,
            held: Vec::new(),
            loops: Vec::new(),
            word: Word::default(),
            scopes: Vec::new(),
            scope: None,
            scope_count: 0,
            tickets: HashMap::default(),
            sites: Vec::new(),
            tail_sites: Vec::new(),
            kept_frames,
            variables: Vec::new(),
            nesting: 0,
        }
    }

    /// Translates the evaluation of a block or a word as the function's whole body.
    pub fn whole_action(&mut self, action: &Value) {
        let run = vec![Step::Run(action.clone().into())];
        self.start = Some(self.chain(run.clone(), self.last));
        self.region(run, self.last);
    }

    /// The queue that has these steps before another.
    pub fn chain(&mut self, steps: Vec<Step<Operand>>, rest: Link) -> Link {
        steps.into_iter().rev().fold(rest, |next, step| {
            self.cells.push((step, next));
            self.cells.len() - 1
        })
    }

    /// Translates steps that the queue `stop` follows.
    pub fn region(&mut self, steps: Vec<Step<Operand>>, stop: Link) {
        let mut at = self.chain(steps, stop);
        self.nesting += 1;
        while at != stop {
            let (step, next) = self.cells[at].clone();
            let may_go_on = self.nesting < DEEPEST_NESTING && self.cells.len() < MOST_CELLS;
            match if may_go_on { self.step(step, Cursor { at, next, stop }) } else { Flow::Queue } {
                Flow::To(link) => at = link,
                Flow::Queue => {
                    self.fall_back(at);
                    break;
                }
                Flow::Left => break,
            }
        }
        self.abandon_scopes();
        self.nesting -= 1;
        self.flush();
    }

    fn step(&mut self, step: Step<Operand>, cursor: Cursor) -> Flow {
        match step {
            Step::Item(item) if item.is_deferred() => self.held.push(item.deferred(false)),
            Step::Item(item) if item.is_a(SEQ) => return self.splice(&item, cursor),
            Step::Item(item) if item.is_a(WORD) => {
                return self.translate_word(item.to_word(), cursor);
            }
            Step::Item(value)
            | Step::Push(Operand::Const(value))
            | Step::Copy(Operand::Const(value)) => self.held.push(value),
            Step::Copy(operand) => self.load(&operand),
            Step::Push(Operand::Local(index)) => {
                self.load(&Operand::Local(index));
                // Or else a collection would seem to be shared.
                self.assign(index, Value::NONE);
            }
            Step::Run(Operand::Const(action)) => return self.splice(&action, cursor),
            Step::Run(action) => self.run_unknown(&action, cursor),
            Step::Fence => {}
            Step::EndProc | Step::EndProbe | Step::EndFile => return Flow::Queue,
            Step::Branch(test, yes, no) => self.branch(&test, yes, no, cursor),
            Step::Sign(number, actions) => self.sign(&number, actions, cursor),
            Step::Decide(decide) => self.decide(&decide, cursor),
            Step::Clause(clause) => {
                return Flow::To(self.chain(clause.steps(self.vm), cursor.next));
            }
            Step::Cycle(phase, cycle) => self.cycle(phase, &cycle, cursor),
            Step::Times(times) => self.times(times, cursor),
            Step::Each(each) => self.each(each, cursor),
            Step::Collect { depth, like, skips_first } => {
                self.load(&depth);
                self.load(&like);
                self.code.emit(Op::Builtin(open(move |vm| {
                    let (like, depth) = (vm.stack.pop()?, vm.stack.pop()?);
                    control::gather(vm, &depth, &like, skips_first)
                })));
            }
        }
        Flow::To(cursor.next)
    }

    fn splice(&mut self, action: &Value, cursor: Cursor) -> Flow {
        if queue::size(action) > MOST_CELLS {
            return Flow::Queue;
        }
        let items = queue::unpack(action, &self.vm.runtime().dictionary).map(Step::Item).collect();
        Flow::To(self.chain(items, cursor.next))
    }

    /// Moves a word past its arguments, if they are all known to follow.
    pub fn relocate(&mut self, word: Word, distance: usize, cursor: Cursor) -> Flow {
        let (mut passed, mut rest) = (Vec::new(), cursor.next);
        while passed.len() < distance {
            match self.cells.get(rest) {
                Some((step, _)) if step.is_barrier() => break,
                Some((step, next)) if rest != cursor.stop => {
                    passed.push(step.clone());
                    rest = *next;
                }
                _ => return Flow::Queue,
            }
        }
        passed.push(Step::Item(word.in_form(Form::Postfix).into()));
        Flow::To(self.chain(passed, rest))
    }

    pub fn flush(&mut self) {
        self.code.emit_all(self.held.drain(..).map(Op::Const));
    }

    /// Describes the instructions that follow.
    pub fn site(&mut self, before: Link, after: Link) {
        self.code.builder.span = self.vm.runtime().dictionary.span(self.word).cloned();
        self.code.builder.emit(Op::Mark(self.sites.len()));
        self.sites.push(Site {
            word: self.word,
            before,
            after,
            scope: self.scope,
            calls_host: false,
        });
    }

    /// Starts the code for a step.
    pub fn begin(&mut self, cursor: Cursor) {
        self.flush();
        self.site(cursor.at, cursor.next);
    }

    /// Unless it `is_tail`, the call keeps this frame even if no instruction follows. Steps such as
    /// `nop` make none, yet a callee that reaches for arguments can see them.
    pub fn call(&mut self, call: Op, is_tail: bool) {
        let site = self.sites.len() - 1;
        self.code.emit(call);
        if is_tail {
            self.tail_sites.push(site);
        } else if self.kept_frames.contains(&site) {
            let to = self.code.label();
            let never = [Op::Const(Value::flag(true)), Op::Branch { when: false, to }];
            self.code.emit_all(never.into_iter().chain([Op::Label(to)]));
        }
    }

    /// Leaves a queue to the evaluator.
    pub fn fall_back(&mut self, queue: Link) {
        self.flush();
        self.site(queue, queue);
        self.code.end_path();
        self.code.emit_all([Op::Builtin(fixed(0, |_, _| Err(errors::redo()))), Op::Return]);
    }

    pub fn load(&mut self, operand: &Operand) {
        self.flush();
        self.code.emit(match operand {
            Operand::Const(value) => Op::Const(value.clone()),
            Operand::Local(index) => Op::Get(self.variables[*index]),
        });
    }

    /// Pops into one of the function's variables.
    pub fn store(&mut self, index: usize) {
        self.code.emit(Op::Set(self.variables[index]));
    }

    pub fn assign(&mut self, index: usize, value: Value) {
        self.code.emit(Op::Const(value));
        self.store(index);
    }

    /// The index of a new variable. It has a name so that the frames at an error show it.
    pub fn variable(&mut self) -> usize {
        self.variables.push(self.code.builder.local("operand"));
        self.variables.len() - 1
    }

    /// Pops into a new variable.
    pub fn lift(&mut self) -> Operand {
        let index = self.variable();
        self.store(index);
        Operand::Local(index)
    }
}
