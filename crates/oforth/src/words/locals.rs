//! Parameters, locals, variables, the receiver and its attributes.

use super::reading;
use crate::runtime::code::Instr::{self, Apply};
use crate::runtime::code::Native;
use crate::runtime::dictionary::{Id, Kind, Side, known};
use crate::runtime::mutability::{self, FRESH, MUTABLE};
use crate::runtime::reader::{Compiler, Control, Purpose};
use crate::runtime::{HasWorker, fail, values};
use angort_engine::code::Primitive;
use angort_engine::error::suggest;
use angort_engine::number::{Bitwise, Comparison};
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};

words! {
    "immediate: (" "--" "Declares parameters, up to `)`; `--` starts a comment. After a word, encloses its arguments."
        ": minus( a b -- n ) a b - ; minus( 9, 2 ) . ==> 7" => reading(parameters);
    "immediate: |" "--" "Declares locals, up to another `|`. They start as null."
        ": f | a b | a . ; f ==> null" => reading(locals);
    "immediate: ->" "x \"name\" --" "Sets a local." ": f | a | 5 ->a a . ; f ==> 5" => reading(assign);
    "immediate: to" "x \"name\" --" "Sets a task variable." "tvar: v  2 to v  v . ==> 2" => reading(to);
    "immediate: self" "-- x" "The method's receiver."
        "Integer method: me self ; 4 me . ==> 4"
        => reading(|c| c.receiver().and_then(|(slot, ..)| c.get(slot)));
    "immediate: super" "\"name\" -- ..." "Sends the receiver a method as the parent class implements it."
        "Object Class new: A  A virtual: n 1 ; A Class new: B  m: n super n 1+ ; B new n . ==> 2"
        => reading(send_above);
    "immediate: @" "\"name\" -- x" "An attribute of the receiver."
        "Object Class new: A( n )  m: get @n ; A new get . ==> null" => reading(get_attribute);
    "immediate: :=" "x \"name\" --" "Sets an attribute. One that is not `mutable` takes an immutable object, during `initialize`."
        "Object Class new: A( n )  m: initialize := n ; m: get @n ; 3 A new get . ==> 3"
        => reading(set_attribute);
}

fn declare(c: &mut Compiler, end: &str) -> Result<Vec<usize>> {
    let names = c.names_until(end)?;
    let draft = c.draft()?;
    let declare = |name: &crate::syntax::Place| match draft.has_local(name.text()) {
        true => Err(fail(format!("there is already a local '{}'", name.text())).at(&name.span())),
        false => Ok(draft.declare(name.text())),
    };
    names.iter().map(declare).collect()
}

fn parameters(c: &mut Compiler) -> Result<()> {
    let can_declare = c.reader.drafts.last().is_some_and(|draft| {
        let is_named = !matches!(draft.purpose, Purpose::Block | Purpose::TopLevel);
        is_named && draft.definition.code.is_empty() && draft.definition.params.is_empty()
    });
    if !can_declare {
        let help = "parentheses are not comments: use \\ for those".to_owned();
        return Err(fail("must follow a definition's name, a function or a method")
            .about_word()
            .with_help(help));
    }
    c.draft()?.definition.params = declare(c, ")")?;
    Ok(())
}

fn locals(c: &mut Compiler) -> Result<()> {
    c.draft()?;
    declare(c, "|").map(drop)
}

fn assign(c: &mut Compiler) -> Result<()> {
    let is_certain = c.open_controls().iter().all(|(control, _)| matches!(control, Control::Block));
    let slot = c.assigned_slot(is_certain)?;
    c.set(slot)
}

fn to(c: &mut Compiler) -> Result<()> {
    let word = c.word()?;
    let variable = values::word_of_class(c.vm, &values::word(word), known::VARIABLE)?;
    c.vm.dictionary()[variable].kind = Kind::Variable { is_assigned: true };
    c.act(Instr::SetVariable(variable))
}

fn send_above(c: &mut Compiler) -> Result<()> {
    let (slot, above, _) = c.receiver()?;
    let word = c.word()?;
    let method = values::word_of_class(c.vm, &values::word(word), known::METHOD)?;
    c.get(slot)?;
    c.call(Instr::Super { method, above }, true)
}

