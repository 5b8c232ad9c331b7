//! The compiler's own tools, with which a program extends the language.

use super::{control, locals, loops, reading};
use crate::runtime::code::{Instr, Native};
use crate::runtime::dictionary::{Kind, known};
use crate::runtime::reader::{Compiler, Control, Slot};
use crate::runtime::values::{self, or_null};
use crate::runtime::{HasWorker, buffers, fail, literals, mutability, wanted};
use crate::syntax::{Medium, Place, Source};
use angort_engine::heap::Object;
use angort_engine::{Result, Value};
use std::cell::Cell;

words! {
    "immediate: <%" "--" "Stops compiling, until `%>`."
        ": f <% 1 . %> 2 . ; f ==> 1 2" => reading(|c| set_state(c, false));
    "immediate: %>" "--" "Goes back to compiling."
        ": f <% 6 7 * literal %> ; f . ==> 42" => reading(|c| set_state(c, true));
    "immediate: <M>" "--" "Begins a macro: its text, up to `</M>`, is interpreted each time that it is reached."
        ": cube <M> dup sq * </M> ; immediate  : f cube ; 2 f . ==> 8" => reading(define_macro);
    ": literal" "x --" "Compiles a push of an immutable object."
        ": ten 10 literal ; immediate  : f ten ; f . ==> 10" => reading(literal);
    "Word method: compile" "w --" "Compiles a call of the word."
        ": copy #dup compile ; immediate  : f copy * ; 3 f . ==> 9" => reading(compile);
    "Block method: compile" "r --" "Compiles a call of the block."
        ": inc #[ 1+ ] compile ; immediate  : f inc ; 3 f . ==> 4"
        => reading(|c| literal(c).and_then(|()| c.emit([Instr::Call(known::PERFORM)])));
    "public Word method: _compile" "w --" "The same as `compile`."
        ": copy #dup _compile ; immediate  : f copy * ; 3 f . ==> 9" => reading(compile);
    "Word method: process" "... w -- ..." "Compiles or performs the word, as `STATE` demands."
        "3 #sq process . ==> 9" => reading(|c| pop_any_word(c).and_then(|word| c.act(Instr::Call(word))));
    "Word method: interpret" "b w -- ..." "Treats the word as if its name had just been read; b has no effect."
        "3 false #sq interpret . ==> 9"
        => reading(|c| { let word = pop_any_word(c)?; c.vm.stack.pop()?; c.interpret_word(word) });
    ": interpreter" "b s -- ..." "Treats the name as if it had just been read; b has no effect."
        "false \"12\" interpreter . ==> 12"
        => reading(|c| { let name = c.pop_name()?; c.vm.stack.pop()?; c.interpret(&name) });
    "Buffer method: evaluate" "s -- ..." "Interprets the text."
        "\"1 2 +\" evaluate . ==> 3" => reading(|c| evaluate(c, Medium::Text));
    "Buffer method: perform" "s -- ..." "Interprets the text."
        "\"1 2 +\" perform . ==> 3" => reading(|c| evaluate(c, Medium::Text));

    ": parse-local" "\"name\" -- n" "Reads a local's name, and gives its number for `RS@` and `RS!`."
        ": get parse-local RS@ ; immediate  : f( a ) get a ; 4 f . ==> 4" => reading(parse_local);
    ": parse-attribute" "\"name\" -- n" "Reads an attribute's name, and gives its position."
        ": place parse-attribute . ; immediate  Object Class new: A( x, y )  m: f place y ; ==> 2"
        => reading(|c| locals::attribute(c).and_then(|found| c.vm.push_checked(values::count(found.index + 1))));
    ": RS?" "n --" "Fails unless n is the number of a local."
        ": ok parse-local RS? 1 . ; immediate  : f( a ) ok a ; ==> 1" => reading(|c| pop_local(c).map(drop));
    ": RS@" "n --" "Compiles a push of a local."
        ": first1 0 RS@ ; immediate  : f( a b ) first1 ; 7 8 f . ==> 7"
        => reading(|c| pop_local(c).and_then(|slot| c.get(slot)));
    ": RS!" "n --" "Compiles a pop into a local."
        ": set parse-local RS! ; immediate  : f | a | 4 set a a ; f . ==> 4"
        => reading(|c| pop_local(c).and_then(|slot| c.set(slot)));

    ": >CS" "x --" "Pushes on the control stack." "5 >CS CS> . ==> 5" => reading(to_control_stack);
    ": CS>" "-- x" "Pops from the control stack. An open structure comes as an object that only `>CS` takes."
        ": turn CS> CS> swap >CS >CS ; immediate  : f begin dup if 1- dup . turn again then drop ; 2 f ==> 1 0"
        => reading(from_control_stack);
    ": CS" "-- arr" "What is on the control stack; a structure shows as the name that opened it."
        ": peek CS . ; immediate  : f if peek then ; ==> [if]" => reading(control_stack);
    ": branch" "--" "Makes the next `>mark` or `<resolve` an unconditional jump."
        ": skip branch >mark ; immediate  : f skip 1 . then 2 . ; f ==> 2"
        => reading(|c| next_branch(c, None));
    ": ?branch" "b --" "Makes the next `>mark` or `<resolve` pop a value, and jump if its truth is b."
        ": unless true ?branch >mark ; immediate  : f unless 1 . then ; 0 f 5 f ==> 1"
        => reading(|c| c.vm.stack.pop().and_then(|when| next_branch(c, Some(when.is_true()))));
    ": >mark" "--" "Compiles a jump forward, and puts it on the control stack."
        ": when false ?branch >mark ; immediate  : f when 1 . then ; 5 f ==> 1"
        => reading(|c| { let when = c.reader.next_branch.take(); control::forward(c, when) });
    ": >resolve" "--" "Has the jump on the control stack land here."
        ": fi >resolve ; immediate  : f if 1 . fi ; 5 f ==> 1" => reading(control::then);
    ": <mark" "--" "Puts the start of a loop on the control stack."
        ": do <mark ; immediate  : f do 1 . true until ; f ==> 1" => reading(loops::begin);
    ": <resolve" "--" "Compiles the jump back to the loop on the control stack."
        ": more true ?branch <resolve ; immediate  : f begin 1- dup . dup more drop ; 2 f ==> 1 0"
        => reading(|c| { let when = c.reader.next_branch.take(); loops::backward(c, when) });

    ": STATE" "-- n" "1 while compiling, else 0."
        ": s STATE . ; immediate  s : f s ; ==> 0 1"
        => reading(|c| give(c, values::boolean(c.reader.is_compiling)));
    ": CODE" "-- n" "How many instructions the current definition has."
        ": n CODE . ; immediate  : f n 1 n ; ==> 0 1"
        => reading(|c| give(c, values::count(c.reader.drafts.last().map_or(0, |draft| draft.definition.code.len()))));
    ": CURRENT" "-- pkg" "The package that new words go into."
        "CURRENT . ==> #oforth" => reading(|c| give(c, values::word(c.reader.package)));
    ": LAST-WORD" "-- w" "The latest word to be defined, or null."
        ": f ; LAST-WORD . ==> #f"
        => reading(|c| { let word = c.vm.dictionary().last_word; give_word(c, word) });
    ": LAST-CLASS" "-- cl" "The latest class or property to be defined, or null."
        "Object Class new: A  LAST-CLASS . ==> #A"
        => reading(|c| { let class = c.vm.dictionary().last_class; give_word(c, class) });
    ": LAST-IMPLEMENT" "-- m" "The method of the latest definition; null after a function."
        "Float method: f ; LAST-IMPLEMENT . ==> #f"
        => reading(|c| give_word(c, c.reader.last_method.map(|(method, _)| method)));
    ": LAST-IMPLTYPE" "-- cl" "The class of the latest definition; null after a function."
        "Float method: f ; LAST-IMPLTYPE . ==> #Float"
        => reading(|c| give_word(c, c.reader.last_method.map(|(_, class)| class)));
    ": DEFINED:" "\"name\" -- b" "Whether a word has this name."
        "DEFINED: dup . DEFINED: nothing . ==> 1 0"
        => reading(|c| c.name().and_then(|name| give(c, values::boolean(c.find(name.text()).is_some()))));
    ": immediate?" "x -- b" "Whether it is an immediate function."
        "#if immediate? . #dup immediate? . ==> 1 0" => reading(is_immediate);
}

