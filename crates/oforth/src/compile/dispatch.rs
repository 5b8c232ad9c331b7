//! Answers the engine when a send meets tags that it has not seen.
//!
//! Each place that sends has its own selector. Every word and block has a tag of its own, so class
//! methods and `perform` are ordinary sends, which machine code guards and inlines.

use super::{lower, probe};
use crate::runtime::code::{Body, Definition, Instr};
use crate::runtime::dictionary::{COLLECTION_RANK, STRING_RANK};
use crate::runtime::dictionary::{Dictionary, Id, Kind, Origin, RoutineId, Side, known};
use crate::runtime::methods::MethodKey;
use crate::runtime::{HasWorker, numbers, sandbox, values};
use angort_engine::code::{self, Builtin, Method, Op, Primitive, Role, Selector};
use angort_engine::number::Comparison;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Tag, Value};
use std::rc::Rc;

/// How a send looks for its implementation.
#[derive(Clone, Copy, PartialEq)]
pub enum Search {
    Plain,
    /// See [`Dictionary::implementation_for_built_in`].
    ForBuiltIn,
    /// From the parent of this class, for `super`.
    Above(Id),
}

impl Search {
    /// Its part of a selector's number, above the method's.
    fn pack(self) -> usize {
        match self {
            Search::Plain => 0,
            Search::ForBuiltIn => 1 << 32,
            Search::Above(class) => (class as usize + 2) << 32,
        }
    }

    fn unpack(id: usize) -> Search {
        match (id >> 32) as Id {
            0 => Search::Plain,
            1 => Search::ForBuiltIn,
            class => Search::Above(class - 2),
        }
    }
}

pub fn send(vm: &mut Vm, method: Id, search: Search) -> Op {
    let dictionary = vm.dictionary();
    let arity = if let Kind::Method { arity, .. } = dictionary[method].kind { arity } else { 1 };
    let id = method as usize | search.pack();
    let selector = Selector::new(&*dictionary[method].name, id, arity);
    drop(dictionary);
    let selectors = &mut vm.worker_mut().selectors;
    if selectors.len() == selectors.capacity() {
        selectors.retain(|selector| selector.strong_count() > 0);
        selectors.reserve(selectors.len());
    }
    selectors.push(Rc::downgrade(&selector));
    Op::Send(selector)
}

pub fn resolve(vm: &mut Vm, selector: &Selector, tags: &[Tag]) -> Result<Method> {
    let method = selector.id as Id;
    let search = Search::unpack(selector.id);
    let receiver = tags[tags.len() - 1];
    let both = [tags[0], tags[tags.len() - 1]];
    if receiver == Tag::GAP {
        return Err(Error::underflow(1, 0));
    }
    let key = MethodKey::Adapter(selector.id, both);
    let dictionary = vm.dictionary();
    let found = match values::runnable_with_tag(receiver).map(|word| &dictionary[word].kind) {
        Some(Kind::Block(routine)) if method == known::PERFORM => Ok(*routine),
        _ => choose(&dictionary, method, search, both),
    };
    let is_specialised =
        |routine: RoutineId| matches!(dictionary.routines[routine].body, Body::Specialised(..));
    let is_specialised = found.as_ref().is_ok_and(|routine| is_specialised(*routine));
    drop(dictionary);
    let role = Role::Builtin(selector.name.clone());
    let routine = match found {
        Ok(routine) => routine,
        Err(adapter) => {
            if adapter
                .code
                .iter()
                .any(|(instr, _)| matches!(instr, Instr::Call(known::NOT_UNDERSTOOD)))
            {
                sandbox::check_method(vm, receiver, method)?;
            }
            return cached(vm, key, |vm| lower::function(vm, &adapter, role));
        }
    };
    let method = if is_specialised {
        cached(vm, key, |vm| {
            let definition = lower::definition_of(vm, routine, tags)?;
            lower::function(vm, &definition, role)
        })?
    } else {
        implementation(vm, routine, both)?
    };
    probe::probed_method(vm, routine, method)
}

fn cached(
    vm: &mut Vm,
    key: MethodKey,
    make: impl FnOnce(&mut Vm) -> Result<Value>,
) -> Result<Method> {
    if let Some(function) = vm.worker().methods.get(&key) {
        return Ok(Method::Function(function.clone()));
    }
    let function = make(vm)?;
    vm.worker_mut().methods.insert(key, function.clone());
    Ok(Method::Function(function))
}

/// The implementation, or else the code to run in its place.
fn choose(
    dictionary: &Dictionary,
    method: Id,
    search: Search,
    [under, receiver]: [Tag; 2],
) -> Result<RoutineId, Box<Definition>> {
    let found = match search {
        Search::Above(class) => implementation_above(dictionary, class, receiver, method),
        _ if method == known::NEXT && takes_steps(dictionary, receiver) => {
            dictionary.implementation(receiver, known::STEP)
        }
        Search::ForBuiltIn => dictionary.implementation_for_built_in(receiver, method),
        Search::Plain => dictionary.implementation(receiver, method),
    };
    if !matches!(search, Search::Above(_))
        && let Some(conversion) = conversion(dictionary, method, found, [under, receiver])
    {
        return Err(Box::new(conversion));
    }
    if found.is_some_and(|routine| dictionary.is_for_inner_array(receiver, routine)) {
        let get = Instr::Apply(Primitive::Get);
        let inner = [Instr::integer(0), Instr::Swap, Instr::AS_LIST, get];
        return Err(Box::new(Definition::of(inner.into_iter().chain([Instr::Call(method)]))));
    }
    found.ok_or_else(|| {
        Box::new(match dictionary[method].kind {
            Kind::Method { fallback: Some(other), .. } => Definition::of([Instr::Call(other)]),
            _ => Definition::of([
                Instr::word(method),
                Instr::Swap,
                Instr::Call(known::NOT_UNDERSTOOD),
            ]),
        })
    })
}

