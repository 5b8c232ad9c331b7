//! From a shared [`Definition`] to one worker's engine code.

use super::dispatch::{self, Search};
use super::reader;
use crate::runtime::code::{Body, Definition, Instr, Label, Native};
use crate::runtime::dictionary::{Id, Kind, Origin, RoutineId};
use crate::runtime::tasks;
use crate::runtime::values::{self, NULL};
use crate::runtime::{HasWorker, fail, literals, mutability};
use crate::syntax::Place;
use angort_engine::code::{self, Builder, Builtin, Catch, Global, Op, Primitive, Role, Var};
use angort_engine::source::Span;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use foldhash::HashMap;
use std::rc::Rc;
use std::sync::Arc;

/// A built-in function this short is written out where it is used.
const LONGEST_INLINED: usize = 6;
const MOST_GATHERED_INLINE: usize = 8;

/// Lowers a definition, and every function that it can call.
pub fn function(vm: &mut Vm, definition: &Definition, role: Role) -> Result<Value> {
    let function = build(vm, definition, role)?;
    fill_cells(vm)?;
    Ok(function)
}

/// Lowers the functions that lowered code is waiting for.
pub fn fill_cells(vm: &mut Vm) -> Result<()> {
    // One that fails stays on the list, since a call of an empty cell would do nothing.
    while let Some((routine, cell)) = vm.worker().empty_cells.front().cloned() {
        let definition = definition_of(vm, routine, &[])?;
        let role = role_of(vm, routine);
        cell.set(build(vm, &definition, role)?);
        vm.worker_mut().empty_cells.pop_front();
    }
    Ok(())
}

pub fn role_of(vm: &Vm, routine: RoutineId) -> Role {
    let dictionary = vm.dictionary();
    let routine = &dictionary.routines[routine];
    let word = &dictionary[routine.word];
    match (routine.origin, &word.kind) {
        (Origin::Program, Kind::Block(_)) => Role::Anonymous,
        (Origin::Program, _) => Role::Word((*word.name).into()),
        _ => Role::Builtin((*word.name).into()),
    }
}

pub fn definition_of(vm: &mut Vm, routine: RoutineId, tags: &[Tag]) -> Result<Arc<Definition>> {
    let body = vm.dictionary().routines[routine].body.clone();
    Ok(Arc::new(match body {
        Body::Code(definition) => return Ok(definition),
        Body::Source(text) => return reader::compile_built_in(vm, routine, text),
        Body::Inline(code) => Definition::of(code.iter().copied()),
        Body::Native(native) => Definition::of([Instr::Native(native)]),
        Body::Host(_) => Definition::of([Instr::Host(routine)]),
        Body::Specialised(_, specialise) if !tags.is_empty() => specialise(vm, tags)?,
        _ => Definition::of([Instr::Native(Native::Open(|_| {
            Err(fail("a word cannot run until its definition has ended"))
        }))]),
    }))
}

fn build(vm: &mut Vm, definition: &Definition, role: Role) -> Result<Value> {
    let builder = Builder::new(vm.heap(), role);
    let mut lowering = Lowering {
        vm,
        builder,
        labels: HashMap::default(),
        last_place: None,
        is_built_in: definition.is_built_in,
    };
    let builder = &mut lowering.builder;
    let name = |local: usize| definition.locals[local].as_deref();
    let mut vars = vec![None; definition.locals.len()];
    for &param in &definition.params {
        vars[param] = Some(builder.param(name(param).unwrap_or("(block)")));
    }
    let mut declare = |local| {
        let Some(name) = name(local) else { return builder.temporary() };
        let var = builder.local(name);
        builder.emit_all([Op::Const(NULL), Op::Set(var)]);
        var
    };
    let vars =
        vars.into_iter().enumerate().map(|(local, var)| var.unwrap_or_else(|| declare(local)));
    let vars: Vec<Var> = vars.collect();
    lowering.code(&definition.code, &vars, false)?;
    lowering.builder.finish()
}

