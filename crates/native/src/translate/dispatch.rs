//! Sends: separate code for each combination of types seen, and a look-up for the rest.

use super::state::{Hold, Val};
use super::{Flow, Translator};
use angort_engine::Tag;
use angort_engine::code::{Inst, Key, Selector, Target};
use angort_engine::vm::abi;
use cranelift_codegen::ir::{InstBuilder, condcodes::IntCC, types::I64};
use std::rc::Rc;

impl Translator<'_> {
    pub fn send(&mut self, inst: &Inst, selector: &Selector) -> Flow {
        if !self.may_speculate() {
            return self.look_up(inst, selector);
        }
        self.pull(selector.arity);
        let known: Vec<_> = (0..selector.arity).rev().map(|depth| self.peek(depth).tag()).collect();
        let mut keys = self.feedback().keys();
        keys.retain(|key| {
            known.iter().zip(key).all(|(known, tag)| known.is_none_or(|known| known == *tag))
        });
        if known.iter().all(Option::is_some) {
            keys = vec![std::array::from_fn(|at| {
                known.get(at).copied().flatten().unwrap_or(Tag::NONE)
            })];
        }
        let usable = keys.into_iter().filter(|key| !key.contains(&Tag::GAP));
        let cases: Vec<_> = usable.filter_map(|key| Some((key, selector.target(&key)?))).collect();
        if cases.is_empty() {
            self.look_up(inst, selector)
        } else {
            self.send_to_one_of(selector.arity, &cases)
        }
    }

    fn send_to_one_of(&mut self, arity: usize, cases: &[(Key, Rc<Target>)]) -> Flow {
        let (key, target) = &cases[0];
        let operands = (0..arity).rev().map(|depth| self.peek(depth)).zip(*key);
        let unknown: Vec<_> = operands.filter(|(val, _)| val.tag().is_none()).collect();
        let case = |t: &mut Self| {
            for (val, tag) in unknown.iter() {
                t.refine(*val, *tag);
            }
            t.send_to(target)
        };
        let tests: Vec<_> = unknown.iter().map(|(val, tag)| self.has_tag(*val, *tag)).collect();
        if cases.len() > 1
            && let Some(all) = tests.iter().copied().reduce(|a, b| self.cursor.ins().band(a, b))
        {
            return self.fork(all, case, |t| t.send_to_one_of(arity, &cases[1..]));
        }
        for test in tests {
            self.guard(test);
        }
        case(self)
    }

    fn send_to(&mut self, target: &Rc<Target>) -> Flow {
        self.targets.push(target.clone());
        let cell = match &**target {
            Target::Direct(inst) => return self.translate(inst),
            Target::Function(cell) => cell,
        };
        let method = self.global(cell);
        self.push_surplus(method);
        if method.tag().is_none() {
            let is_current = self.has_tag(method, Tag::FUNCTION);
            self.guard(is_current);
            self.refine(method, Tag::FUNCTION);
        }
        self.call_function(Vec::from_iter(
            cell.get().as_function().map(|function| function.shared_code()),
        ))
    }

    fn look_up(&mut self, inst: &Inst, selector: &Selector) -> Flow {
        self.flush(0);
        let args = [self.vm, self.state.top, self.address_of(selector)];
        let method = self.call_engine(abi::method as *const (), &args, Some(I64));
        let exit = self.fallback_exit();
        self.exit_unless(method, exit);
        let is_direct =
            self.cursor.ins().icmp_imm_u(IntCC::Equal, method, abi::DIRECT_METHOD as i64);
        let run_directly = |t: &mut Self| {
            t.execute_on_stack(inst, 0);
            Flow::Continues
        };
        self.fork(is_direct, run_directly, |t| {
            t.push_surplus(Val::known(Tag::FUNCTION, method, Hold::Heap));
            t.call_function(Vec::new())
        })
    }
}
