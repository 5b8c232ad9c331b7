//! Loops.

use super::{arrays, reading};
use crate::runtime::code::Instr::{self, Apply, Branch, Get, Jump, Label, Set};
use crate::runtime::code::Native;
use crate::runtime::dictionary::{Id, known};
use crate::runtime::fail;
use crate::runtime::reader::{Compiler, Control, LoopLabels, Slot};
use angort_engine::code::Primitive::{self, Is};
use angort_engine::number::{Arithmetic, Comparison};
use angort_engine::{Result, Tag};

words! {
    "immediate: begin" "--" "Begins a loop that `again` or `until` ends."
        ": f begin 1- dup . dup 0 = until drop ; 2 f ==> 1 0"
        => reading(|c| { c.need_definition(); begin(c) });
    "immediate: again" "--" "Goes back to `begin`."
        ": f begin 1 . break again ; f ==> 1" => reading(|c| backward(c, None));
    "immediate: until" "x --" "Goes back to `begin` if x is 0."
        ": f begin 1 . true until ; f ==> 1" => reading(|c| backward(c, Some(false)));
    "immediate: while" "--" "`while ( condition ) [ body ]`"
        ": f while ( dup ) [ dup . 1- ] drop ; 2 f ==> 2 1" => reading(while_loop);
    "immediate: loop:" "n \"local\" --" "Performs the block with the local from 1 to n."
        ": f | i | 3 loop: i [ i . ] ; f ==> 1 2 3" => reading(|c| counted(c, Some(1)));
    "immediate: for:" "m n \"local\" --" "Performs the block with the local from m to n."
        ": f | i | 4 6 for: i [ i . ] ; f ==> 4 5 6" => reading(|c| counted(c, None));
    "immediate: step:" "m n step \"local\" --" "As `for:`, by any step."
        ": f | i | 6 1 -2 step: i [ i . ] ; f ==> 6 4 2" => reading(stepped);
    "immediate: forEach:" "x \"local\" --" "Performs the block for each item of x."
        ": f | o | [ 7, 8 ] forEach: o [ o . ] ; f ==> 7 8" => reading(|c| each(c, known::NEXT));
    "immediate: break" "--" "Leaves the innermost loop."
        ": f | i | 9 loop: i [ i . break ] ; f ==> 1" => reading(|c| leave(c, |labels| labels.done));
    "immediate: continue" "--" "Starts the innermost loop's next round."
        ": f | i | 2 loop: i [ i . continue 0 . ] ; f ==> 1 2"
        => reading(|c| leave(c, |labels| labels.again));
}

pub mod old {
    use super::*;

    words! {
        "immediate: doWhile:" "--" "Performs the block, and again while it leaves true."
            ": f doWhile: [ dup . 1- dup ] drop ; 2 f ==> 2 1" => reading(do_while);
        "immediate: revEach:" "x \"local\" --" "As `forEach:`, backwards, by `forEachPrev`."
            ": f | o | [ 7, 8 ] revEach: o [ o . ] ; f ==> 8 7" => reading(|c| each(c, known::ASK_PREVIOUS));
    }

    fn do_while(c: &mut Compiler) -> Result<()> {
        c.expect("[")?;
        c.need_definition();
        let labels = start_loop(c)?;
        c.open(Control::Loop(labels, vec![Branch { when: false, to: labels.done }]));
        Ok(())
    }
}

fn start_loop(c: &mut Compiler) -> Result<LoopLabels> {
    let labels = LoopLabels { start: c.label(), again: c.label(), done: c.label() };
    c.emit([Label(labels.start)]).map(|()| labels)
}

pub fn end_loop(c: &mut Compiler, labels: LoopLabels, advance: Vec<Instr>) -> Result<()> {
    let ending = [Instr::Repeat(labels.start), Label(labels.done)];
    // `doWhile:` tests what its body left, so `continue` must go past the test.
    match advance[..] {
        [test @ Branch { .. }] => c.emit([test, Label(labels.again)].into_iter().chain(ending)),
        _ => c.emit([Label(labels.again)].into_iter().chain(advance).chain(ending)),
    }
}

