//! From stack operations to instructions.
//!
//! Pushes of locals and constants are held back on a virtual stack until something consumes them
//! as operands, so `?a ?b + !c` is one instruction and shuffling such values is none. Whatever
//! lies beneath an instruction's operands is pushed first: wherever code can fail, stop or leave
//! for the other tier, the real stack is exactly what the script believes it to be.

use super::builder::Lowered;
use super::*;
use crate::number::Comparison;
use crate::vm::{primitive, quick};
use foldhash::HashMap;

pub(super) fn lower(mut function: Builder) -> Lowered {
    let ops = std::mem::take(&mut function.ops);
    let mut lowering = Lowering::default();
    lowering.prologue(&function, &ops);
    for (op, span) in ops {
        lowering.source.span = span;
        lowering.op(op, &function);
    }
    lowering.source.span = function.span.clone();
    lowering.leave();
    lowering.finish(function)
}

/// Where an instruction came from.
#[derive(Clone, Default)]
struct Source {
    span: Option<Span>,
    mark: Option<usize>,
}

#[derive(Default)]
struct Lowering {
    insts: Vec<Inst>,
    sources: Vec<Source>,
    source: Source,
    constants: Vec<Value>,
    held_back: Vec<(Operand, Source)>,
    /// Instructions before this one may be jumped past, so nothing merges into them.
    barrier: usize,
    locals: u32,
    places: HashMap<Var, Place>,
    free: Vec<(Var, Rc<str>)>,
    /// Until `finish`, a jump's target is an index into `label_positions`.
    labels: HashMap<Label, u32>,
    label_positions: Vec<u32>,
    open_loops: Vec<(Loop, LoopExtent)>,
    /// Slots of ended loops, for the next loop to reuse.
    spare_loop_slots: Vec<u32>,
    loops: Vec<LoopExtent>,
    loop_sites: u32,
    open_tries: Vec<u32>,
    handlers: Vec<Handler>,
    /// A generator's local that says where to resume, and the places still to be reached.
    resumption: Option<(u32, std::vec::IntoIter<(i32, u32)>)>,
}

impl Lowering {
    fn prologue(&mut self, function: &Builder, ops: &[(Op, Option<Span>)]) {
        let captured: foldhash::HashSet<Var> = ops
            .iter()
            .filter_map(|(op, _)| if let Op::Function(inner) = op { Some(inner) } else { None })
            .flat_map(|inner| inner.free.iter().map(|(var, _)| *var))
            .collect();
        self.locals = function.params.len() as u32;
        self.push(Inst::Enter);
        let yields = ops.iter().filter(|(op, _)| matches!(op, Op::Yield)).count() as i32;
        let (resume, ready) = (self.locals, self.new_label());
        if yields > 0 {
            self.locals += 1;
            self.push(Inst::Restore);
            self.push(Inst::Branch { test: Operand::Local(resume), when: true, target: ready });
        }
        let variables = function.params.iter().chain(&function.locals).chain(&function.temporaries);
        for (index, var) in variables.enumerate() {
            let place = if captured.contains(var) {
                let slot = self.new_locals(1);
                self.push(Inst::NewVariable(slot));
                Place::Shared(VarRef::Local(slot))
            } else if index < function.params.len() {
                Place::Local(index as u32)
            } else {
                Place::Local(self.new_locals(1))
            };
            self.places.insert(*var, place);
        }
        self.place_label(ready);
        for (slot, var) in (0..).zip(&function.params) {
            if let Place::Shared(variable) = self.places[var] {
                self.push(Inst::Move { from: Operand::Local(slot), to: Dest::Stack });
                self.push(Inst::SetVariable(variable));
                let none = self.constant(Value::NONE);
                self.push(Inst::Move { from: none, to: Dest::Local(slot) });
            }
        }
        if yields > 0 {
            self.dispatch_resumption(resume, yields);
        }
    }

    fn dispatch_resumption(&mut self, resume: u32, yields: i32) {
        let start = self.new_label();
        self.push(Inst::Branch { test: Operand::Local(resume), when: false, target: start });
        let points: Vec<_> = (1..=yields).map(|number| (number, self.new_label())).collect();
        for &(number, target) in &points {
            let args = [Operand::Local(resume), self.constant(Value::int(number))];
            let test = Inst::CompareBranch { test: Comparison::Equal, args, when: true, target };
            self.push(if number == yields { Inst::Jump(target) } else { test });
        }
        self.place_label(start);
        self.resumption = Some((resume, points.into_iter()));
    }

