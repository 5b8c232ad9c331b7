//! Looking into classes and words.

use super::fixed;
use crate::runtime::code::{Body, Native};
use crate::runtime::dictionary::{Class, Dictionary, Id, Side, known};
use crate::runtime::values::{self, boolean, or_null};
use crate::runtime::{HasWorker, mutability};
use angort_engine::vm::Vm;
use angort_engine::{Result, Value};

words! {
    "Class method: superclass" "cl -- cl" "The parent, or null."
        "String superclass . ==> #Buffer"
        => fixed(1, |vm, a| describe(vm, &a[0]).map(|class| or_null(class.parent.map(values::word))));
    "Class method: subclasses" "cl -- arr" "The classes that have it as their parent."
        "Buffer subclasses . ==> [#String]"
        => fixed(1, |vm, a| list(vm, a, |d, id| d.named_words().filter(|other| d.class(*other).is_some_and(|class| class.parent == Some(id))).collect()));
    "Class method: properties" "cl -- arr" "The properties that it was given."
        "Block properties . ==> [#Runnable]"
        => fixed(1, |vm, a| list(vm, a, |d, id| d.named_words().filter(|other| d.class(id).is_some_and(|class| class.properties.contains(other))).collect()));
    "Word method: attributes" "cl -- arr" "The names of the attributes of a class or property, inherited ones first."
        "Exception attributes . ==> [message, object]" => fixed(1, attributes);
    "Word method: methods" "cl -- arr" "The methods that a class or property itself implements."
        "Object Class new: A  m: f ; A methods . ==> [#f]"
        => fixed(1, |vm, a| list(vm, a, |d, id| d.methods_of(id, Side::Instance)));
    "Class method: classMethods" "cl -- arr" "The class methods that it itself implements."
        "Null classMethods . ==> [#new]"
        => fixed(1, |vm, a| list(vm, a, |d, id| d.methods_of(id, Side::Class)));
    "Method method: implementors" "m -- arr" "The classes and properties that implement it."
        "#even? implementors . ==> [#Integer]"
        => fixed(1, |vm, a| list(vm, a, |d, id| d.named_words().filter(|owner| d.class(*owner).is_some() && d.methods_of(*owner, Side::Instance).contains(&id)).collect()));
    "Word method: package" "w -- pkg" "The package that it belongs to."
        "#map package . ==> #mapping"
        => fixed(1, |vm, a| values::any_word(vm, &a[0]).map(|word| values::word(vm.dictionary()[word].package)));
    "Package method: words" "pkg -- arr" "The package's words."
        "quicksort words first . ==> #sortWith"
        => fixed(1, |vm, a| list(vm, a, |d, id| d.named_words().filter(|word| d[*word].package == id).collect()));
    "Object method: respondTo?" "m x -- b" "Whether the object implements a method."
        "1 respondTo?( #sq ) . 1 respondTo?( #words ) . ==> 1 0" => fixed(2, responds);
    "Object method: mutable?" "x -- b" "Whether it, or anything in it, can change."
        "Array new mutable? . [ 1 ] mutable? . ==> 1 0"
        => fixed(1, |_, a| Ok(boolean(mutability::check_immutable(&a[0]).is_err())));
    ": brk" "--" "At a terminal or with `-b`, stops the main task in the debugger; elsewhere does nothing."
        "brk 1 . ==> 1" => Body::Native(Native::Reflective(crate::runtime::tasks::stop_for_debugger));
}

fn list(vm: &mut Vm, args: &[Value], find: fn(&Dictionary, Id) -> Vec<Id>) -> Result<Value> {
    let word = values::any_word(vm, &args[0])?;
    let found = find(&vm.dictionary(), word);
    values::array(vm, found.into_iter().map(values::word))
}

fn describe(vm: &Vm, value: &Value) -> Result<Class> {
    let word = values::any_word(vm, value)?;
    Ok(vm.dictionary().class(word).cloned().unwrap_or_default())
}

fn attributes(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let class = describe(vm, &args[0])?;
    let names: Result<Vec<_>> = class
        .named_attributes()
        .iter()
        .map(|attribute| values::symbol(vm, &attribute.name))
        .collect();
    values::array(vm, names?)
}

fn responds(vm: &mut Vm, args: &[Value]) -> Result<Value> {
    let method = values::word_of_class(vm, &args[0], known::METHOD)?;
    Ok(boolean(vm.dictionary().implementation(args[1].tag(), method).is_some()))
}
