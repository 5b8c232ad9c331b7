//! Conditions, `try:` and the directives, and the brackets that end every structure.

use super::loops::{end_loop, loop_variable};
use super::{literals, reading};
use crate::compile::catching;
use crate::runtime::code::Instr::{self, Apply, Branch, Get, Jump, Label};
use crate::runtime::code::Native;
use crate::runtime::dictionary::{Id, known};
use crate::runtime::reader::{Compiler, Control};
use crate::runtime::{HasWorker, fail, values};
use angort_engine::code::Primitive::Is;
use angort_engine::{Result, Tag};

const IS_NULL: Instr = Apply(Is(values::NULL_TAG));

words! {
    "immediate: ifTrue:" "x --" "Performs the block that follows unless x is 0."
        ": f ifTrue: [ 1 . ] ; 5 f 0 f ==> 1" => reading(|c| condition(c, &[], true));
    "immediate: ifFalse:" "x --" "Performs the block if x is 0."
        ": f ifFalse: [ 1 . ] ; 5 f 0 f ==> 1" => reading(|c| condition(c, &[], false));
    "immediate: ifZero:" "x --" "Performs the block if x is the integer 0."
        ": f ifZero: [ 1 . ] ; 5 f 0 f ==> 1" => reading(|c| condition(c, &[], false));
    "immediate: ifNull:" "x --" "Performs the block if x is null."
        ": f ifNull: [ 1 . ] ; null f 0 f ==> 1" => reading(|c| condition(c, &[IS_NULL], true));
    "immediate: ifNotNull:" "x --" "Performs the block unless x is null."
        ": f ifNotNull: [ 1 . ] ; null f 0 f ==> 1" => reading(|c| condition(c, &[IS_NULL], false));
    "immediate: if=:" "x y --" "Performs the block if x and y have the same value."
        ": f if=: [ 1 . ] ; 2 2 f 2 3 f ==> 1"
        => reading(|c| condition(c, &[Instr::Call(known::EQUALS)], true));
    "immediate: else:" "--" "The block for when the condition before it fails."
        ": f ifTrue: [ 1 ] else: [ 2 ] . ; 0 f ==> 2" => reading(|c| continuation(c, "else:"));
    "immediate: if" "x --" "Skips to `else` or `then` if x is 0."
        ": f if 1 . then ; 5 f 0 f ==> 1" => reading(|c| { c.need_definition(); forward(c, Some(false)) });
    "immediate: else" "--" "Begins the other branch of an `if`."
        ": f if 1 else 2 then . ; 0 f ==> 2" => reading(otherwise);
    "immediate: then" "--" "Ends an `if`." ": f if 1 . then 2 . ; 0 f ==> 2" => reading(then);
    "immediate: ahead" "--" "Skips to `then`."
        ": f ahead 1 . then 2 . ; f ==> 2" => reading(|c| forward(c, None));
    "immediate: return" "--" "Leaves the function, method or block."
        ": f 1 . return 2 . ; f ==> 1" => reading(|c| c.emit([Instr::Return]));
    "immediate: try:" "\"local\" --" "If its block throws, drops what that block pushed and sets the local to the exception."
        ": f | e | try: e [ 1 0 / ] when: [ e . ] ; f ==> Division by zero error" => reading(attempt);
    "immediate: when:" "--" "The block for when `try:` has caught an exception."
        ": f | e | try: e [ 1 . ] when: [ 2 . ] ; f ==> 1" => reading(|c| continuation(c, "when:"));
    "immediate: ]" "... -- ..." "Ends a block or an array." "[ 1 ] . ==> [1]" => reading(end_bracket);
    "immediate: )" "--" "Ends arguments, or the condition of a `while`."
        "seq( 2 ) . ==> [1, 2]" => reading(end_parenthesis);
    "immediate: IFTRUE:" "x --" "Reads the block that follows unless x is 0."
        "true IFTRUE: [ : f 1 ; ] f . ==> 1" => reading(|c| directive(c, true));
    "immediate: IFFALSE:" "x --" "Reads the block that follows if x is 0."
        "true IFFALSE: [ never read ] 1 . ==> 1" => reading(|c| directive(c, false));
    "immediate: test:" "--" "With `--t`, performs the block, which must leave true; otherwise skips it."
        "test: [ 1 2 < ] 1 . ==> 1"
        => reading(|c| optional(c, c.vm.system().settings.runs_tests, Some(known::CHECK_TEST)));
}

pub mod old {
    use super::*;

    words! {
        "immediate: ifNotZero:" "x --" "Performs the block unless x is the integer 0."
            ": f ifNotZero: [ 1 . ] ; 5 f 0 f ==> 1" => reading(|c| condition(c, &[], true));
        "immediate: ifNotEq:" "x y --" "Performs the block if x and y have different values."
            ": f ifNotEq: [ 1 . ] ; 2 2 f 2 3 f ==> 1"
            => reading(|c| condition(c, &[Instr::Call(known::EQUALS)], false));
        "immediate: assert:" "--" "With `--a`, performs the block, which must leave true; otherwise skips it."
            "assert: [ 1 2 < ] 1 . ==> 1"
            => reading(|c| optional(c, c.vm.system().settings.checks_assertions, Some(known::ASSERT)));
    }
}