    fn op(&mut self, op: Op, function: &Builder) {
        match op {
            Op::Const(value) => self.hold_constant(value),
            Op::Get(var) => match self.place(var, function) {
                Place::Local(slot) => self.hold(Operand::Local(slot)),
                Place::Shared(variable) => self.emit(Inst::GetVariable(variable)),
            },
            Op::Set(var) => match self.place(var, function) {
                Place::Local(slot) => self.store(Dest::Local(slot)),
                Place::Shared(variable) => self.emit(Inst::SetVariable(variable)),
            },
            Op::Drop => self.store(Dest::Nowhere),
            Op::Dup => self.copy(1, Inst::Dup),
            Op::Over => self.copy(2, Inst::Over),
            Op::Swap => match self.held_back.as_mut_slice() {
                [.., a, b] => std::mem::swap(a, b),
                _ => self.emit(Inst::Swap),
            },
            Op::Apply(op) => self.apply(op),
            Op::Update => {
                let args = self.operands(3);
                self.push(Inst::Update(args));
            }
            Op::Append => self.with_operand(Inst::Append),
            Op::Builtin(builtin) => self.emit(Inst::Builtin(builtin)),
            Op::GetGlobal(global) => self.emit(Inst::GetGlobal(global)),
            Op::SetGlobal(global) => self.emit(Inst::SetGlobal(global)),
            Op::RunGlobal(global) => self.emit(Inst::RunGlobal(global)),
            Op::Function(inner) => self.function(inner, function),
            Op::This => self.emit(Inst::This),
            Op::Call => self.with_operand(Inst::Call),
            Op::Send(selector) => self.emit(Inst::Send(selector)),
            Op::Mark(mark) => self.source.mark = Some(mark),
            Op::Return => self.leave(),
            Op::Yield => self.suspend(),
            Op::Label(label) => {
                let label = self.label(label);
                self.place_label(label);
            }
            Op::Jump(label) => {
                let target = self.label(label);
                self.emit(Inst::Jump(target));
            }
            Op::Branch { when, to } => self.branch(when, to),
            Op::Repeat(label) => {
                let target = self.label(label);
                self.emit(Inst::Repeat { target, site: self.loop_sites });
                self.loop_sites += 1;
            }
            Op::StartLoop { id, visible } => {
                let slot =
                    self.spare_loop_slots.pop().unwrap_or_else(|| self.new_locals(LOOP_SLOTS));
                self.with_operand(|source| Inst::StartLoop { source, slot });
                let covers = self.here()..0;
                self.open_loops.push((id, LoopExtent { covers, slot, visible }));
            }
            Op::Next { id, done } => {
                let (slot, done) = (self.loop_slot(id), self.label(done));
                self.emit(Inst::Next { slot, done });
            }
            Op::Item(id) => self.hold(Operand::Local(self.loop_slot(id) + LoopPart::Item as u32)),
            Op::EndLoop(id) => {
                let (open, mut extent) = self.open_loops.pop().expect("a loop is open");
                assert_eq!(open, id, "loops nest");
                self.emit(Inst::EndLoop { slot: extent.slot });
                extent.covers.end = self.here();
                self.spare_loop_slots.push(extent.slot);
                self.loops.push(extent);
            }
            Op::LoopPart { depth, part } => self.loop_part(depth, part),
            Op::Try => {
                let start = self.boundary();
                self.open_tries.push(start);
            }
            Op::EndTry(catch) => self.end_try(catch),
        }
    }

    fn here(&self) -> u32 {
        self.insts.len() as u32
    }

    fn push(&mut self, inst: Inst) {
        self.insts.push(inst);
        self.sources.push(self.source.clone());
    }

    fn emit(&mut self, inst: Inst) {
        self.flush();
        self.push(inst);
    }

    fn flush(&mut self) {
        for (from, source) in self.held_back.drain(..) {
            self.insts.push(Inst::Move { from, to: Dest::Stack });
            self.sources.push(source);
        }
    }

    fn boundary(&mut self) -> u32 {
        self.flush();
        self.barrier = self.insts.len();
        self.here()
    }

