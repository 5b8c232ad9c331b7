//! Hashes with symbol keys, as words give them.

use angort::{Context, Hash, Result, Value};

pub fn record<const N: usize>(cx: &mut Context, fields: [(&str, Value); N]) -> Result<Hash> {
    let hash = cx.hash();
    fields.into_iter().try_for_each(|(key, value)| hash.set(&cx.symbol(key), value))?;
    Ok(hash)
}