fn condition(c: &mut Compiler, test: &[Instr], wanted: bool) -> Result<()> {
    c.expect("[")?;
    c.need_definition();
    let skip = c.label();
    c.emit(test.iter().copied().chain([Branch { when: !wanted, to: skip }]))?;
    c.open(Control::Bracketed(skip));
    Ok(())
}

/// Reopens the structure that has just ended, for a second block.
fn continuation(c: &mut Compiler, name: &str) -> Result<()> {
    c.expect("[")?;
    let ending = c.reader.drafts.last_mut().and_then(|draft| {
        let (length, label, continuation) = draft.last_ending.take()?;
        let follows = length == draft.definition.code.len() && continuation == name;
        follows.then(|| draft.definition.code.pop()).map(|_| label)
    });
    let mut end =
        ending.ok_or_else(|| fail("does not follow the block that it belongs to").about_word())?;
    if name == "else:" {
        let other_branch = std::mem::replace(&mut end, c.label());
        c.emit([Jump(end), Label(other_branch)])?;
    }
    c.open(Control::Bracketed(end));
    Ok(())
}

pub fn forward(c: &mut Compiler, when: Option<bool>) -> Result<()> {
    let to = c.label();
    c.emit([when.map_or(Jump(to), |when| Branch { when, to })])?;
    c.open(Control::Forward(to));
    Ok(())
}

fn close_forward(c: &mut Compiler) -> Result<u32> {
    c.close(|control| if let Control::Forward(label) = control { Ok(label) } else { Err(control) })
}

fn otherwise(c: &mut Compiler) -> Result<()> {
    let label = close_forward(c)?;
    forward(c, None)?;
    c.emit([Label(label)])
}

pub fn then(c: &mut Compiler) -> Result<()> {
    close_forward(c).and_then(|label| c.emit([Label(label)]))
}

fn attempt(c: &mut Compiler) -> Result<()> {
    let variable = loop_variable(c)?;
    c.emit([Instr::Native(Native::Open(catching::mark))])?;
    let mark = c.stash()?;
    c.emit([Instr::Try])?;
    c.open(Control::Try { mark, variable });
    Ok(())
}

fn end_bracket(c: &mut Compiler) -> Result<()> {
    use Control::*;
    literals::check_item(c)?;
    let control = c.close(|control| match control {
        Bracketed(_) | Loop(..) | Try { .. } | Array { .. } | Block | Directive(_) => Ok(control),
        other => Err(other),
    })?;
    let (end, continuation) = match control {
        Bracketed(end) => (end, "else:"),
        Try { mark, variable } => {
            let handler = c.label();
            let end = c.label();
            let caught = Native::Open(catching::caught);
            c.emit([
                Instr::EndTry(handler),
                Jump(end),
                Label(handler),
                Get(mark),
                Instr::Native(caught),
            ])?;
            c.set(variable)?;
            (end, "when:")
        }
        Loop(labels, advance) => return end_loop(c, labels, advance),
        Array { commas } => return c.act(Instr::Gather(commas + 1, Tag::LIST)),
        Directive(check) => return check.map_or(Ok(()), |check| c.act(Instr::Call(check))),
        _ => return literals::end_block(c),
    };
    c.emit([Label(end)])?;
    let draft = c.draft()?;
    draft.last_ending = Some((draft.definition.code.len(), end, continuation));
    Ok(())
}

fn end_parenthesis(c: &mut Compiler) -> Result<()> {
    if let Some((Control::Condition(_), _)) = c.open_controls().last() {
        c.expect("[")?;
    }
    let is_wanted =
        |control: &Control| matches!(control, Control::Arguments { .. } | Control::Condition(_));
    let opener = c.reader.controls.last().and_then(|(_, opener)| opener.clone());
    let control =
        c.close(|control| if is_wanted(&control) { Ok(control) } else { Err(control) })?;
    c.reader.last_name = opener;
    match control {
        Control::Arguments { call, receiver } => c.end_call(call, receiver),
        Control::Condition(labels) => {
            c.open(Control::Loop(labels, Vec::new()));
            c.emit([Branch { when: false, to: labels.done }])
        }
        _ => Ok(()),
    }
}

fn directive(c: &mut Compiler, wanted: bool) -> Result<()> {
    optional(c, c.vm.stack.peek(0)?.is_true() == wanted, None)?;
    c.vm.stack.pop().map(drop)
}

fn optional(c: &mut Compiler, is_read: bool, check: Option<Id>) -> Result<()> {
    c.expect("[")?;
    if !is_read {
        return c.skip_block();
    }
    c.open(Control::Directive(check));
    Ok(())
}