pub struct Attribute {
    pub index: usize,
    is_mutable: bool,
    /// Each class puts a property's attributes at a place of its own.
    property: Option<Id>,
}

/// Reads the name of an attribute of the method's class.
pub fn attribute(c: &mut Compiler) -> Result<Attribute> {
    let (name, (_, owner, side)) = (c.name()?, c.receiver()?);
    let dictionary = c.vm.dictionary();
    let class = dictionary.class(owner).filter(|_| side == Side::Instance);
    let attributes = class.map_or(&[][..], |class| &class.attributes);
    let Some(index) = attributes.iter().position(|attribute| *attribute.name == *name.text())
    else {
        let help = suggest(name.text(), attributes.iter().map(|attribute| &*attribute.name));
        return Err(no_attribute(name.text()).with_help(help).at(&name.span()));
    };
    let property = matches!(dictionary[owner].kind, Kind::Property(_)).then_some(owner);
    Ok(Attribute { index, is_mutable: attributes[index].is_mutable, property })
}

/// Compiles a push of the attribute's place in the receiver.
fn push_index(c: &mut Compiler, attribute: &Attribute) -> Result<()> {
    c.emit([Instr::integer(attribute.index as i64)])?;
    let Some(property) = attribute.property else { return Ok(()) };
    push_receiver(c)?;
    c.emit([Instr::word(property), Instr::Native(Native::Fixed(3, place_in_class))])
}

fn push_receiver(c: &mut Compiler) -> Result<()> {
    c.receiver().and_then(|(slot, ..)| c.get(slot))
}

/// `index object property -- index`
fn place_in_class(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let class = values::class_of(vm, &args[1]);
    let property = values::any_word(vm, &args[2])?;
    let dictionary = vm.dictionary();
    let attributes = |id| dictionary.class(id).map_or(&[][..], |class| &class.attributes);
    let name = &attributes(property)[args[0].bits() as usize].name;
    let place = attributes(class).iter().position(|attribute| attribute.name == *name);
    place.map(values::count).ok_or_else(|| no_attribute(name))
}

fn no_attribute(name: &str) -> Error {
    fail(format!("the receiver has no attribute '{name}'"))
}

fn get_attribute(c: &mut Compiler) -> Result<()> {
    let is_debugging_method = c.reader.variables.iter().any(|(name, _)| **name == *"self");
    if is_debugging_method && c.receiver().is_err() {
        let name = c.name()?;
        let is_found = c.get_variable(&format!("@{}", name.text()))?;
        return if is_found { Ok(()) } else { Err(no_attribute(name.text()).at(&name.span())) };
    }
    let attribute = attribute(c)?;
    push_index(c, &attribute)?;
    push_receiver(c)?;
    c.emit([Instr::AS_LIST, Apply(Primitive::Get)])
}

fn set_attribute(c: &mut Compiler) -> Result<()> {
    let attribute = attribute(c)?;
    let checked = c.label();
    let done = c.label();
    let flags = Apply(Primitive::Flags);
    let initializing = Instr::integer((MUTABLE | FRESH).into());
    let is_equal = Apply(Primitive::Compare(Comparison::Equal));
    if attribute.is_mutable {
        push_receiver(c)?;
        c.emit([flags, Instr::integer(FRESH.into()), Apply(Primitive::Bitwise(Bitwise::Or))])?;
    } else {
        c.emit([Instr::Dup, flags, Instr::Branch { when: true, to: checked }])?;
        push_receiver(c)?;
        c.emit([flags])?;
    }
    c.emit([initializing, is_equal, Instr::Branch { when: false, to: checked }])?;
    push_index(c, &attribute)?;
    push_receiver(c)?;
    c.emit([Instr::AS_LIST, Apply(Primitive::Set), Instr::Jump(done), Instr::Label(checked)])?;
    push_receiver(c)?;
    push_index(c, &attribute)?;
    let store = Instr::Native(Native::Action(4, mutability::set_attribute));
    c.emit([Instr::integer(attribute.is_mutable.into()), store, Instr::Label(done)])
}