fn implementation_above(
    dictionary: &Dictionary,
    class: Id,
    receiver: Tag,
    method: Id,
) -> Option<RoutineId> {
    let is_class = dictionary.class_of(receiver) == known::CLASS;
    let parent = dictionary.class(class)?.parent?;
    if is_class && let Some(routine) = dictionary.inherited(parent, Side::Class, method) {
        return Some(routine);
    }
    dictionary.inherited(parent, Side::Instance, method)
}

/// Whether a loop may count through the receiver without sending `forEachNext`.
pub fn takes_steps(dictionary: &Dictionary, receiver: Tag) -> bool {
    let is_built_in = |routine: RoutineId| dictionary.routines[routine].origin != Origin::Program;
    dictionary.implementation(receiver, known::FOR_EACH_NEXT).is_some_and(is_built_in)
        && dictionary.implementation(receiver, known::STEP).is_some()
}

/// For an operator on two classes of different priority: converts one operand and tries again.
fn conversion(
    dictionary: &Dictionary,
    method: Id,
    found: Option<RoutineId>,
    tags: [Tag; 2],
) -> Option<Definition> {
    const OPERATORS: [&str; 11] = ["+", "-", "*", "/", "mod", "==", "<>", "<=", "<", ">=", ">"];
    let operator = &*dictionary[method].name;
    if !OPERATORS.contains(&operator) || tags[0] == Tag::GAP {
        return None;
    }
    let classes = tags.map(|tag| dictionary.class_of(tag));
    let ranks = classes.map(|class| dictionary.class(class).map_or(0, |class| class.priority));
    let lower = usize::from(ranks[1] < ranks[0]);
    let target = classes[1 - lower];
    let is_programs =
        found.is_some_and(|found| dictionary.routines[found].origin == Origin::Program);
    let converter = match ranks[1 - lower] {
        _ if ranks[0] == ranks[1] => return None,
        _ if dictionary[target].origin == Origin::Program => {
            let name = format!("as{}", dictionary[target].name);
            dictionary.find(&name, dictionary[target].package)?
        }
        _ if is_programs => return None,
        // Programs build a string or an array by adding pieces to null.
        STRING_RANK | COLLECTION_RANK if operator == "+" && classes[0] == known::NULL => {
            return Some(Definition::of([Instr::Swap, Instr::Drop]));
        }
        STRING_RANK if operator == "+" => known::AS_STRING,
        COLLECTION_RANK if operator == "+" || (operator == "-" && ranks[1] < STRING_RANK) => {
            known::AS_ITEM
        }
        _ => return None,
    };
    dictionary.implementation(tags[lower], converter)?;
    let convert: &[Instr] = match lower {
        0 => &[Instr::Swap, Instr::Call(converter), Instr::Swap],
        _ => &[Instr::Call(converter)],
    };
    Some(Definition::of(convert.iter().copied().chain([Instr::Call(method)])))
}

fn implementation(vm: &mut Vm, id: RoutineId, tags: [Tag; 2]) -> Result<Method> {
    let routine = vm.dictionary().routines[id].clone();
    match routine.body {
        _ if !routine.is_final() => {}
        Body::Inline([Instr::Apply(op)]) => return Ok(primitive(*op, tags)),
        Body::Native(native) => return Ok(Method::Builtin(lower::builtin("method", native))),
        _ => {}
    }
    let key_tags = if routine.origin == Origin::Program { [Tag::NONE; 2] } else { tags };
    cached(vm, MethodKey::Routine(id, key_tags), |vm| {
        let definition = lower::definition_of(vm, id, &tags)?;
        lower::function(vm, &definition, lower::role_of(vm, id))
    })
}

fn primitive(op: Primitive, tags: [Tag; 2]) -> Method {
    // The engine would truncate a float to do bitwise arithmetic on it, and compare one exactly.
    let has_other_rule = match op {
        Primitive::Bitwise(_) => tags != [Tag::LONG; 2],
        Primitive::CompareAsLong(Comparison::Equal | Comparison::NotEqual) => {
            tags.contains(&Tag::DOUBLE)
        }
        _ => false,
    };
    if !has_other_rule {
        return Method::Primitive(op);
    }
    let run = Box::new(move |vm: &mut Vm, args: &[Value]| numbers::apply(vm, op, args));
    let body = code::Body::Fixed { inputs: 2, has_output: true, run };
    Method::Builtin(Rc::new(Builtin { name: "arithmetic".into(), body, recipe: None }))
}

/// The code of `perform` for one word.
pub fn perform(_: &mut Vm, tags: &[Tag]) -> Result<Definition> {
    let call = values::word_with_tag(tags[0]).map(Instr::Call);
    Ok(Definition::of([Instr::Drop].into_iter().chain(call)))
}

/// A function that performs the top of the stack, for a new task.
pub fn performer(vm: &mut Vm) -> Result<Value> {
    if vm.worker().performer.is_none() {
        let definition = Definition::of([Instr::Call(known::PERFORM)]);
        vm.worker_mut().performer = lower::function(vm, &definition, Role::Builtin("&".into()))?;
    }
    Ok(vm.worker().performer.clone())
}
