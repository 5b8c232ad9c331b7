//! Primitives on the operands that the engine leaves to Angort.

use super::display::{self, describe};
use super::exceptions::{bad_argument, complaint, mismatch, out_of_range};
use super::hosted::Hosted;
use super::{coerce, printf};
use angort_engine::code::Primitive;
use angort_engine::heap::Heap;
use angort_engine::number::{Arithmetic, Comparison, Number};
use angort_engine::raw_bytes;
use angort_engine::vm::{Vm, primitive};
use angort_engine::{Error, Result, Tag, Value};
use std::cmp::Ordering;
use std::rc::Rc;

const ADD: Primitive = Primitive::Arithmetic(Arithmetic::Add);
pub const A_COLLECTION: &str = "a list, hash or string";

#[inline]
pub fn apply(vm: &mut Vm, op: Primitive, args: &[Value]) -> Result<Value> {
    use Primitive::*;
    match (op, args) {
        (Arithmetic(_) | Compare(_) | Order, [a, b]) => binary(vm, op, a, b),
        (Bitwise(_), [a, b]) => {
            Err(bad_argument(vm, "a number", if a.tag().is_number() { b } else { a }))
        }
        (Increment(_), [a]) => Err(mismatch(vm, "ex$type", "a number", a)),
        (Negate | Magnitude, [a]) => {
            let exception = if op == Negate { "ex$notnumber" } else { "ex$type" };
            Hosted::operate(vm, op, args)?.ok_or_else(|| mismatch(vm, exception, "a number", a))
        }
        (Convert(tag), [a]) => Ok(coerce::number(vm, a, tag)?.into()),
        (SquareRoot | Round(_) | Math(_), _) => {
            let reals = args.iter().map(|arg| coerce::real(vm, arg).map(Value::double));
            let reals = reals.collect::<Result<Vec<_>>>()?;
            primitive::apply(vm, op, &reals)
        }
        (CodePoint, [value]) => Ok(Value::int(
            display::text(vm, value)?.chars().next().map_or(0, |c| raw_bytes::code(c) as i32),
        )),
        (Character, [code]) => match printf::character(coerce::integer(vm, code)?)? {
            '\0' => vm.text(""),
            character => vm.text(&raw_bytes::escape(&*character.encode_utf8(&mut [0; 4]))),
        },
        (Range, [start, end]) => Ok(vm.heap().unit_range(bound(vm, start)?, bound(vm, end)?)),
        (Length, [collection]) => length(vm, collection).map(|len| Value::integer(len as i64)),
        (Get, [key, collection]) => get(vm, key, collection),
        (Field(key), [collection]) => get(vm, &Value::symbol(key), collection),
        (Set, [value, key, collection]) => set(vm, value, key, collection),
        (SetField(key), [value, collection]) => set(vm, value, &Value::symbol(key), collection),
        (Nth(index), [collection]) if index as usize >= length(vm, collection)? => Ok(Value::NONE),
        (Nth(index), [collection]) => get(vm, &Value::int(index as i32), collection),
        (Pop | Shift, [list]) if list.tag() == Tag::LIST => {
            Err(complaint("ex$outofrange", "wanted an item, but the list is empty"))
        }
        _ => Err(mismatch(vm, "ex$nolist", "a list", args.last().unwrap_or(&Value::NONE))),
    }
}

/// An end or the step of a range.
pub fn bound(vm: &Vm, value: &Value) -> Result<i32> {
    let bound = i32::try_from(coerce::integer(vm, value)?);
    bound.map_err(|_| mismatch(vm, "ex$outofrange", "a number that fits in 32 bits", value))
}

pub fn length(vm: &Vm, collection: &Value) -> Result<usize> {
    let len = collection.as_list().map(|list| list.len());
    let len = len.or(collection.as_table().map(|table| table.len()));
    let len = len.or(collection.as_text().map(|text| text.len()));
    let len = len.or_else(|| Hosted::of(collection)?.methods.length());
    len.ok_or_else(|| mismatch(vm, "ex$notcoll", A_COLLECTION, collection))
}

pub fn check_key<'a>(vm: &Vm, key: &'a Value) -> Result<&'a Value> {
    if primitive::is_plain_key(key.tag())
        || matches!(key.tag(), Tag::RANGE | Tag::FLOAT_RANGE | Tag::HANDLE)
    {
        return Ok(key);
    }
    Err(mismatch(vm, "ex$nohash", "a number, string, symbol or range as a key", key))
}

/// An index into a list or string, which is not yet known to be in range.
pub fn index(vm: &Vm, key: &Value, collection: &Value) -> Result<i64> {
    if key.tag() == Tag::SYMBOL {
        let wanted = format!("a hash to look up {} in", vm.brief(key));
        return Err(mismatch(vm, "ex$outofrange", &wanted, collection));
    }
    coerce::integer(vm, key)
}

pub fn get(vm: &mut Vm, key: &Value, collection: &Value) -> Result<Value> {
    if let Some(table) = collection.as_table() {
        Ok(table.get(check_key(vm, key)?).unwrap_or_default())
    } else if let Some(list) = collection.as_list() {
        let index = index(vm, key, collection)?;
        list.get(index as usize).ok_or_else(|| out_of_range(index, list.len(), "list"))
    } else if let Some(text) = collection.as_text() {
        let index = index(vm, key, collection)?;
        let at = Some(index as usize).filter(|at| *at < text.len());
        let at = at.ok_or_else(|| out_of_range(index, text.len(), "string"))?;
        vm.heap().text(text.slice(at..at + 1))
    } else {
        let wanted = if key.tag() == Tag::SYMBOL { "a hash" } else { A_COLLECTION };
        Hosted::get(vm, collection, key)?
            .ok_or_else(|| mismatch(vm, "ex$notcoll", wanted, collection))
    }
}

