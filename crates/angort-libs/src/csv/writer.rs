//! Writes rows as CSV.

use super::numbers;
use angort::{Context, Error, List, Result, Value};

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
            self.record(cx, &columns, &mut line)?;
            emit(cx, &line)?;
        }
        for row in rows.iter() {
            cx.check_interrupt()?;
            match (row.as_list(), row.as_hash()) {
                (Some(list), _) => self.record(cx, &Vec::from_iter(list.iter()), &mut line)?,
                (_, Some(hash)) => {
                    let fields = columns.iter().zip(&symbols).map(|(key, symbol)| {
                        let found = hash.get(key).or_else(|| hash.get(symbol.as_ref()?));
                        found.unwrap_or_else(|| missing.clone())
                    });
                    self.record(cx, &Vec::from_iter(fields), &mut line)?;
                }
                _ => return Err(cx.wanted("a hash or a list for each row", &row)),
            }
            emit(cx, &line)?;
        }
        Ok(())
    }

    /// Replaces `line` with one record and its line end.
    pub fn record(self, cx: &mut Context, fields: &[Value], line: &mut String) -> Result<()> {
        line.clear();
        // Text such as 1,400 needs its quotes anyway, so it takes a whole row of them to show the
        // reader that it is no number.
        let quotes_all = fields.iter().any(|field| match field.as_str() {
            Some(text) => numbers::is_doubtful(text),
            None => cx.symbol_name(field).is_some_and(|name| numbers::is_doubtful(&name)),
        });
        let is_blank = fields.iter().all(|field| field.is_none() || field.as_str() == Some(""));
        if is_blank && (fields.len() < 2 || !self.is_for_display) {
            // Without the quotes, the row would be skipped.
            line.extend(["\"\"", &",".repeat(fields.len().saturating_sub(1)), "\n"]);
            return Ok(());
        }
        for (index, field) in fields.iter().enumerate() {
            line.extend((index > 0).then_some(','));
            self.field(cx, field, quotes_all, line)?;
            cx.check_memory(line.len())?;
        }
        line.push('\n');
        Ok(())
    }

    fn field(self, cx: &mut Context, value: &Value, quotes: bool, line: &mut String) -> Result<()> {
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
        if text.contains('\0') {
            return Err(Error::new("ex$badparam", "CSV cannot hold text with a zero byte"));
        }
        let is_text = value.as_f64().is_none();
        let is_guarded = !self.allows_formulas && is_text && needs_guard(&text);
        let passes_for_other = text.is_empty() || numbers::is_special(&text);
        let is_quoted =
            quotes || needs_quotes(&text) || (is_text && passes_for_other && !self.is_for_display);
        line.extend(is_quoted.then_some('"'));
        line.extend(is_guarded.then_some('\''));
        line.push_str(&if is_quoted { text.replace('"', "\"\"") } else { text });
        line.extend(is_quoted.then_some('"'));
        Ok(())
    }
}

/// At the start of a file, a reader gives a meaning to `sep=`, a byte-order mark and some controls.
fn needs_quotes(text: &str) -> bool {
    text.bytes().any(|byte| matches!(byte, b',' | b'"' | b';' | b'|' | b'#' | ..0x20))
        || text.trim().len() < text.len()
        || text.starts_with("sep=")
        || text.starts_with('\u{feff}')
}

fn every_key(cx: &mut Context, rows: &List) -> Result<Vec<Value>> {
    let keys = cx.hash();
    for row in rows.iter().filter_map(|row| row.as_hash()) {
        cx.check_interrupt()?;
        row.iter().try_for_each(|(key, _)| keys.set(&key, Value::NONE))?;
    }
    Ok(keys.iter().map(|(key, _)| key).collect())
}