pub fn builtin(name: &'static str, native: Native) -> Rc<Builtin> {
    use code::Body::{Fixed, Open, Reflective};
    let body = match native {
        Native::Fixed(inputs, run) => Fixed { inputs, has_output: true, run: Box::new(run) },
        Native::Action(inputs, run) => {
            let run = move |vm: &mut Vm, args: &[Value]| run(vm, args).map(|()| Value::NONE);
            Fixed { inputs, has_output: false, run: Box::new(run) }
        }
        Native::Open(run) => Open(Box::new(run)),
        Native::Reflective(run) => Reflective(Box::new(run)),
        Native::Waiting(attempt) => Open(Box::new(move |vm| tasks::attempt(vm, attempt))),
        Native::Reading(read) => Open(Box::new(move |vm| reader::perform(vm, read))),
    };
    Rc::new(Builtin { name: name.into(), body, recipe: None })
}

fn host_builtin(routine: RoutineId) -> Rc<Builtin> {
    let body = code::Body::Open(Box::new(move |vm| call_host(vm, routine)));
    Rc::new(Builtin { name: "host".into(), body, recipe: None })
}

fn call_host(vm: &mut Vm, routine: RoutineId) -> Result<()> {
    let body = vm.dictionary().routines[routine].body.clone();
    let Body::Host(word) = body else { return Err(fail("is not a host's word").about_word()) };
    vm.stack.require(word.inputs)?;
    let base = vm.stack.len() - word.inputs;
    let args = vm.stack.values()[base..].to_vec();
    vm.stack.truncate(base);
    word.call(vm, &args)
}

struct Lowering<'a> {
    vm: &'a mut Vm,
    builder: Builder,
    is_built_in: bool,
    labels: HashMap<Label, code::Label>,
    last_place: Option<(Place, Span)>,
}

