//! Goes through nested lists and hashes, to any depth, for the libraries that write them out.

use angort::{Context, Error, Result, Value};

pub enum Step<'a> {
    /// The parts of a list or hash follow it.
    Enter {
        value: &'a Value,
        /// Set if the value is in a hash.
        key: Option<&'a Value>,
        index: usize,
        depth: usize,
    },
    /// The end of a list or hash.
    Leave { collection: &'a Value, is_empty: bool, depth: usize },
}

type Part = (Option<Value>, Value);

fn parts(value: &Value) -> Option<Vec<Part>> {
    let items = value.as_list().map(|list| list.iter().map(|item| (None, item)).collect());
    items.or_else(|| Some(value.as_hash()?.iter().map(|(key, item)| (Some(key), item)).collect()))
}

/// Has `write` add to the result at each step.
pub fn serialise(
    cx: &mut Context,
    root: &Value,
    mut write: impl FnMut(&mut Context, Step, &mut Vec<u8>) -> Result<()>,
) -> Result<Vec<u8>> {
    let (mut bytes, mut open) = (Vec::new(), Vec::<(Value, Vec<Part>, usize)>::new());
    let mut next = Some(((None, root.clone()), 0));
    loop {
        cx.check_interrupt()?;
        cx.check_memory(bytes.len() * 2)?;
        let depth = open.len();
        if let Some(((key, value), index)) = next {
            write(cx, Step::Enter { value: &value, key: key.as_ref(), index, depth }, &mut bytes)?;
            if let Some(parts) = parts(&value) {
                // Brent's method: an endless descent comes back to the ancestor at a power of two.
                if depth.checked_ilog2().is_some_and(|power| open[(1 << power) - 1].0.is(&value)) {
                    let message = format!("cannot write a {} that holds itself", value.type_name());
                    return Err(Error::new("ex$notsup", message));
                }
                open.push((value, parts, 0));
            }
        } else if let Some((collection, parts, _)) = open.pop() {
            let (collection, is_empty) = (&collection, parts.is_empty());
            write(cx, Step::Leave { collection, is_empty, depth: depth - 1 }, &mut bytes)?;
        }
        let Some((_, parts, index)) = open.last_mut() else { return Ok(bytes) };
        next = parts.get_mut(*index).map(|part| (std::mem::take(part), *index));
        *index += 1;
    }
}

/// The shortest digits that read back as the same number.
pub fn exact_number(value: &Value) -> Option<String> {
    Some(match (value.as_i64(), value.as_f64()?) {
        (Some(whole), _) => whole.to_string(),
        (_, real) if value.type_name() == "float" => format!("{:?}", real as f32),
        (_, real) => format!("{real:?}"),
    })
}
