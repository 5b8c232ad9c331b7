//! How Oforth's objects are made of the engine's values.
//!
//! | object | tag |
//! |---|---|
//! | null | `HANDLE`, which unlike none is true; none itself only ends a loop |
//! | small integer, float, symbol, constant string, array | the engine's own |
//! | word, or block that captures nothing | `HANDLE` marked with the word |
//! | closure | `LIST` of its captures, marked with the block |
//! | instance with attributes, or of a subclass of `Array` | `LIST` marked with the class |
//! | big integer, buffer, string that can change, resource | `FOREIGN` marked with the class |

use super::{HasWorker, buffers, charge_permanently, fail, mutability, wanted};
use crate::runtime::dictionary::{Id, known};
use angort_engine::heap::{Foreign, List, Object};
use angort_engine::symbols::Symbol;
use angort_engine::vm::Vm;
use angort_engine::{Result, Tag, Value};
use std::any::Any;
use std::sync::Arc;

pub const NULL_TAG: Tag = Tag::HANDLE;
pub const NULL: Value = Value::scalar(NULL_TAG, 0);

pub const fn word_tag(word: Id) -> Tag {
    Tag::HANDLE.marked(word + 1)
}

pub const fn closure_tag(block: Id) -> Tag {
    Tag::LIST.marked(block * 2 + 1)
}

pub const fn instance_tag(base: Tag, class: Id) -> Tag {
    if class == known::ARRAY { base } else { base.marked(class * 2 + 2) }
}

pub fn word_with_tag(tag: Tag) -> Option<Id> {
    tag.mark().checked_sub(1).filter(|_| tag.base() == Tag::HANDLE)
}

/// The word or block behind a word or closure.
pub fn runnable_with_tag(tag: Tag) -> Option<Id> {
    word_with_tag(tag).or((tag.mark() % 2 == 1).then_some(tag.mark() / 2))
}

/// The class of anything but a word, for which the dictionary must be asked.
pub fn class_with_tag(tag: Tag) -> Id {
    match tag {
        Tag::LONG => known::INTEGER,
        Tag::DOUBLE => known::FLOAT,
        Tag::SYMBOL => known::SYMBOL,
        Tag::TEXT => known::STRING,
        Tag::LIST => known::ARRAY,
        NULL_TAG => known::NULL,
        _ if tag.mark() == 0 => known::OBJECT,
        _ if tag.mark() % 2 == 1 => known::BLOCK,
        _ => tag.mark() / 2 - 1,
    }
}

pub fn class_of(vm: &Vm, value: &Value) -> Id {
    match word_with_tag(value.tag()) {
        Some(_) => vm.dictionary().class_of(value.tag()),
        None => class_with_tag(value.tag()),
    }
}

pub fn is_kind_of(vm: &Vm, value: &Value, class: Id) -> bool {
    let dictionary = vm.dictionary();
    dictionary.lineage(dictionary.class_of(value.tag())).any(|ancestor| ancestor == class)
}

pub const fn word(id: Id) -> Value {
    Value::scalar(word_tag(id), 0)
}

pub fn boolean(truth: bool) -> Value {
    Value::long(truth.into())
}

pub fn count(n: usize) -> Value {
    Value::long(n as i64)
}

pub fn or_null(value: Option<Value>) -> Value {
    value.unwrap_or(NULL)
}

pub fn is_null(value: &Value) -> bool {
    value.tag() == NULL_TAG
}

pub fn symbol(vm: &mut Vm, name: &str) -> Result<Value> {
    let (number, is_new) = vm.dictionary().intern(name);
    if is_new {
        charge_permanently(vm, name.len() + 64)?;
    }
    Ok(Value::symbol(Symbol(number)))
}

pub fn integer(vm: &Vm, value: &Value) -> Result<i64> {
    value.as_integer().ok_or_else(|| {
        let is_big = class_with_tag(value.tag()) == known::INTEGER;
        wanted(vm, if is_big { "an integer of at most 64 bits" } else { "an integer" }, value)
    })
}

pub fn size(vm: &Vm, value: &Value) -> Result<usize> {
    usize::try_from(integer(vm, value)?).map_err(|_| wanted(vm, "a count of 0 or more", value))
}