pub fn begin(c: &mut Compiler) -> Result<()> {
    start_loop(c).map(|labels| c.open(Control::Begin(labels)))
}

pub fn backward(c: &mut Compiler, when: Option<bool>) -> Result<()> {
    let labels =
        c.close(
            |control| if let Control::Begin(labels) = control { Ok(labels) } else { Err(control) },
        )?;
    end_loop(c, labels, Vec::from_iter(when.map(|when| Branch { when: !when, to: labels.done })))
}

fn while_loop(c: &mut Compiler) -> Result<()> {
    c.expect("(")?;
    c.need_definition();
    start_loop(c).map(|labels| c.open(Control::Condition(labels)))
}

/// Reads a loop's local and its opening bracket.
pub fn loop_variable(c: &mut Compiler) -> Result<Slot> {
    c.need_definition();
    let variable = c.assigned_slot(true)?;
    c.expect("[").map(|()| variable)
}

fn counted(c: &mut Compiler, first: Option<i64>) -> Result<()> {
    let variable = loop_variable(c)?;
    let last = c.stash()?;
    c.emit(first.map(Instr::integer))?;
    let counter = c.stash()?;
    let labels = start_loop(c)?;
    let is_within = Apply(Primitive::Compare(Comparison::LessOrEqual));
    c.emit([
        Get(counter),
        Get(last),
        is_within,
        Branch { when: false, to: labels.done },
        Get(counter),
    ])?;
    c.set(variable)?;
    let add = Apply(Primitive::Checked(Arithmetic::Add));
    c.open(Control::Loop(labels, vec![Get(counter), Instr::integer(1), add, Set(counter)]));
    Ok(())
}

/// Multiplies, as an interval does, so that rounding does not build up.
fn stepped(c: &mut Compiler) -> Result<()> {
    let variable = loop_variable(c)?;
    let step = c.stash()?;
    let last = c.stash()?;
    let first = c.stash()?;
    let steps = Instr::Native(Native::Fixed(3, arrays::steps));
    c.emit([Get(first), Get(last), Get(step), steps, Instr::integer(0)])?;
    let taken = c.stash()?;
    let count = c.stash()?;
    let labels = start_loop(c)?;
    let [add, multiply] =
        [Arithmetic::Add, Arithmetic::Multiply].map(|op| Apply(Primitive::Checked(op)));
    let is_within = Apply(Primitive::Compare(Comparison::Less));
    c.emit([Get(taken), Get(count), is_within, Branch { when: false, to: labels.done }])?;
    c.emit([Get(taken), Get(step), multiply, Get(first), add])?;
    c.set(variable)?;
    c.open(Control::Loop(labels, vec![Get(taken), Instr::integer(1), add, Set(taken)]));
    Ok(())
}

fn each(c: &mut Compiler, next: Id) -> Result<()> {
    let variable = loop_variable(c)?;
    let source = c.stash()?;
    match next {
        known::NEXT => c.emit([Get(source), Instr::Call(known::START)])?,
        _ => c.emit([Instr::NULL])?,
    }
    let cursor = c.stash()?;
    let item = c.temporary()?;
    let labels = start_loop(c)?;
    c.emit([Get(cursor), Get(source), Instr::Call(next), Set(item), Set(cursor)])?;
    c.emit([Get(item), Apply(Is(Tag::NONE)), Branch { when: true, to: labels.done }, Get(item)])?;
    c.set(variable)?;
    c.open(Control::Loop(labels, Vec::new()));
    Ok(())
}

fn leave(c: &mut Compiler, target: fn(&LoopLabels) -> u32) -> Result<()> {
    let label = c.open_controls().iter().rev().find_map(|(control, _)| match control {
        Control::Begin(labels) | Control::Condition(labels) | Control::Loop(labels, _) => {
            Some(target(labels))
        }
        _ => None,
    });
    c.emit([Jump(label.ok_or_else(|| fail("is not inside a loop").about_word())?)])
}
