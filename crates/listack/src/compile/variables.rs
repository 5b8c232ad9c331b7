//! Code for variables. The last read before a value is discarded lends it: see `runtime::loans`.

use super::function::fixed;
use super::translate::{Cursor, Flow, Translator};
use crate::data::word::{Form, Word};
use crate::data::{Datum, NONE};
use crate::runtime::builtin::Body;
use crate::runtime::dictionary::Meaning;
use crate::runtime::loans::Lender;
use crate::runtime::queue::step::Step;
use crate::runtime::unit::{Operand, Variable};
use crate::runtime::{HasRuntime, errors, variables};
use angort_engine::code::{Global, Op, Primitive};
use angort_engine::{Tag, Value};
use std::rc::Rc;

impl Translator<'_> {
    pub fn local(&mut self, word: Word, cell: Rc<Global>, cursor: Cursor) -> Flow {
        self.begin(cursor);
        let variable = match self.inline_letter(word.name()) {
            Some(index) => Variable::Inline(index),
            None if variables::is_letter(word.name()) => Variable::Letter(word.name()),
            None => {
                let (is_unbound, to) = (Primitive::Is(variables::UNBOUND), self.code.label());
                self.code.emit_all([Op::GetGlobal(cell.clone()), Op::Apply(is_unbound)]);
                self.code.emit(Op::Branch { when: false, to });
                self.fall_back(cursor.at);
                self.code.emit(Op::Label(to));
                Variable::Named(word.name())
            }
        };
        let form = word.form();
        if form == Form::Clear {
            self.code.emit(Op::Const(NONE));
        }
        let is_store = matches!(form, Form::Set | Form::Clear);
        match (variable, is_store) {
            (Variable::Inline(index), true) => self.store(index),
            (Variable::Inline(index), false) => self.load(&Operand::Local(index)),
            (_, true) => {
                self.vm.runtime_mut().scopes.expect_store(word.name());
                self.code.emit(Op::SetGlobal(cell.clone()));
            }
            (_, false) => self.code.emit(Op::GetGlobal(cell.clone())),
        }
        match (form, variable) {
            _ if is_store => self.overwritten(variable),
            (Form::Depth, _) => {
                self.code.inspect(variable);
                self.code.emit(Op::Builtin(fixed(1, |_, it| Ok(variables::local_depth(&it[0])))));
            }
            (_, Variable::Inline(_)) => self.offer(variable, Lender::Frame),
            _ => self.offer(variable, Lender::Cell(cell)),
        }
        self.after_variable(form, cursor)
    }

    pub fn global(&mut self, word: Word, stack: Value, cursor: Cursor) -> Flow {
        let (form, variable) = (word.form(), Variable::Named(word.name()));
        self.begin(cursor);
        self.code.emit(Op::Const(stack.clone()));
        match form {
            Form::Set => self.code.emit(Op::Apply(Primitive::Push)),
            Form::Get => self.code.emit(Op::Apply(Primitive::Pop)),
            Form::Clear => {
                let clear = fixed(1, |_, args| {
                    args[0].items().clear();
                    Ok(NONE)
                });
                self.code.emit_all([Op::Builtin(clear), Op::Drop]);
            }
            _ => self.code.emit(Op::Builtin(fixed(1, move |vm, args| {
                variables::read_global(vm, &args[0], form)?.ok_or_else(errors::redo)
            }))),
        }
        match form {
            Form::Clear => self.overwritten(variable),
            Form::Get if self.drop_follows(cursor) => self.overwritten(variable),
            _ if form.sigil().is_some() => self.code.inspect(variable),
            _ => self.offer(variable, Lender::Stack(stack)),
        }
        self.after_variable(form, cursor)
    }

    fn drop_follows(&self, cursor: Cursor) -> bool {
        let Some((Step::Item(item), _)) = self.cells.get(cursor.next) else { return false };
        let dictionary = &self.vm.runtime().dictionary;
        let is_drop = |word: Word| {
            word.form().sigil().is_none()
                && dictionary.unqualified(word).is_some_and(|entry| entry.local.is_none())
                && matches!(dictionary.meaning(word), Meaning::Word { .. })
                && matches!(dictionary.variants(word), (None, Some(it)) if it.arity() == 1 && matches!(it.body(), Body::Shuffle([])))
        };
        item.tag() == Tag::SYMBOL && is_drop(item.to_word())
    }

    fn after_variable(&mut self, form: Form, cursor: Cursor) -> Flow {
        let run = (form == Form::Call).then(|| Step::Run(self.lift()));
        Flow::To(self.chain(Vec::from_iter(run), cursor.next))
    }

    pub fn discard_letter(&mut self, index: usize) {
        self.assign(index, Value::NONE);
        self.overwritten(Variable::Inline(index));
    }

    /// The index of the variable that holds the ticket while this one's value is on loan.
    fn ticket(&mut self, variable: Variable) -> usize {
        let index = self.tickets.get(&variable).copied().unwrap_or_else(|| self.variable());
        *self.tickets.entry(variable).or_insert(index)
    }

    /// Lends the value that has just been pushed, if it is a List and this read is the last.
    fn offer(&mut self, variable: Variable, lender: Lender) {
        if !self.code.read(variable) {
            return;
        }
        let (ticket, to) = (self.ticket(variable), self.code.label());
        let lend = fixed(1, move |vm, args| Ok(vm.runtime_mut().loans.lend(&lender, &args[0])));
        self.code.emit_all([Op::Dup, Op::Apply(Primitive::Is(Tag::LIST))]);
        self.code.emit_all([Op::Branch { when: false, to }, Op::Dup, Op::Builtin(lend)]);
        self.store(ticket);
        if let Variable::Inline(index) = variable {
            self.assign(index, NONE);
        }
        self.code.emit(Op::Label(to));
    }

    fn overwritten(&mut self, variable: Variable) {
        if !self.code.overwrite(variable) {
            return;
        }
        let (ticket, to) = (self.ticket(variable), self.code.label());
        let write_off = fixed(1, |vm, args| {
            vm.runtime_mut().loans.write_off(&args[0]);
            Ok(Value::NONE)
        });
        self.load(&Operand::Local(ticket));
        self.code.emit(Op::Branch { when: false, to });
        self.load(&Operand::Local(ticket));
        self.code.emit(Op::Builtin(write_off));
        self.store(ticket);
        self.code.emit(Op::Label(to));
    }
}
