//! Words as objects: classes, properties, constants and the rest.

use super::{action, definitions, fixed, reading};
use crate::compile::dispatch;
use crate::runtime::code::{Body, Instr};
use crate::runtime::dictionary::{Attribute, Class, Id, Kind, Side, known};
use crate::runtime::reader::Compiler;
use crate::runtime::tasks;
use crate::runtime::values::{self, or_null};
use crate::runtime::{HasWorker, fail, literals, methods};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

words! {
    "Class classMethod: new:" "parent Class \"name\" --" "Defines a class. Its attributes may follow in parentheses, any of them `mutable`."
        "Object Class new: Point( x, mutable y )  Point new . ==> aPoint"
        => reading(|c| named(c, |c, name| class(c, name, None)));
    "Class classMethod: new" "parent s Class --" "Defines a class without attributes."
        "Object \"A\" Class new  A . ==> #A" => reading(|c| given(c, |c, name| class(c, name, None)));
    "Property classMethod: new:" "Property \"name\" --" "Defines a property, which may have attributes as a class does."
        "Property new: Named( label )  Named class . ==> #Property" => reading(|c| named(c, property));
    "Property classMethod: new" "s Property --" "Defines a property without attributes."
        "\"P\" Property new  P . ==> #P" => reading(|c| given(c, property));
    "Class method: is:" "cl \"name\" --" "Gives a class the methods and attributes of a property whose requirements it meets."
        "Property new: P  P method: hi 1 ; Float is: P  0.5 hi . ==> 1" => reading(add_property);
    "Property method: requires:" "pr \"name\" --" "Has every class with this property implement a method."
        "Property new: Sized  Sized requires: size  String is: Sized  1 . ==> 1" => reading(require);
    "Class method: implement" "m cl -- r" "What the class's instances run for a method, as a function; or null."
        "3 #sq Integer implement perform . ==> 9" => fixed(2, |vm, a| implementation(vm, a, Side::Instance));
    "Class method: classImplement" "m cl -- r" "What the class itself runs for a method, as a function; or null."
        "#sq Integer classImplement . ==> null" => fixed(2, |vm, a| implementation(vm, a, Side::Class));
    "Constant classMethod: new" "x s Constant --" "Defines a constant."
        "5 \"N\" Constant new  N . ==> 5" => reading(|c| given(c, definitions::constant));
    "Constant method: value" "w -- x" "The constant's object."
        "#true value . ==> 1" => fixed(1, |vm, a| literals::constant(vm, values::any_word(vm, &a[0])?));
    "Variable classMethod: new" "s Variable --" "Defines a task variable."
        "\"v\" Variable new  v . ==> null" => reading(|c| given(c, definitions::variable));
    "Variable method: at" "w -- x" "This task's value of the variable."
        "tvar: v  #v at . ==> null"
        => fixed(1, |vm, a| Ok(tasks::variable(vm, values::any_word(vm, &a[0])?).get()));
    "Variable method: put" "x w --" "Sets this task's value of the variable."
        "tvar: v  4 #v put  v . ==> 4"
        => action(2, |vm, a| values::any_word(vm, &a[1]).map(|word| tasks::variable(vm, word).set(a[0].clone())));
    "Alias classMethod: new" "w s Alias --" "Gives a word another name."
        "#sq \"square\" Alias new  3 square . ==> 9" => reading(|c| given(c, definitions::alias));
    "Word classMethod: find" "s Word -- w" "The word with this name, or null."
        "\"dup\" Word find . ==> #dup" => reading(find);
    "Word method: name" "w -- sym" "The word's name." "#dup name . ==> dup" => fixed(1, name);
    "Word method: forget" "w --" "Frees the word's name."
        ": f ; #f forget  DEFINED: f . ==> 0"
        => action(1, |vm, a| values::any_word(vm, &a[0]).map(|word| vm.dictionary()[word].is_forgotten = true));
    "Word method: perform" "... w -- ..." "Does what the word's name does."
        "3 #sq perform . ==> 9" => Body::Specialised(1, dispatch::perform);
    "Block method: perform" "... r -- ..." "Runs the block."
        "3 #[ 1+ ] perform . ==> 4" => Body::Specialised(1, dispatch::perform);
}

pub mod old {
    use super::*;

    words! {
        "Constant classMethod: new:" "x Constant \"name\" --" "The same as `const:`."
            "5 Constant new: N  N . ==> 5" => reading(|c| named(c, definitions::constant));
        "Variable classMethod: new:" "Variable \"name\" --" "The same as `tvar:`."
            "Variable new: v  v . ==> null" => reading(|c| named(c, definitions::variable));
        "Method classMethod: new:" "Method \"name\" --" "The same as `message:`."
            "Method new: later  #later . ==> #later"
            => reading(|c| named(c, |c, name| definitions::method_word(c, name).map(drop)));
        "Class classMethod: newPriority:" "n parent Class \"name\" --" "Defines a class C of rank n: in arithmetic, an operand of lower rank is first sent `asC`."
            "50 Object Class newPriority: C  Integer method: asC C new ; C method: + drop 7 ; C new 1 + . ==> 7"
            => reading(|c| named(c, ranked_class));
        ": =>" "r \"name\" --" "Defines a function that performs a runnable."
            "2 #+ curry => 2+  5 2+ . ==> 7" => reading(name_runnable);
        "immediate: System" "--" "Does nothing: it was once the receiver of words such as `sleep`."
            "System sleep( 1 ) .depth . ==> 0" => reading(without_receiver);
    }