pub fn give(c: &mut Compiler, value: Value) -> Result<()> {
    c.vm.push_checked(value)
}

fn give_word(c: &mut Compiler, word: Option<u32>) -> Result<()> {
    give(c, or_null(word.map(values::word)))
}

fn pop_any_word(c: &mut Compiler) -> Result<u32> {
    let value = c.vm.stack.pop()?;
    values::any_word(c.vm, &value)
}

fn set_state(c: &mut Compiler, is_compiling: bool) -> Result<()> {
    c.draft()?;
    c.reader.is_compiling = is_compiling;
    Ok(())
}

fn define_macro(c: &mut Compiler) -> Result<()> {
    c.draft()?;
    let (text, is_closed) = c.source()?.until("</M>");
    if !is_closed {
        return Err(c.input_ended("words and '</M>'"));
    }
    c.push(c.vm.heap().text(&text)?)?;
    c.emit([Instr::Native(Native::Reading(|c| evaluate(c, Medium::Macro)))])
}

fn evaluate(c: &mut Compiler, medium: Medium) -> Result<()> {
    let value = c.vm.stack.pop()?;
    let name = if medium == Medium::Macro { "<macro>" } else { "<string>" };
    let source =
        Source::new(name, medium, &String::from_utf8_lossy(&buffers::bytes(c.vm, &value)?));
    c.include(source).map(drop)
}

