//! Strings, characters, symbols, words, arrays and blocks as they are written.

use super::definitions::unfinished;
use super::reading;
use crate::runtime::code::{Body, Instr, Native};
use crate::runtime::dictionary::{Kind, Routine};
use crate::runtime::mutability::{MUTABLE, with_flags};
use crate::runtime::reader::{Compiler, Control, Purpose};
use crate::runtime::{HasWorker, fail, numbers, values};
use angort_engine::{Result, Tag, Value};
use std::sync::Arc;

words! {
    "immediate: \"" "-- s" "A constant string, with the escapes `\\n \\r \\t \\b \\\" \\' \\\\ \\uXXXX`."
        "\"caf\\u00e9\" . ==> café"
        => reading(|c| c.quoted('"').and_then(|text| c.vm.heap().text(&text)).and_then(|text| c.literal(text)));
    "immediate: '" "-- c" "A character, which is the integer of its Unicode code."
        "'a' . '\\n' . ==> 97 10" => reading(character);
    "immediate: $" "\"name\" -- sym" "A symbol: there is only one with each name."
        "$a $a = . ==> 1"
        => reading(|c| c.name().and_then(|name| values::symbol(c.vm, name.text())).and_then(|symbol| c.literal(symbol)));
    "immediate: #" "\"name\" -- w" "The word itself. Outside a definition, null if there is none."
        "#dup . #nowhere . ==> #dup null" => reading(word);
    "immediate: 0x" "\"digits\" -- n" "A hexadecimal integer." "0xFF . ==> 255" => reading(|c| in_base(c, 16));
    "immediate: 0b" "\"digits\" -- n" "A binary integer." "0b101 . ==> 5" => reading(|c| in_base(c, 2));
    "immediate: [" "--" "Begins an immutable array, with one item for each expression between commas."
        "[ 1 2 +, \"a\" ] . ==> [3, a]" => reading(array);
    "immediate: ," "--" "Separates items or arguments." "[ 1, 2 ] size . ==> 2" => reading(comma);
    "immediate: #[" "--" "Begins a block, which its `]` pushes. It takes a copy of each local that it uses."
        ": adder( n ) #[ n + ] ; 1 2 adder perform . ==> 3" => reading(block);
}

fn character(c: &mut Compiler) -> Result<()> {
    let text = c.quoted('\'')?;
    let character: char =
        text.parse().map_err(|_| fail("single quotes hold exactly one character"))?;
    c.literal(Value::long(u32::from(character).into()))
}

fn word(c: &mut Compiler) -> Result<()> {
    let name = c.name()?;
    let word = c.find(name.text());
    if word.is_none() && c.reader.is_compiling {
        return Err(c.unknown(name.text()).at(&name.span()));
    }
    c.literal(values::or_null(word.map(values::word)))
}

fn in_base(c: &mut Compiler, base: u32) -> Result<()> {
    let digits = c.name()?;
    let number = numbers::parse_integer(c.vm, digits.text(), base)?;
    c.literal(
        number
            .ok_or_else(|| fail(format!("'{}' is not a number in base {base}", digits.text())))?,
    )
}

/// Whether a list that has just been opened closes at once, in which case that is read.
fn is_empty(c: &mut Compiler, end: &str) -> Result<bool> {
    let next = c.peek().ok_or_else(|| c.input_ended(&format!("items and '{end}'")))?;
    Ok(next.text() == end && c.next_token().is_some())
}

fn array(c: &mut Compiler) -> Result<()> {
    if is_empty(c, "]")? {
        return c.act(Instr::Gather(0, Tag::LIST));
    }
    c.open(Control::Array { commas: 0 });
    Ok(())
}

/// An item that ends with two literals would leave one of them on the stack, or in the array.
pub fn check_item(c: &mut Compiler) -> Result<()> {
    let is_in_array = matches!(c.open_controls().last(), Some((Control::Array { .. }, _)));
    if is_in_array && c.reader.literals_in_a_row > 1 {
        let help = "write [ 1, 2, 3 ]".to_owned();
        return Err(fail("the items of an array need commas between them").with_help(help));
    }
    Ok(())
}