pub fn character(vm: &Vm, value: &Value) -> Result<char> {
    let code = value.as_integer().and_then(|code| u32::try_from(code).ok());
    code.and_then(char::from_u32).ok_or_else(|| wanted(vm, "a character", value))
}

/// The place from 0 of a position from 1, which must exist.
pub fn index(vm: &Vm, position: &Value, len: usize) -> Result<usize> {
    let position = integer(vm, position)?;
    let index = usize::try_from(position).ok().filter(|at| (1..=len).contains(at));
    let outside = || fail(format!("there is no position {position}: the size is {len}"));
    index.map(|at| at - 1).ok_or_else(outside)
}

pub fn any_word(vm: &Vm, value: &Value) -> Result<Id> {
    word_with_tag(value.tag()).ok_or_else(|| wanted(vm, "a word", value))
}

/// A word of one class, such as [`known::METHOD`].
pub fn word_of_class(vm: &Vm, value: &Value, class: Id) -> Result<Id> {
    word_with_tag(value.tag()).filter(|_| class_of(vm, value) == class).ok_or_else(|| {
        let what = format!("a {}", vm.dictionary()[class].name.to_lowercase());
        wanted(vm, &what, value)
    })
}

/// A string's or symbol's text, as a copy.
pub fn name(vm: &Vm, value: &Value) -> Result<String> {
    match value.as_symbol() {
        Some(symbol) => Ok(vm.dictionary().symbol_name(symbol.0).to_string()),
        None => Ok(buffers::text(vm, value)?.to_string()),
    }
}

/// The items or attributes of an object.
pub fn list<'a>(vm: &Vm, value: &'a Value) -> Result<&'a List> {
    mutability::check_live(value)?;
    value.view_marked().ok_or_else(|| wanted(vm, "an array", value))
}

/// An immutable array.
pub fn array(vm: &Vm, items: impl IntoIterator<Item = Value>) -> Result<Value> {
    Ok(mutability::seal(&vm.heap().list_of(items)?))
}

/// An immutable object with these attributes.
pub fn instance(vm: &Vm, class: Id, attributes: impl IntoIterator<Item = Value>) -> Result<Value> {
    Ok(array(vm, attributes)?.retagged(instance_tag(Tag::LIST, class)))
}

pub fn strings<T: AsRef<str>>(vm: &Vm, texts: impl IntoIterator<Item = T>) -> Result<Value> {
    let list = vm.heap().list();
    texts.into_iter().try_for_each(|text| list.push(vm.heap().text(text.as_ref())?))?;
    Ok(list.into())
}

/// `x1 ... xn n -- array`
pub fn gather(vm: &mut Vm) -> Result<()> {
    let count = size(vm, vm.stack.peek(0)?)?;
    vm.stack.require(count.saturating_add(1))?;
    let start = vm.stack.len() - 1 - count;
    let array = array(vm, vm.stack.values()[start..start + count].iter().cloned())?;
    vm.stack.truncate(start);
    vm.stack.push(array);
    Ok(())
}

pub fn foreign<T: Object>(value: &Value) -> Option<&T> {
    value.view_marked::<Foreign>()?.downcast()
}

/// Rust data that does its own locking, so that workers share it and never copy it.
pub struct Shared(pub Arc<dyn Any + Send + Sync>);

impl Object for Shared {}

/// An instance of a built-in class that holds Rust data.
pub fn share(vm: &Vm, class: Id, data: Arc<dyn Any + Send + Sync>) -> Value {
    vm.heap().foreign(Shared(data)).retagged(instance_tag(Tag::FOREIGN, class))
}

pub fn shared<T: Any>(value: &Value) -> Option<&T> {
    foreign::<Shared>(value)?.0.downcast_ref()
}

/// Whether two values are one object. A worker may hold a shared one through several values.
pub fn is_same(a: &Value, b: &Value) -> bool {
    let address = |value: &Value| {
        let shared = foreign::<Shared>(value).map(|shared| Arc::as_ptr(&shared.0).addr());
        shared.or_else(|| crate::runtime::tasks::channel::address(value))
    };
    a.is(b) || address(a).is_some_and(|a| Some(a) == address(b))
}