fn literal(c: &mut Compiler) -> Result<()> {
    c.draft()?;
    let value = c.vm.stack.pop()?;
    let instr = literals::instr(c.vm, &value)?;
    c.emit([instr])
}

fn compile(c: &mut Compiler) -> Result<()> {
    pop_any_word(c).and_then(|word| c.emit([Instr::Call(word)]))
}

/// A local is numbered from 0, and a captured one from -1 downwards.
fn parse_local(c: &mut Compiler) -> Result<()> {
    let number = match c.assigned_slot(false)? {
        Slot::Local(local) => local as i64,
        Slot::Captured(place) => !i64::from(place),
    };
    give(c, Value::long(number))
}

fn pop_local(c: &mut Compiler) -> Result<Slot> {
    let value = c.vm.stack.pop()?;
    let number = values::integer(c.vm, &value)?;
    let draft = c.draft()?;
    let slot = match usize::try_from(number) {
        Ok(local) => {
            let name = draft.definition.locals.get(local).and_then(Option::as_deref);
            name.filter(|name| *name != "self").map(|_| Slot::Local(local))
        }
        Err(_) => {
            ((!number as usize) < draft.captures.len()).then_some(Slot::Captured(!number as u32))
        }
    };
    slot.ok_or_else(|| wanted(c.vm, "the number of a local", &value))
}

/// An open structure, while a program holds it.
struct Held(Cell<Option<(Control, Option<Place>)>>);

impl Object for Held {}

fn to_control_stack(c: &mut Compiler) -> Result<()> {
    let value = c.vm.stack.pop()?;
    match values::foreign::<Held>(&value).map(|held| held.0.take()) {
        Some(held) => c
            .reader
            .controls
            .push(held.ok_or_else(|| fail("this structure is already back on the control stack"))?),
        None => c.open(Control::Value(value)),
    }
    Ok(())
}

fn from_control_stack(c: &mut Compiler) -> Result<()> {
    let is_movable = |(control, _): &(Control, _)| {
        matches!(
            control,
            Control::Value(_) | Control::Forward(_) | Control::Bracketed(_) | Control::Begin(_)
        )
    };
    let can_take = c.open_controls().last().is_some_and(is_movable);
    let Some(top) = c.reader.controls.pop_if(|_| can_take) else {
        return Err(fail("finds nothing to take on the control stack").about_word());
    };
    let value = match top {
        (Control::Value(value), _) => value,
        other => mutability::with_flags(
            c.vm.heap().foreign(Held(Cell::new(Some(other)))),
            mutability::MUTABLE,
        ),
    };
    give(c, value)
}

fn control_stack(c: &mut Compiler) -> Result<()> {
    let items = c.reader.controls.iter().map(|entry| match entry {
        (Control::Value(value), _) => Ok(value.clone()),
        (_, opener) => values::symbol(c.vm, opener.as_ref().map_or("", Place::text)),
    });
    let items = items.collect::<Result<Vec<_>>>()?;
    give(c, values::array(c.vm, items)?)
}

fn next_branch(c: &mut Compiler, when: Option<bool>) -> Result<()> {
    c.draft()?;
    c.reader.next_branch = when;
    Ok(())
}

fn is_immediate(c: &mut Compiler) -> Result<()> {
    let word = values::word_with_tag(c.vm.stack.pop()?.tag());
    let is_immediate =
        |word| matches!(c.vm.dictionary()[word].kind, Kind::Function { is_immediate: true, .. });
    give(c, values::boolean(word.is_some_and(is_immediate)))
}