/// A string with one character replaced by the first of an item's text.
pub fn with_character(vm: &mut Vm, item: &Value, key: &Value, string: &Value) -> Result<Value> {
    get(vm, key, string)?;
    let (at, item) = (index(vm, key, string)? as usize, display::text(vm, item)?);
    let character = item
        .chars()
        .next()
        .ok_or_else(|| complaint("ex$badparam", "wanted a character, but found an empty string"))?;
    let parts = string.as_text().map(|text| (text.slice(0..at), text.slice(at + 1..text.len())));
    let (before, after) = parts.unwrap_or_default();
    vm.heap().text(&format!("{before}{character}{after}"))
}

fn set(vm: &mut Vm, value: &Value, key: &Value, collection: &Value) -> Result<Value> {
    if let Some(table) = collection.as_table() {
        table.set(check_key(vm, key)?, value.clone())?;
    } else if let Some(list) = collection.as_list() {
        let index = index(vm, key, collection)?;
        let at = usize::try_from(index).map_err(|_| out_of_range(index, list.len(), "list"))?;
        list.set(at, value.clone())?;
    } else if !Hosted::set(vm, collection, key, value)? {
        let help = collection.as_text().map(|_| {
            "strings cannot be changed, but '?name set' puts a changed copy in a variable"
                .to_owned()
        });
        return Err(mismatch(vm, "ex$notcoll", "a list or hash", collection).with_help(help));
    }
    Ok(Value::NONE)
}

/// The result of a comparison or `cmp`, given how the operands are ordered.
fn compared(op: Primitive, ordering: Ordering) -> Option<Value> {
    match op {
        Primitive::Compare(test) => Some(Value::flag(test.holds(Some(ordering)))),
        Primitive::Order => Some(Value::int(ordering as i32)),
        _ => None,
    }
}

fn binary(vm: &mut Vm, op: Primitive, a: &Value, b: &Value) -> Result<Value> {
    let either = |tag| a.tag() == tag || b.tag() == tag;
    let is_equality = matches!(op, Primitive::Compare(Comparison::Equal | Comparison::NotEqual));
    if either(Tag::FOREIGN)
        && let Some(result) = Hosted::operate(vm, op, &[a.clone(), b.clone()])?
    {
        return Ok(result);
    }
    let result = if either(Tag::NONE) {
        // None equals nothing, not even itself.
        compared(op, Ordering::Less).filter(|_| is_equality)
    } else if op == ADD
        && a.tag() == b.tag()
        && let Some(joined) = join(vm.heap(), a, b)?
    {
        Some(joined)
    } else if let (Primitive::Arithmetic(Arithmetic::Multiply), Tag::INT) = (op, b.tag())
        && let Some(text) = display::name_or_string(vm, a)
    {
        let times = b.as_integer().unwrap_or(0).max(0) as usize;
        vm.heap().check_text(text.len().saturating_mul(times))?;
        Some(vm.heap().text(&text.repeat(times))?)
    } else if either(Tag::TEXT)
        || either(Tag::SYMBOL) && !either(Tag::DOUBLE) && !either(Tag::FLOAT)
    {
        let (left, right) = (display::text(vm, a)?, display::text(vm, b)?);
        match a.as_text() {
            Some(left) if op == ADD => Some(vm.heap().append(left, &right)?),
            _ if op == ADD && either(Tag::TEXT) => Some(vm.heap().join(&left, &right)?),
            _ => compared(op, left.cmp(&*right)),
        }
    } else if let (Some(x), Some(y)) = (a.as_number(), b.as_number()) {
        let is_real = !Number::common_tag(x.tag(), y.tag()).is_integer();
        if op == Primitive::Arithmetic(Arithmetic::Remainder) && is_real {
            let help = "'fmod' gives the remainder of reals".to_owned();
            return Err(unsuitable(vm, "ex$type", a, b).with_help(help));
        }
        return Err(Error::exception("ex$divzero", "division by zero"));
    } else if is_equality && !a.tag().is_number() && !b.tag().is_number() {
        compared(op, if a.is(b) { Ordering::Equal } else { Ordering::Less })
    } else if a.tag() != b.tag() || !matches!(a.tag(), Tag::LIST | Tag::TABLE) {
        return Err(unsuitable(vm, "ex$badconv", a, b));
    } else {
        None
    };
    result.ok_or_else(|| unsuitable(vm, "ex$type", a, b))
}

#[cold]
fn unsuitable(vm: &Vm, exception: &'static str, a: &Value, b: &Value) -> Error {
    complaint(
        exception,
        format!("cannot be applied to {} and {}", describe(vm, a), describe(vm, b)),
    )
}

/// A new list or hash with the contents of two.
fn join(heap: &Rc<Heap>, a: &Value, b: &Value) -> Result<Option<Value>> {
    if let (Some(a), Some(b)) = (a.as_list(), b.as_list()) {
        let joined = heap.list();
        joined.reserve(a.len() + b.len())?;
        joined.extend_from(a, 0..a.len())?;
        joined.extend_from(b, 0..b.len())?;
        return Ok(Some(joined.into()));
    }
    let (Some(a), Some(b)) = (a.as_table(), b.as_table()) else { return Ok(None) };
    let joined = heap.table();
    a.iter().chain(b.iter()).try_for_each(|(key, value)| joined.set(&key, value))?;
    Ok(Some(joined.into()))
}

/// As `cmp`.
pub fn order(vm: &mut Vm, a: &Value, b: &Value) -> Result<Ordering> {
    let result = primitive::apply(vm, Primitive::Order, &[a.clone(), b.clone()])?;
    Ok(coerce::integer(vm, &result)?.cmp(&0))
}