    /// Has a method that follows take all its arguments from its parentheses.
    fn without_receiver(c: &mut Compiler) -> Result<()> {
        let next = c.peek().and_then(|name| c.find(name.text()));
        let method =
            next.filter(|word| matches!(c.vm.dictionary()[*word].kind, Kind::Method { .. }));
        let Some(method) = method else { return Ok(()) };
        c.reader.last_name = c.next_token();
        c.call(Instr::Call(method), false)
    }

    fn ranked_class(c: &mut Compiler, name: &str) -> Result<()> {
        let parent = c.vm.stack.pop()?;
        let priority = c.vm.stack.pop()?;
        c.vm.stack.push(parent);
        class(c, name, Some(values::integer(c.vm, &priority)?))
    }

    fn name_runnable(c: &mut Compiler) -> Result<()> {
        let name = c.name()?;
        let runnable = c.vm.stack.pop()?;
        let push = literals::instr(c.vm, &runnable)?;
        definitions::function(c, name.text())?;
        c.emit([push, Instr::Call(known::PERFORM)])?;
        definitions::end(c)
    }
}

/// For a class method that reads the new word's name.
fn named(c: &mut Compiler, define: fn(&mut Compiler, &str) -> Result<()>) -> Result<()> {
    c.vm.stack.pop()?;
    c.name().and_then(|name| define(c, name.text()))
}

/// For a class method that takes the new word's name from the stack.
fn given(c: &mut Compiler, define: fn(&mut Compiler, &str) -> Result<()>) -> Result<()> {
    c.vm.stack.pop()?;
    c.pop_name().and_then(|name| define(c, &name))
}

fn read_attributes(c: &mut Compiler, mut class: Class) -> Result<Box<Class>> {
    let names = if c.accept('(') { c.names_until(")")? } else { Vec::new() };
    let mut names = names.iter().map(|name| name.text());
    while let Some(first) = names.next() {
        let name = if first == "mutable" { names.next() } else { Some(first) };
        let name = name.ok_or_else(|| fail("'mutable' must be followed by an attribute's name"))?;
        class.add_attribute(Attribute { name: name.into(), is_mutable: first == "mutable" })?;
    }
    Ok(Box::new(class))
}

fn class(c: &mut Compiler, name: &str, priority: Option<i64>) -> Result<()> {
    let parent = c.pop_word(known::CLASS)?;
    let class = c.vm.dictionary().derive(parent);
    let class =
        read_attributes(c, Class { priority: priority.unwrap_or(class.priority), ..class })?;
    let id = c.define(name, Kind::Class(class))?;
    c.vm.dictionary().last_class = Some(id);
    Ok(())
}

fn property(c: &mut Compiler, name: &str) -> Result<()> {
    let property = read_attributes(c, Class::default())?;
    let id = c.define(name, Kind::Property(property))?;
    c.vm.dictionary().last_class = Some(id);
    Ok(())
}

fn add_property(c: &mut Compiler) -> Result<()> {
    let property = c.word()?;
    let class = c.pop_word(known::CLASS)?;
    c.vm.dictionary().add_property(class, property)?;
    methods::invalidate(c.vm);
    Ok(())
}

fn require(c: &mut Compiler) -> Result<()> {
    let name = c.name()?;
    let property = c.pop_word(known::PROPERTY)?;
    let method = definitions::method_word(c, name.text())?;
    if let Some(class) = c.vm.dictionary().class_mut(property) {
        class.requirements.push(method);
    }
    Ok(())
}

fn implementation(vm: &mut Vm, args: &[Value], side: Side) -> Result<Value> {
    let method = values::word_of_class(vm, &args[0], known::METHOD)?;
    let class = values::any_word(vm, &args[1])?;
    crate::runtime::charge_permanently(vm, 128)?;
    let mut dictionary = vm.dictionary();
    let Some(routine) = dictionary.inherited(class, side, method) else { return Ok(values::NULL) };
    // Only a program's own method is sure to check its receiver, so a built-in one is sent.
    if dictionary.routines[routine].origin != crate::runtime::dictionary::Origin::Program {
        return Ok(args[0].clone());
    }
    let name = dictionary[method].name.clone();
    let function: Id = dictionary.add_anonymous(
        &name,
        known::OFORTH,
        Kind::Function { routine, is_immediate: false },
    )?;
    Ok(values::word(function))
}

fn find(c: &mut Compiler) -> Result<()> {
    c.vm.stack.pop()?;
    let name = c.pop_name()?;
    c.vm.push_checked(or_null(c.find(&name).map(values::word)))
}

fn name(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let word = values::any_word(vm, &args[0])?;
    let name = vm.dictionary()[word].name.clone();
    values::symbol(vm, &name)
}
