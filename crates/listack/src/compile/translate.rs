//! The compiler's own queue, and its walk along it.

use super::effects::Effect;
use super::scopes::Scope;
use super::tracker::{Plan, Tracker, Variable};
use super::{EMPTY, Ending, Link, Operand, Site, Unit};
use crate::data::Datum;
use crate::data::types::{SEQ, WORD};
use crate::data::word::{Form, Word};
use crate::queue::step::Step;
use crate::queue::{self, control};
use crate::runtime::{HasRuntime, errors};
use angort_engine::code::{Body, Builder, Builtin, Inst, Label, Op, Role, Var};
use angort_engine::source::{Line, Span};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use foldhash::HashMap;
use std::rc::Rc;

/// Past these limits, the rest of a function is left to the queue.
const MOST_CELLS: usize = 20_000;
const DEEPEST_NESTING: usize = 64;
/// Roughly, with its instructions.
const BYTES_A_CELL: usize = 300;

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
    sites: Vec<Site>,
    /// Until the code is finished, each span is a site's number, as a position on this line.
    line: Rc<Line>,
    variables: Vec<Var>,
    pub nesting: usize,
    /// Sites that must keep their frames although nothing but a return follows.
    not_tail_calls: &'a [usize],
}

/// Makes a function, and adds its unit to the cache.
pub fn function(vm: &mut Vm, role: &Role, write: impl Fn(&mut Translator)) -> Result<Value> {
    let (mut plan, mut not_tail_calls) = (Plan::default(), Vec::new());
    let sends = vm.runtime().cache.sends.len();
    loop {
        vm.runtime_mut().cache.sends.truncate(sends);
        let mut translator = Translator::new(vm, role.clone(), plan.clone(), &not_tail_calls);
        write(&mut translator);
        let Translator { code, cells, sites, last, scopes, tickets, .. } = translator;
        let (code, found, _) = code.finish();
        if found != plan {
            plan = found;
            continue;
        }
        let mut numbers = Vec::new();
        let function = code.finish_with_spans(|spans| {
            for span in spans {
                let number = span.take().map(|span| span.bytes.start);
                let place = number.map(|number| vm.runtime().dictionary.place(sites[number].word));
                *span = place.and_then(|place| place.span.clone());
                numbers.push(number);
            }
        })?;
        let code = function.as_function().expect("the builder made it").shared_code();
        // Steps such as `nop` make no code, yet a callee that reaches for arguments can see them.
        let false_tails: Vec<_> = (code.insts.windows(2).zip(&numbers))
            .filter(|(pair, _)| matches!(pair, [Inst::Send(_) | Inst::Call(_), Inst::Return]))
            .filter_map(|(_, number)| {
                number.filter(|at| ![last, EMPTY].contains(&sites[*at].after))
            })
            .collect();
        if false_tails.is_empty() || !not_tail_calls.is_empty() {
            let sites = numbers.into_iter().map(|number| number.map(|at| sites[at])).collect();
            let _charge = vm.heap().account_for((cells.len() + 1) * BYTES_A_CELL)?;
            let cache = &mut vm.runtime_mut().cache;
            let unit = Unit { cells, sites, scopes, tickets, _code: code.clone(), _charge };
            cache.units.insert(Rc::as_ptr(&code), unit);
            cache.compiled += 1;
            return Ok(function);
        }
        not_tail_calls = false_tails;
    }
}

/// Translates a definition's body only to learn its effect.
pub fn rehearse(vm: &mut Vm, body: &Value) -> Effect {
    let sends = vm.runtime().cache.sends.len();
    let mut translator = Translator::new(vm, Role::Anonymous, Plan::default(), &[]);
    translator.whole(Step::Run(body.clone().into()), Ending::Definition);
    let (.., effect) = translator.code.finish();
    vm.runtime_mut().cache.sends.truncate(sends);
    effect
}

/// A word that takes and gives values without a look at the stack.
pub fn fixed(
    inputs: usize,
    run: impl Fn(&mut Vm, &[Value]) -> Result<Value> + 'static,
) -> Rc<Builtin> {
    let body = Body::Fixed { inputs, has_output: true, run: Box::new(run) };
    Rc::new(Builtin { name: "listack".into(), body, recipe: None })
}

pub fn open(run: impl Fn(&mut Vm) -> Result<()> + 'static) -> Rc<Builtin> {
    Rc::new(Builtin { name: "listack".into(), body: Body::Open(Box::new(run)), recipe: None })
}

impl<'a> Translator<'a> {
    fn new(vm: &'a mut Vm, role: Role, plan: Plan, not_tail_calls: &'a [usize]) -> Translator<'a> {
        let mut code = Builder::new(vm.heap(), role);
        let line = Rc::new(Line::new("".into(), 0, "".into()));
        code.tail_calls = true;
        let (cells, held, loops, word, sites, variables, nesting) = Default::default();
        let (scopes, scope, scope_count, tickets) = Default::default();
        let (code, last) = (Tracker::new(code, plan), EMPTY);
        Translator {
            vm,
            code,
            cells,
            last,
            held,
            loops,
            word,
            scopes,
            scope,
            scope_count,
            tickets,
            sites,
            line,
            variables,
            nesting,
            not_tail_calls,
        }
    }

    /// Translates a step as the function's whole body.
    pub fn whole(&mut self, step: Step<Operand>, ending: Ending) {
        let last = match ending {
            Ending::Unknown => None,
            Ending::Barrier => Some(Step::Fence),
            Ending::Definition => Some(Step::EndProc),
        };
        self.last = self.chain(Vec::from_iter(last), EMPTY);
        self.region(vec![step], self.last);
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
            Step::Push(operand) => {
                self.load(&operand);
                // Or else a collection would seem to be shared.
                self.code.emit(Op::Const(Value::NONE));
                self.store(&operand);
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
        let number = self.sites.len();
        self.sites.push(Site { word: self.word, before, after, scope: self.scope });
        self.code.builder.span = Some(Span { line: self.line.clone(), bytes: number..number });
    }

    /// Starts the code for a step.
    pub fn begin(&mut self, cursor: Cursor) {
        self.flush();
        self.site(cursor.at, cursor.next);
    }

    pub fn call(&mut self, call: Op) {
        self.code.emit(call);
        if self.not_tail_calls.contains(&(self.sites.len() - 1)) {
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

    /// Pops into an operand that [`Translator::lift`] made.
    pub fn store(&mut self, operand: &Operand) {
        let Operand::Local(index) = operand else { unreachable!("only a variable is stored in") };
        self.code.emit(Op::Set(self.variables[*index]));
    }

    /// The index of a new variable. It has a name so that the frames at an error show it.
    pub fn variable(&mut self) -> usize {
        self.variables.push(self.code.builder.local("operand"));
        self.variables.len() - 1
    }

    /// Pops into a new variable.
    pub fn lift(&mut self) -> Operand {
        let operand = Operand::Local(self.variable());
        self.store(&operand);
        operand
    }
}