impl Lowering<'_> {
    fn code(
        &mut self,
        code: &[(Instr, Option<Place>)],
        vars: &[Var],
        is_inlined: bool,
    ) -> Result<()> {
        for (instr, place) in code {
            if !is_inlined {
                self.builder.span = place.as_ref().map(|place| self.span(place));
            }
            self.instr(*instr, vars)?;
        }
        Ok(())
    }

    fn span(&mut self, place: &Place) -> Span {
        let span = match &self.last_place {
            Some((last, span)) if Arc::ptr_eq(&last.line, &place.line) => {
                Span { line: span.line.clone(), bytes: place.bytes.clone() }
            }
            _ => place.span(),
        };
        self.last_place.insert((place.clone(), span)).1.clone()
    }

    fn label(&mut self, label: Label) -> code::Label {
        *self.labels.entry(label).or_insert_with(|| self.builder.label())
    }

    fn instr(&mut self, instr: Instr, vars: &[Var]) -> Result<()> {
        let op = match instr {
            Instr::Scalar(tag, bits) => Op::Const(Value::scalar(tag, bits)),
            Instr::Literal(number) => Op::Const(literals::get(self.vm, number)?),
            Instr::Get(local) => Op::Get(vars[local]),
            Instr::Set(local) => Op::Set(vars[local]),
            Instr::Drop => Op::Drop,
            Instr::Dup => Op::Dup,
            Instr::Swap => Op::Swap,
            Instr::Over => Op::Over,
            Instr::Apply(op) => Op::Apply(op),
            Instr::Append => Op::Append,
            Instr::Native(native) => {
                self.native(native);
                return Ok(());
            }
            Instr::Call(word) => return self.call(word),
            Instr::Super { method, above } => dispatch::send(self.vm, method, Search::Above(above)),
            Instr::Host(routine) => Op::Builtin(host_builtin(routine)),
            Instr::SetVariable(word) => Op::SetGlobal(tasks::variable(self.vm, word)),
            Instr::Gather(count, tag) => self.gather(count, tag),
            Instr::Label(label) => Op::Label(self.label(label)),
            Instr::Jump(label) => Op::Jump(self.label(label)),
            Instr::Branch { when, to } => Op::Branch { when, to: self.label(to) },
            Instr::Repeat(label) => Op::Repeat(self.label(label)),
            Instr::Return => Op::Return,
            Instr::Try => Op::Try,
            Instr::EndTry(handler) => {
                Op::EndTry(Catch::Exceptions(vec![(None, self.label(handler))]))
            }
        };
        self.builder.emit(op);
        Ok(())
    }

    fn native(&mut self, native: Native) {
        let step = Op::Builtin(builtin("built-in", native));
        match native {
            Native::Waiting(_) => self.builder.repeat(|builder, done| {
                builder.emit_all([step, Op::Branch { when: true, to: done }]);
            }),
            Native::Reading(_) => self.builder.emit_all([step, Op::Call]),
            _ => self.builder.emit(step),
        }
    }

    fn call(&mut self, word: Id) -> Result<()> {
        let dictionary = self.vm.dictionary();
        let op = match dictionary[word].kind {
            Kind::Function { routine, .. } => {
                let is_built_in = dictionary.routines[routine].origin != Origin::Program;
                drop(dictionary);
                return self.call_function(routine, is_built_in);
            }
            Kind::Method { .. } => {
                drop(dictionary);
                let search = if self.is_built_in { Search::ForBuiltIn } else { Search::Plain };
                dispatch::send(self.vm, word, search)
            }
            Kind::Constant(_) => {
                drop(dictionary);
                Op::Const(literals::constant(self.vm, word)?)
            }
            Kind::Variable { .. } => {
                drop(dictionary);
                Op::GetGlobal(tasks::variable(self.vm, word))
            }
            _ => Op::Const(values::word(word)),
        };
        self.builder.emit(op);
        Ok(())
    }

    fn call_function(&mut self, routine: RoutineId, is_built_in: bool) -> Result<()> {
        if is_built_in {
            let definition = definition_of(self.vm, routine, &[])?;
            let is_straight =
                |(instr, _): &(Instr, _)| !matches!(instr, Instr::Label(_) | Instr::Return);
            if definition.code.len() <= LONGEST_INLINED
                && definition.locals.len() == definition.params.len()
                && definition.code.iter().all(is_straight)
            {
                let vars: Vec<_> =
                    definition.locals.iter().map(|_| self.builder.temporary()).collect();
                self.builder.emit_all(definition.params.iter().rev().map(|at| Op::Set(vars[*at])));
                return self.code(&definition.code, &vars, true);
            }
        }
        let worker = self.vm.worker_mut();
        let cell = worker.cells.entry(routine).or_insert_with(|| {
            let cell = Global::new("function".into());
            worker.empty_cells.push_back((routine, cell.clone()));
            cell
        });
        self.builder.emit(Op::RunGlobal(cell.clone()));
        Ok(())
    }

    /// Returns the last operation.
    fn gather(&mut self, count: usize, tag: Tag) -> Op {
        let builder = &mut self.builder;
        if count > MOST_GATHERED_INLINE {
            let gather = builtin("gather", Native::Open(values::gather));
            builder.emit_all([Op::Const(Value::long(count as i64)), Op::Builtin(gather)]);
            return Op::Apply(Primitive::Retag(tag));
        }
        let items: Vec<_> = (0..count).map(|_| builder.stash()).collect();
        builder.emit(Op::Apply(Primitive::NewList(count as u8)));
        builder.emit_all(items.iter().rev().flat_map(|item| [Op::Get(*item), Op::Append]));
        let tainted = builder.label();
        let done = builder.label();
        for item in &items {
            let flags = Op::Apply(Primitive::Flags);
            builder.emit_all([Op::Get(*item), flags, Op::Branch { when: true, to: tainted }]);
        }
        let seal = builtin("seal", Native::Fixed(1, |_, args| Ok(mutability::seal(&args[0]))));
        builder.emit_all([Op::Jump(done), Op::Label(tainted), Op::Builtin(seal), Op::Label(done)]);
        Op::Apply(Primitive::Retag(tag))
    }
}
