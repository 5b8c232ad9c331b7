//! Lists that variables have lent, so that they can be changed in place.
//!
//! Compiled code borrows a variable's list when it will not look at the variable again before
//! overwriting it. But it may fail on the way, and then the queue or the prompt can look. So a loan
//! records how to undo each change, and [`recall`] gives the variable its old value.

use super::HasRuntime;
use crate::data::{Datum, NONE, count, owned};
use angort_engine::code::Global;
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};
use std::rc::Rc;

/// Older loans count as sharing their lists, which keeps a change quick in a deep recursion.
const MOST_SEARCHED: usize = 8;

#[derive(Clone)]
pub enum Lender {
    Cell(Rc<Global>),
    /// The top of a global stack.
    Stack(Value),
    /// A letter of an inline scope, which its code empties and `fallback` fills.
    Frame,
}

impl Lender {
    fn set(&self, value: Value) {
        match self {
            Lender::Cell(cell) => cell.set(value),
            Lender::Stack(stack) => _ = stack.items().replace(stack.items().len() - 1, value),
            Lender::Frame => {}
        }
    }
}

/// What is about to happen at a position.
#[derive(Clone, Copy)]
pub enum Change {
    /// Of one item, or of any number at the end.
    Insertion,
    Replacement,
    Removal,
}

struct Undo {
    change: Change,
    at: usize,
    old_item: Value,
    old_length: usize,
}

struct Loan {
    lender: Lender,
    list: Value,
    journal: Vec<Undo>,
    /// After this many changes, a copy is cheaper than a longer journal.
    most_changes: usize,
}

#[derive(Default)]
pub struct Loans(Vec<Option<Loan>>);

/// The place of a loan among those that [`recall`] gives; `None` if the value is no ticket.
pub fn place(ticket: &Value) -> Option<usize> {
    (!ticket.is_none()).then(|| ticket.to_int() as usize - 1)
}

impl Loans {
    /// Empties the variable, and gives a ticket, which is true.
    pub fn lend(&mut self, lender: &Lender, list: &Value) -> Value {
        lender.set(NONE);
        self.0.push(Some(Loan {
            lender: lender.clone(),
            list: list.clone(),
            journal: Vec::new(),
            most_changes: list.items().len(),
        }));
        count(self.0.len())
    }

    /// Ends a loan whose variable has been overwritten.
    pub fn write_off(&mut self, ticket: &Value) {
        if let Some(place) = place(ticket) {
            self.0[place] = None;
        }
        while self.0.pop_if(|loan| loan.is_none()).is_some() {}
    }

    fn open_on(&mut self, list: &Value) -> impl Iterator<Item = &mut Loan> {
        let recent = self.0.iter_mut().rev().take(MOST_SEARCHED).flatten();
        recent.filter(|it| it.list.bits() == list.bits() && it.journal.len() < it.most_changes)
    }
}

/// As [`owned`], but a list that only loans share is not copied.
#[inline]
pub fn changing(vm: &mut Vm, list: &Value, change: Change, at: usize) -> Result<Value> {
    let sharers = list.reference_count() - 1;
    if sharers == 0 || vm.runtime_mut().loans.open_on(list).count() != sharers {
        return owned(vm, list);
    }
    for loan in vm.runtime_mut().loans.open_on(list) {
        let old_item = if matches!(change, Change::Insertion) { NONE } else { list.item(at) };
        loan.journal.push(Undo { change, at, old_item, old_length: list.items().len() });
    }
    Ok(list.clone())
}

/// Puts an item in a list that may be changed.
pub fn insert(list: &Value, at: usize, item: Value) -> Result<()> {
    let items = list.items();
    if at == 0 {
        return items.push_front(item);
    }
    items.push(item)?;
    for later in (at + 1..items.len()).rev() {
        items.swap(later - 1, later);
    }
    Ok(())
}

fn as_lent(vm: &Vm, Loan { list, journal, .. }: &Loan) -> Result<Value> {
    let list = if journal.is_empty() { list.clone() } else { owned(vm, list)? };
    let items = list.items();
    for Undo { change, at, old_item, old_length } in journal.iter().rev() {
        match change {
            Change::Insertion => {
                for added in (0..items.len() - old_length).rev() {
                    _ = items.remove(at + added);
                }
            }
            Change::Replacement => _ = items.replace(*at, old_item.clone()),
            Change::Removal => insert(&list, *at, old_item.clone())?,
        }
    }
    Ok(list)
}

/// Ends every loan, and gives each list as it was lent.
pub fn recall(vm: &mut Vm) -> Result<Vec<Value>> {
    let loans = std::mem::take(&mut vm.runtime_mut().loans.0);
    let restore = |loan: &Option<Loan>| match loan {
        Some(loan) => as_lent(vm, loan).inspect(|list| loan.lender.set(list.clone())),
        None => Ok(NONE),
    };
    loans.iter().map(restore).collect()
}
