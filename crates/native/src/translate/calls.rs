//! Calls and returns: inlined where the callee is known and small, else from machine code to
//! machine code with arguments and results on the data stack.

use super::state::{Hold, Val};
use super::values::{At, TypeGuard};
use super::{Flow, Frame, Translator};
use angort_engine::Tag;
use angort_engine::code::{Code, Global};
use angort_engine::heap::Function;
use angort_engine::vm::abi::{self, Reason};
use cranelift_codegen::ir::{InstBuilder, condcodes::IntCC, types::I64};
use std::rc::Rc;

// Rerun `fib`, `trees`, `control` and `nbody` in the benchmark after changing these.
const LARGEST_INLINED: usize = 120;
const LARGEST_SELF_INLINED: usize = 24;
const DEEPEST_INLINING: usize = 7;
/// Nothing more is inlined once the code has this many instructions.
const INLINING_BUDGET: usize = 800;

impl Translator<'_> {
    pub fn enter(&mut self) {
        let params = self.frame().code.params;
        self.pull(params);
        for local in (0..params as u32).rev() {
            let argument = self.pop();
            self.set_slot(self.slot_of(local), argument);
        }
        if self.frames.len() == 1 {
            let exit = self.exit(Reason::Routine, 1, 0);
            let has_fuel = self.tick();
            self.exit_unless(has_fuel, exit);
            // Out of machine stack, the frames move to the engine's memory and the recursion goes on.
            let limit = self.load(I64, self.vm, abi::MACHINE_STACK_LIMIT);
            let pointer = self.cursor.ins().get_stack_pointer(I64);
            let has_stack = self.cursor.ins().icmp(IntCC::UnsignedGreaterThan, pointer, limit);
            self.exit_unless(has_stack, exit);
        }
    }

    pub fn leave(&mut self) -> Flow {
        let (base, is_inlined) = (self.frame().base, self.frames.len() > 1);
        if !is_inlined && self.request.repeat.is_some() {
            return self.finish_in_interpreter();
        }
        self.poll_for_profiler();
        if !is_inlined {
            self.require_room(self.state.stack.len());
        }
        // Borrowed locals go first, so that releasing the others does not make them owners.
        for owned in [false, true] {
            for slot in (base..self.state.slots.len()).rev() {
                if owned || self.state.slots[slot].hold != Hold::Owned {
                    self.set_slot(slot, self.none());
                }
            }
        }
        self.state.slots.truncate(base);
        if is_inlined {
            let edge = self.edge();
            self.frame_mut().returns.push(edge);
        } else {
            self.flush(0);
            self.cursor.ins().return_(&[self.state.top]);
        }
        Flow::Ended
    }

    pub fn run_global(&mut self, global: &Global) -> Flow {
        let val = self.global(global);
        self.push_surplus(val);
        self.call(&|t| match t.peek(0).tag() {
            Some(Tag::NONE) => t.ignore_top(),
            Some(_) => Flow::Continues,
            None => {
                let is_none = t.has_tag(t.peek(0), Tag::NONE);
                t.fork(is_none, Self::ignore_top, |_| Flow::Continues)
            }
        })
    }

    fn ignore_top(&mut self) -> Flow {
        self.discard(1);
        Flow::Continues
    }

    /// Calls the value on top of the stack; `otherwise` deals with one that is no function.
    pub fn call(&mut self, otherwise: &dyn Fn(&mut Self) -> Flow) -> Flow {
        let guard = TypeGuard { at: At::Stack(0), operand: 0, accepts: |_| true };
        self.specialise(&[guard], &|t| match t.peek(0).tag() {
            Some(Tag::FUNCTION) => t.call_function(t.feedback().callees()),
            Some(_) => otherwise(t),
            None => {
                let callee = t.peek(0);
                let is_function = t.has_tag(callee, Tag::FUNCTION);
                let call = |t: &mut Self| {
                    t.refine(callee, Tag::FUNCTION);
                    t.call_function(t.feedback().callees())
                };
                t.fork(is_function, call, otherwise)
            }
        })
    }

    /// Calls the function on top of the stack, which is likely to run one of `seen`.
    pub fn call_function(&mut self, seen: Vec<Rc<Code>>) -> Flow {
        if let Some(known) = self.peek(0).code {
            return self.call_known(self.known_code[known].clone());
        }
        let pays = |code: &Rc<Code>| self.should_inline(code) || self.is_outermost_function(code);
        if seen.is_empty() || !self.may_speculate() || !seen.iter().all(pays) {
            return self.call_machine_code();
        }
        self.call_one_of(&seen)
    }

    fn call_one_of(&mut self, candidates: &[Rc<Code>]) -> Flow {
        let (callee, candidate) = (self.peek(0), &candidates[0]);
        let actual = self.load(I64, callee.data, Function::CODE_OFFSET);
        let expected = self.address_of(&**candidate);
        let matches = self.cursor.ins().icmp(IntCC::Equal, actual, expected);
        let call = |t: &mut Self| {
            let code = t.identify(candidate);
            t.state.all().filter(|copy| copy.is_copy_of(&callee)).for_each(|copy| copy.code = code);
            t.call_known(candidate.clone())
        };
        if candidates.len() > 1 {
            return self.fork(matches, call, |t| t.call_one_of(&candidates[1..]));
        }
        self.guard(matches);
        call(self)
    }

    /// Code without captures or saved locals has only one function, which here is the running one.
    fn is_outermost_function(&self, code: &Rc<Code>) -> bool {
        Rc::ptr_eq(code, self.request.code) && code.captures == 0 && !code.is_generator
    }

    fn should_inline(&self, code: &Rc<Code>) -> bool {
        let largest = match self.frames.iter().filter(|frame| Rc::ptr_eq(&frame.code, code)).count()
        {
            0 => LARGEST_INLINED,
            1 => LARGEST_SELF_INLINED,
            _ => 0,
        };
        code.insts.len() <= largest
            && self.state.slots.len() + code.locals < abi::SPILL_SLOTS / 2
            && self.frames.len() <= DEEPEST_INLINING
            && self.size < INLINING_BUDGET
    }

    fn call_known(&mut self, code: Rc<Code>) -> Flow {
        if self.is_outermost_function(&code) && self.peek(0).hold != Hold::Owned {
            // The caller keeps that one alive, so it needs no count.
            let top = self.state.stack.len() - 1;
            self.state.stack[top] = self.state.slots[0];
        }
        if !self.should_inline(&code) {
            return self.call_machine_code();
        }
        self.poll_for_profiler();
        let (callee, base, none) = (self.pop(), self.state.slots.len(), self.none());
        self.state.slots.push(callee);
        self.state.slots.resize(base + 1 + code.locals, none);
        self.frames.push(Frame::new(code, base));
        self.go_to(0);
        self.translate_range(0..=u32::MAX);
        let returns = self.frames.pop().map(|frame| frame.returns).unwrap_or_default();
        if returns.is_empty() || self.gave_up {
            return Flow::Ended;
        }
        // Where the returns meet, the call is over.
        self.frame_mut().pc += 1;
        self.join(returns);
        self.frame_mut().pc -= 1;
        Flow::Continues
    }

    fn call_machine_code(&mut self) -> Flow {
        let callee: Val = self.peek(0);
        let code = self.load(I64, callee.data, Function::CODE_OFFSET);
        let entry = self.load(I64, code, abi::CODE_ENTRY);
        // Until the callee is compiled too, the interpreter makes the call.
        let exit = self.fallback_exit();
        self.exit_unless(entry, exit);
        self.flush(1);
        self.build_all();
        self.own_borrowed(|hold| hold == Hold::Heap);
        self.state.memory.clear();
        let args = [self.vm, self.state.top, callee.data];
        self.state.top = self.call_address(self.backend.c_convention(), entry, &args, Some(I64));
        self.state.room = 0;
        let returned = std::mem::replace(&mut self.state.top, self.zero);
        let exit = self.exit(Reason::Routine, self.frame().pc + 1, 1);
        self.exit_unless(returned, exit);
        self.state.top = returned;
        self.ignore_top()
    }
}