fn comma(c: &mut Compiler) -> Result<()> {
    check_item(c)?;
    let lacks_item = c.peek().is_some_and(|next| matches!(next.text(), "," | "]" | "}"));
    match c.open_controls().last_mut() {
        _ if lacks_item => return Err(fail("must be followed by an item").about_word()),
        Some((Control::Array { commas }, _)) => *commas += 1,
        Some((Control::Json { .. }, _)) => json::separator(c, ',')?,
        Some((Control::Arguments { .. }, _)) => {}
        _ => return Err(fail("belongs in an array or between arguments").about_word()),
    }
    Ok(())
}

fn block(c: &mut Compiler) -> Result<()> {
    c.begin(Purpose::Block, None);
    c.open(Control::Block);
    Ok(())
}

pub fn end_block(c: &mut Compiler) -> Result<()> {
    let draft = c.finish()?;
    let mut dictionary = c.vm.dictionary();
    let block = dictionary.add_anonymous("block", c.reader.package, Kind::Reserved)?;
    let body = Body::Code(Arc::new(draft.definition));
    let routine = dictionary.add_routine(Routine { body, ..unfinished(block, None, false) });
    dictionary[block].kind = Kind::Block(routine);
    drop(dictionary);
    if draft.captures.is_empty() {
        return c.act(Instr::word(block));
    }
    draft.captures.iter().try_for_each(|slot| c.get(*slot))?;
    let thaw = Instr::Native(Native::Fixed(1, |_, a| Ok(with_flags(a[0].clone(), MUTABLE))));
    let closure = Instr::Gather(draft.captures.len(), values::closure_tag(block));
    if draft.assigns_to_captures { c.emit([closure, thaw]) } else { c.emit([closure]) }
}

pub mod json {
    use super::*;
    use crate::runtime::dictionary::known;
    use angort_engine::vm::Vm;

    words! {
        "immediate: {" "--" "Begins a JSON object: an immutable array of pairs."
            "{ \"a\" : 1 } first . ==> [a, 1]" => reading(object);
        "immediate: }" "... -- json" "Ends a JSON object." "{ \"a\" : 1 } size . ==> 1" => reading(end);
    }

    fn object(c: &mut Compiler) -> Result<()> {
        if is_empty(c, "}")? {
            return c.act(Instr::Gather(0, values::instance_tag(Tag::LIST, known::JSON)));
        }
        c.open(Control::Json { separators: 0 });
        Ok(())
    }

    pub fn separator(c: &mut Compiler, found: char) -> Result<()> {
        if let Some((Control::Json { separators }, _)) = c.open_controls().last_mut() {
            let wanted = if *separators % 2 == 0 { ':' } else { ',' };
            if found != wanted {
                return Err(fail(format!("wanted '{wanted}' here, but found '{found}'")));
            }
            *separators += 1;
        }
        Ok(())
    }

    fn end(c: &mut Compiler) -> Result<()> {
        let separators = c.close(|control| match control {
            Control::Json { separators } => Ok(separators),
            other => Err(other),
        })?;
        if separators % 2 == 0 {
            return Err(fail("wanted ':' and a value here, but found '}'"));
        }
        c.act(Instr::Gather(separators + 1, Tag::LIST))?;
        c.act(Instr::Native(Native::Fixed(1, pair_up)))
    }

    fn pair_up(vm: &mut Vm, args: &[Value]) -> Result<Value> {
        let items = values::list(vm, &args[0])?.to_vec();
        let pairs =
            items.chunks(2).map(|pair| values::instance(vm, known::PAIR, pair.iter().cloned()));
        values::instance(vm, known::JSON, pairs.collect::<Result<Vec<_>>>()?)
    }
}
