//! Writes rows as CSV.

use super::numbers;
use angort::{Context, List, Result, Value};

/// A spreadsheet runs a field that starts with one of these.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

#[derive(Clone, Copy)]
pub struct Style {
    pub has_header: bool,
    pub allows_formulas: bool,
    /// For `out`: numbers look as `.` prints them, and a missing key is `??`.
    pub is_for_display: bool,
}

fn needs_guard(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.starts_with(FORMULA_STARTS) && bare.len() > 1 && numbers::plain(bare).is_none()
}

/// Without the apostrophe that keeps a field from being a formula.
#[inline]
pub fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(text)
}

impl Style {
    /// Gives `emit` each line, with its line end.
    pub fn table(
        self,
        cx: &mut Context,
        rows: &List,
        columns: Option<Vec<Value>>,
        mut emit: impl FnMut(&mut Context, &str) -> Result<()>,
    ) -> Result<()> {
        let columns = columns.map_or_else(|| every_key(cx, rows), Ok)?;
        // Rows from `read` have symbols for keys, but `cols` gives strings.
        let mut symbols = Vec::new();
        for column in &columns {
            cx.check_interrupt()?;
            symbols.push(column.as_str().map(|name| cx.symbol(name)));
        }
        let missing = if self.is_for_display { cx.value("??")? } else { Value::NONE };
        let mut line = String::new();
        if self.has_header && !columns.is_empty() {
            self.record(cx, columns.iter().cloned(), &mut line)?;
            emit(cx, &line)?;
        }
        for row in rows.iter() {
            cx.check_interrupt()?;
            match (row.as_list(), row.as_hash()) {
                (Some(list), _) => self.record(cx, list.iter(), &mut line)?,
                (_, Some(hash)) => {
                    let fields = columns.iter().zip(&symbols).map(|(key, symbol)| {
                        let found = hash.get(key).or_else(|| hash.get(symbol.as_ref()?));
                        found.unwrap_or_else(|| missing.clone())
                    });
                    self.record(cx, fields, &mut line)?;
                }
                _ => return Err(cx.wanted("a hash or a list for each row", &row)),
            }
            emit(cx, &line)?;
        }
        Ok(())
    }

    /// Replaces `line` with one record and its line end.
    pub fn record(
        self,
        cx: &mut Context,
        fields: impl Iterator<Item = Value>,
        line: &mut String,
    ) -> Result<()> {
        line.clear();
        for (index, field) in fields.enumerate() {
            line.extend((index > 0).then_some(','));
            self.field(cx, &field, line)?;
            cx.check_memory(line.len())?;
        }
        // An empty line would be skipped.
        line.push_str(if line.is_empty() { "\"\"\n" } else { "\n" });
        Ok(())
    }

    fn field(self, cx: &mut Context, value: &Value, line: &mut String) -> Result<()> {
        let text = match value.as_str() {
            Some(text) => text.to_owned(),
            None if value.is_none() => return Ok(()),
            None if value.as_list().is_some() || value.as_hash().is_some() => {
                return Err(cx.wanted("a number or text for each field", value));
            }
            None => match crate::walk::exact_number(value).filter(|_| !self.is_for_display) {
                Some(digits) => digits,
                None => cx.to_text(value)?,
            },
        };
        let is_guarded = !self.allows_formulas && value.as_f64().is_none() && needs_guard(&text);
        let is_quoted = text.contains([',', '"', '\n', '\r', ';', '\t', '|', '#'])
            || text.trim().len() < text.len();
        line.extend(is_quoted.then_some('"'));
        line.extend(is_guarded.then_some('\''));
        line.push_str(&if is_quoted { text.replace('"', "\"\"") } else { text });
        line.extend(is_quoted.then_some('"'));
        Ok(())
    }
}

fn every_key(cx: &mut Context, rows: &List) -> Result<Vec<Value>> {
    let keys = cx.hash();
    for row in rows.iter().filter_map(|row| row.as_hash()) {
        cx.check_interrupt()?;
        row.iter().try_for_each(|(key, _)| keys.set(&key, Value::NONE))?;
    }
    Ok(keys.iter().map(|(key, _)| key).collect())
}