    /// The last instruction, if the value on top of the stack can only be its result.
    fn producer(&mut self) -> Option<&mut Inst> {
        let mergeable = self.held_back.is_empty() && self.insts.len() > self.barrier;
        self.insts
            .last_mut()
            .filter(|last| mergeable && matches!(last, Inst::Apply { to: Dest::Stack, .. }))
    }

    fn hold(&mut self, operand: Operand) {
        // Keeps every scan of the virtual stack short.
        if self.held_back.len() == 16 {
            self.flush();
        }
        self.held_back.push((operand, self.source.clone()));
    }

    fn constant(&mut self, value: Value) -> Operand {
        self.constants.push(value);
        Operand::Const(self.constants.len() as u32 - 1)
    }

    fn hold_constant(&mut self, value: Value) {
        let constant = self.constant(value);
        self.hold(constant);
    }

    /// Takes the top `count` values as operands, and pushes all beneath them.
    fn operands(&mut self, count: usize) -> [Operand; 3] {
        let mut operands = [Operand::Stack; 3];
        for operand in operands[..count].iter_mut().rev() {
            *operand = self.held_back.pop().map_or(Operand::Stack, |(held, _)| held);
        }
        self.flush();
        operands
    }

    fn with_operand(&mut self, inst: impl FnOnce(Operand) -> Inst) {
        let [operand, ..] = self.operands(1);
        self.push(inst(operand));
    }

    fn copy(&mut self, depth: usize, otherwise: Inst) {
        match self.held_back.len().checked_sub(depth) {
            Some(index) => self.hold(self.held_back[index].0),
            None => self.emit(otherwise),
        }
    }

    fn store(&mut self, dest: Dest) {
        if let Some(Inst::Apply { to, .. }) = self.producer() {
            *to = dest;
        } else if dest != Dest::Nowhere || self.held_back.pop().is_none() {
            self.with_operand(|from| Inst::Move { from, to: dest });
        }
    }

    fn apply(&mut self, op: Primitive) {
        let args = self.operands(op.inputs());
        let numbers = args[..op.inputs()].iter().map(|arg| match arg {
            Operand::Const(index) => self.constants[*index as usize].as_number(),
            _ => None,
        });
        let numbers: Option<Vec<_>> = numbers.collect();
        match numbers.and_then(|numbers| primitive::on_numbers(op, &numbers)) {
            Some(folded) => self.hold_constant(folded),
            None => {
                let to = if op.has_output() { Dest::Stack } else { Dest::Nowhere };
                self.push(Inst::Apply { op, args, to });
            }
        }
    }

    fn branch(&mut self, mut when: bool, to: Label) {
        let target = self.label(to);
        if let Some(Inst::Apply { op: Primitive::Not, args: [Operand::Stack, ..], .. }) =
            self.producer()
        {
            self.insts.pop();
            self.source = self.sources.pop().unwrap_or_default();
            when = !when;
        }
        let Some(producer) = self.producer() else {
            return self.with_operand(|test| Inst::Branch { test, when, target });
        };
        match *producer {
            Inst::Apply { op: Primitive::Compare(test), args: [a, b, _], .. } => {
                *producer = Inst::CompareBranch { test, args: [a, b], when, target };
            }
            Inst::Apply { op: Primitive::Not, args: [test, ..], .. } => {
                *producer = Inst::Branch { test, when: !when, target };
            }
            _ => self.push(Inst::Branch { test: Operand::Stack, when, target }),
        }
    }

    fn new_locals(&mut self, count: u32) -> u32 {
        self.locals += count;
        self.locals - count
    }

    /// A variable that this function does not declare is captured from the one around it.
    fn place(&mut self, var: Var, function: &Builder) -> Place {
        *self.places.entry(var).or_insert_with(|| {
            self.free.push((var, function.scope.names.borrow()[&var].clone()));
            Place::Shared(VarRef::Captured(self.free.len() as u32 - 1))
        })
    }

    fn function(&mut self, Lowered { code, free, .. }: Lowered, function: &Builder) {
        if free.is_empty()
            && !code.is_generator
            && let Ok(plain) = function.heap.function(code.clone(), |_| Value::NONE)
        {
            return self.hold_constant(plain.into());
        }
        let captures = free.iter().map(|(var, _)| match self.place(*var, function) {
            Place::Shared(variable) => variable,
            Place::Local(_) => unreachable!("the prologue shared every captured variable"),
        });
        let captures = captures.collect();
        self.emit(Inst::Closure { code, captures });
    }

