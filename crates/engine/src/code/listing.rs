//! Instructions as text, for `disasm`, tracing and the debugger.

use super::{Code, Dest, Inst, LoopPart, Operand, Place, Primitive, VarRef};
use crate::vm::Vm;
use std::fmt::Write;

impl Code {
    /// One line for each instruction, then the functions inside this one. `mark` is pointed out.
    pub fn listing(&self, vm: &Vm, mark: Option<u32>) -> String {
        let (mut text, mut pending) = (String::new(), vec![self]);
        while let Some(code) = pending.pop() {
            let is_outermost = text.is_empty();
            if !is_outermost {
                text.push_str("inner function:\n");
            }
            for pc in 0..code.insts.len() as u32 {
                let arrow = if is_outermost && mark == Some(pc) { "=>" } else { "  " };
                _ = writeln!(text, "{arrow}{}", code.describe(vm, pc));
            }
            let plain = code.constants.iter().filter_map(|value| Some(value.as_function()?.code()));
            pending.extend(plain.filter(|inner| inner.role == super::Role::Anonymous));
            pending.extend(code.insts.iter().filter_map(|inst| match inst {
                Inst::Closure { code, .. } => Some(&**code),
                _ => None,
            }));
        }
        text
    }

    /// An instruction with its number and its place in the source.
    pub fn describe(&self, vm: &Vm, pc: u32) -> String {
        let inst = &self.insts[pc as usize];
        let operands: Vec<_> = inst.operands().iter().map(|arg| self.operand(vm, *arg)).collect();
        let (name, rest) = self.parts(vm, inst);
        let words = [name, operands.join(", "), rest];
        let text =
            words.iter().filter(|word| !word.is_empty()).cloned().collect::<Vec<_>>().join(" ");
        match &self.spans[pc as usize] {
            Some(span) => format!("{pc:04} {text:<44} {}:{}", span.line.file, span.line.number),
            None => format!("{pc:04} {text}"),
        }
    }

    /// What comes before the operands, and what after.
    fn parts(&self, vm: &Vm, inst: &Inst) -> (String, String) {
        let jump = |when: &bool, target| format!("is {when} -> {target:04}");
        let (name, rest) = match inst {
            Inst::Apply { op, to, .. } => return (primitive_name(vm, *op), self.dest(*to)),
            Inst::CompareBranch { test, when, target, .. } => {
                return (format!("if {test:?}").to_lowercase(), jump(when, target));
            }
            Inst::Enter => ("enter", format!("with {} parameters", self.params)),
            Inst::Move { to: Dest::Nowhere, .. } => ("drop", String::new()),
            Inst::Move { to, .. } => ("move", self.dest(*to)),
            Inst::Dup => ("dup", String::new()),
            Inst::Swap => ("swap", String::new()),
            Inst::Over => ("over", String::new()),
            Inst::Update(_) => ("update", String::new()),
            Inst::Append(_) => ("append", String::new()),
            Inst::Builtin(builtin) => ("builtin", builtin.name.to_string()),
            Inst::GetGlobal(global) => ("get-global", global.name.to_string()),
            Inst::SetGlobal(global) => ("set-global", global.name.to_string()),
            Inst::RunGlobal(global) => ("run-global", global.name.to_string()),
            Inst::NewVariable(slot) => ("new-variable", self.shared(VarRef::Local(*slot))),
            Inst::GetVariable(variable) => ("get-variable", self.shared(*variable)),
            Inst::SetVariable(variable) => ("set-variable", self.shared(*variable)),
            Inst::Closure { captures, .. } => {
                let names: Vec<_> = captures.iter().map(|capture| self.shared(*capture)).collect();
                ("closure", names.join(", "))
            }
            Inst::This => ("this", String::new()),
            Inst::Call(_) => ("call", String::new()),
            Inst::Send(selector) => ("send", selector.name.to_string()),
            Inst::Return => ("return", String::new()),
            Inst::Restore => ("restore", String::new()),
            Inst::Save => ("save", String::new()),
            Inst::Jump(target) => ("jump", format!("-> {target:04}")),
            Inst::Repeat { target, .. } => ("repeat", format!("-> {target:04}")),
            Inst::Branch { when, target, .. } => ("if", jump(when, target)),
            Inst::StartLoop { slot, .. } => ("start-loop", format!("-> loop{slot}")),
            Inst::Next { slot, done } => ("next", format!("of loop{slot}, or -> {done:04}")),
            Inst::EndLoop { slot } => ("end-loop", format!("loop{slot}")),
            Inst::CallersLoop { depth, part } => ("callers-loop", format!("{depth} {part:?}")),
        };
        (name.into(), rest)
    }

    fn operand(&self, vm: &Vm, operand: Operand) -> String {
        match operand {
            Operand::Stack => "stack".into(),
            Operand::Local(slot) => self.local(slot),
            Operand::Const(index) => vm.brief(&self.constants[index as usize]),
        }
    }

    fn dest(&self, dest: Dest) -> String {
        match dest {
            Dest::Stack => "-> stack".into(),
            Dest::Local(slot) => format!("-> {}", self.local(slot)),
            Dest::Nowhere => String::new(),
        }
    }

    fn local(&self, slot: u32) -> String {
        let named = self.variables.iter().find(|v| matches!(v.place, Place::Local(s) if s == slot));
        let item_of = self.loops.iter().find(|l| l.slot + LoopPart::Item as u32 == slot);
        match (named, item_of) {
            (Some(variable), _) => variable.name.to_string(),
            (_, Some(extent)) => format!("loop{}.item", extent.slot),
            _ => format!("local{slot}"),
        }
    }

    fn shared(&self, wanted: VarRef) -> String {
        let named =
            self.variables.iter().find(|v| matches!(v.place, Place::Shared(r) if r == wanted));
        named.map_or_else(String::new, |variable| variable.name.to_string())
    }
}

fn primitive_name(vm: &Vm, op: Primitive) -> String {
    match op {
        Primitive::Field(key) => return format!("field({})", vm.symbol_name(key)),
        Primitive::SetField(key) => return format!("set-field({})", vm.symbol_name(key)),
        Primitive::NewList(_) => "NewList".into(),
        Primitive::NewTable(_) => "NewTable".into(),
        Primitive::Arithmetic(op) => format!("{op:?}"),
        Primitive::Compare(test) => format!("{test:?}"),
        other => format!("{other:?}"),
    }
    .to_lowercase()
}
