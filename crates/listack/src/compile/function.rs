//! Making an engine function from what the translator writes.

use super::tracker::Plan;
use super::translate::Translator;
use crate::runtime::HasRuntime;
use crate::runtime::effect::Effect;
use crate::runtime::unit::{Ending, Unit};
use angort_engine::code::{Body, Builtin, Inst, Role};
use angort_engine::symbols::Symbol;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use std::rc::Rc;

/// Roughly, with its instructions.
const BYTES_A_CELL: usize = 300;

/// Makes a function, and adds its unit to the cache. It is written again until it suits its plan.
pub fn make(
    vm: &mut Vm,
    role: &Role,
    ending: Ending,
    write: impl Fn(&mut Translator),
) -> Result<Value> {
    let (mut plan, mut kept_frames) = (Plan::default(), Vec::new());
    let sends = vm.runtime().cache.sends.len();
    loop {
        vm.runtime_mut().cache.sends.truncate(sends);
        let mut translator = Translator::new(vm, role.clone(), ending, plan.clone(), &kept_frames);
        write(&mut translator);
        let Translator { code, cells, start, sites, tail_sites, scopes, tickets, .. } = translator;
        let (builder, found, _) = code.finish();
        if found != plan {
            plan = found;
            continue;
        }
        let (function, marks) = builder.finish_with_marks()?;
        let code = function.as_function().expect("the builder made it").shared_code();
        let mut false_tails = engine_tail_calls(&code.insts, &marks);
        false_tails.retain(|site| !tail_sites.contains(site));
        if !false_tails.is_empty() && kept_frames.is_empty() {
            kept_frames = false_tails;
            continue;
        }
        let _charge = vm.heap().account_for((cells.len() + 1) * BYTES_A_CELL)?;
        let unit = Unit { cells, ending, start, sites, marks, scopes, tickets, code, _charge };
        let cache = &mut vm.runtime_mut().cache;
        cache.units.insert(Rc::as_ptr(&unit.code), unit);
        cache.compiled += 1;
        return Ok(function);
    }
}

/// The sites of the calls for which the engine would drop the caller's frame.
fn engine_tail_calls(insts: &[Inst], marks: &[Option<usize>]) -> Vec<usize> {
    let is_tail = |pair: &[Inst]| matches!(pair, [Inst::Send(_) | Inst::Call(_), Inst::Return]);
    insts
        .windows(2)
        .zip(marks)
        .filter(|(pair, _)| is_tail(pair))
        .filter_map(|(_, it)| *it)
        .collect()
}

/// Translates a definition's body only to learn its effect, to which its name makes no difference.
pub fn rehearse(vm: &mut Vm, body: &Value) -> Effect {
    let (sends, ending) = (vm.runtime().cache.sends.len(), Ending::Definition(Symbol(0)));
    let mut translator = Translator::new(vm, Role::Anonymous, ending, Plan::default(), &[]);
    translator.whole_action(body);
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