    fn leave(&mut self) {
        if self.resumption.is_some() {
            self.emit(Inst::Save);
        }
        self.emit(Inst::Return);
    }

    fn suspend(&mut self) {
        let (slot, points) = self.resumption.as_mut().expect("the prologue saw the yield");
        let (slot, (number, label)) = (*slot, points.next().expect("the prologue counted it"));
        self.hold_constant(Value::int(number));
        self.store(Dest::Local(slot));
        self.leave();
        self.place_label(label);
    }

    fn new_label(&mut self) -> u32 {
        self.label_positions.push(u32::MAX);
        self.label_positions.len() as u32 - 1
    }

    fn label(&mut self, label: Label) -> u32 {
        self.labels.get(&label).copied().unwrap_or_else(|| {
            let index = self.new_label();
            self.labels.insert(label, index);
            index
        })
    }

    fn place_label(&mut self, label: u32) {
        self.label_positions[label as usize] = self.boundary();
    }

    fn loop_slot(&self, id: Loop) -> u32 {
        self.open_loops.iter().rfind(|(open, _)| *open == id).expect("the loop is open").1.slot
    }

    fn loop_part(&mut self, depth: u32, part: LoopPart) {
        let visible = || self.open_loops.iter().rev().filter(|(_, extent)| extent.visible);
        match visible().nth(depth as usize) {
            Some((_, extent)) => self.hold(Operand::Local(extent.slot + part as u32)),
            None => self.emit(Inst::CallersLoop { depth: depth - visible().count() as u32, part }),
        }
    }

    fn end_try(&mut self, catch: Catch) {
        let covers = self.open_tries.pop().expect("a try is open")..self.boundary();
        let Catch::Exceptions(catches) = catch else {
            return self.handlers.push(Handler { covers, action: Action::LowerFloor });
        };
        for (exception, label) in catches {
            let action = Action::Catch { exception, target: self.label(label) };
            self.handlers.push(Handler { covers: covers.clone(), action });
        }
    }

    fn resolve_targets(&mut self) {
        let resolve = |target: &mut u32| {
            *target = self.label_positions[*target as usize];
            assert!(*target != u32::MAX, "every label is placed");
        };
        self.insts.iter_mut().filter_map(Inst::target_mut).for_each(resolve);
        for handler in &mut self.handlers {
            if let Action::Catch { target, .. } = &mut handler.action {
                resolve(target);
            }
        }
        for pc in (0..self.insts.len()).rev() {
            if let Inst::Jump(target) = self.insts[pc] {
                match self.insts[target as usize] {
                    Inst::Return => self.insts[pc] = Inst::Return,
                    Inst::Jump(further) => self.insts[pc] = Inst::Jump(further),
                    _ => {}
                }
            }
        }
    }

    fn finish(mut self, function: Builder) -> Lowered {
        self.resolve_targets();
        let names = function.scope.names.borrow();
        let declared = function.params.iter().chain(&function.locals).chain(&function.temporaries);
        let variables = declared.chain(self.free.iter().map(|(var, _)| var)).filter_map(|var| {
            Some(NamedVariable { name: names.get(var)?.clone(), place: self.places[var] })
        });
        let (spans, marks): (Vec<_>, _) =
            self.sources.into_iter().map(|it| (it.span, it.mark)).unzip();
        let bytes_each = size_of::<(Inst, Option<Span>, quick::Quick)>();
        let bytes =
            size_of::<Code>() + self.insts.len() * bytes_each + size_of_val(&*self.constants);
        let code = Code {
            _charge: Some(crate::heap::Charge::unchecked(&function.heap, bytes)),
            role: function.role.clone(),
            params: function.params.len(),
            locals: self.locals as usize,
            captures: self.free.len(),
            is_generator: self.resumption.is_some(),
            tail_calls: function.tail_calls,
            variables: variables.collect(),
            insts: self.insts.into(),
            spans: spans.into(),
            constants: self.constants.into(),
            handlers: self.handlers.into(),
            loops: self.loops.into(),
            entry: Site::default(),
            loop_sites: (0..self.loop_sites).map(|_| Site::default()).collect(),
            has_tracked_constants: false,
            quick: Box::default(),
            feedback: OnceCell::new(),
        };
        Lowered { code: code.seal(&function.heap), free: self.free, marks }
    }
}
