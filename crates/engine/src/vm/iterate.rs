//! Stepping through anything that a loop accepts.

use super::Vm;
use crate::code::LOOP_SLOTS;
use crate::error::{Error, Fault, Result};
use crate::number::Number;
use crate::value::{Tag, Value};

/// A loop's locals, in the order of [`crate::code::LoopPart`].
pub type LoopState = [Value; LOOP_SLOTS as usize];

/// Whether the engine can loop over such a value without asking the language.
#[inline(always)]
pub fn is_source(tag: Tag) -> bool {
    matches!(
        tag,
        Tag::INT | Tag::LONG | Tag::LIST | Tag::RANGE | Tag::FLOAT_RANGE | Tag::TABLE | Tag::TEXT
    )
}

pub(super) fn source(vm: &mut Vm, value: &Value) -> Result<Value> {
    if is_source(value.tag()) { Ok(value.clone()) } else { vm.language.iterable(vm, value) }
}

/// The next item, and the cursor after it.
#[inline]
pub(super) fn advance(vm: &mut Vm, state: &LoopState) -> Result<Option<(Value, i64)>> {
    let [source, count, cursor, item] = state;
    let (count, cursor) = (count.bits() as i64, cursor.bits() as i64);
    let item = if let Some(limit) = source.as_integer() {
        // A negative number counts down.
        let item = Number::Long(if limit < 0 { -count } else { count }).convert(source.tag());
        ((count as u64) < limit.unsigned_abs()).then(|| item.into())
    } else if let Some(list) = source.as_list() {
        list.get(count as usize)
    } else if let Some(range) = source.as_range() {
        range.get(count).map(Value::int)
    } else if let Some(range) = source.as_float_range() {
        let last = item.as_number().map(Number::to_float);
        let mut next = last.map_or(range.start, |last| last + range.step);
        if Some(next) == last {
            // The step is lost in rounding, and adding it would never reach the end.
            next = if range.step < 0.0 { next.next_down() } else { next.next_up() };
        }
        let within = if range.step < 0.0 { next > range.end } else { next < range.end };
        within.then(|| Value::float(next))
    } else if let Some(table) = source.as_table() {
        // The cursor's upper half remembers the table's insertions.
        let insertions = i64::from(table.insertions()) << 32;
        if count > 0 && (cursor ^ insertions) >> 32 != 0 {
            let message = "a key was added to the table that this loop is going through";
            return Err(Error::fault(Fault::TableGrewInLoop, message));
        }
        let next = table.key_from(cursor as u32 as usize);
        return Ok(next.map(|(key, position)| (key, insertions | position as i64)));
    } else if let Some(text) = source.as_text() {
        if let Some(character) = vm.character(text, cursor as usize) {
            return Ok(Some((character.clone(), cursor + 1)));
        }
        let rest = text.as_str().get(cursor as usize..).unwrap_or_default();
        let Some(width) = rest.chars().next().map(char::len_utf8) else { return Ok(None) };
        return Ok(Some((vm.heap.text(&rest[..width])?, cursor + width as i64)));
    } else if let Some(foreign) = source.as_foreign() {
        foreign.object().next(vm)?
    } else {
        // A generator that resumes into a loop that has ended.
        None
    };
    Ok(item.map(|item| (item, 0)))
}

/// A loop for Rust code.
pub struct Cursor(LoopState);

impl Cursor {
    pub fn new(vm: &mut Vm, iterable: &Value) -> Result<Cursor> {
        Ok(Cursor([source(vm, iterable)?, Value::long(0), Value::long(0), Value::NONE]))
    }

    pub fn next(&mut self, vm: &mut Vm) -> Result<Option<Value>> {
        vm.check_interrupt()?;
        let Some((item, cursor)) = advance(vm, &self.0)? else { return Ok(None) };
        self.0[1] = Value::long(self.taken() + 1);
        self.0[2] = Value::long(cursor);
        self.0[3] = item.clone();
        Ok(Some(item))
    }

    pub fn taken(&self) -> i64 {
        self.0[1].bits() as i64
    }

    /// The values that it holds, for the collector.
    pub fn values(&self) -> &[Value] {
        &self.0
    }
}
