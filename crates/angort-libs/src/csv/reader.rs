//! Turns records into rows, and stops at whatever could be misread.

use super::cells::{Cells, Row};
use super::fields::{Fields, Scanner};
use super::numbers;
use super::settings::Settings;
use super::{MAX_COLUMNS, Problem, writer};
use crate::files;
use angort::{Context, Error, HostType, List, Result, Value};
use angort_engine::heap::Charge;
use std::borrow::Cow;
use std::collections::HashSet;
use std::rc::Rc;

/// About what is kept for a column, beside its name.
const COLUMN_BYTES: usize = 128;

pub struct Reader {
    settings: Rc<Settings>,
    file: FileState,
}

/// What has been learnt from the file in hand.
#[derive(Default)]
struct FileState {
    lines: usize,
    delimiter: Option<u8>,
    names: Vec<String>,
    /// The names as symbols.
    keys: Vec<Value>,
    /// The columns up to the last one with a name. Spreadsheets add empty ones after it.
    named: usize,
    /// As `named`, or more if a later column has held something.
    used: usize,
    cells: Cells,
    /// For what is kept about each column.
    _memory: Option<Charge>,
}

impl HostType for Reader {
    const NAME: &str = "CSV reader";

    fn type_name(&self) -> Cow<'static, str> {
        "CSVT".into()
    }

    fn extra_bytes(&self) -> usize {
        self.settings.bytes()
    }
}

impl Reader {
    pub fn new(settings: Settings) -> Reader {
        Reader { settings: Rc::new(settings), file: FileState::default() }
    }

    pub fn reset(&mut self) {
        self.file = FileState::default();
    }

    pub fn columns(&self) -> Option<Vec<String>> {
        let found = Some(&self.file.names[..self.file.used]).filter(|names| !names.is_empty());
        self.settings.columns.clone().or(found.map(Vec::from))
    }

    /// A whole file's rows.
    pub fn read(&mut self, cx: &mut Context, text: String, source: &str) -> Result<List> {
        let text = if self.settings.keeps_cr { text } else { files::with_plain_line_ends(text) };
        let text = text.trim_start_matches('\u{feff}');
        if let Some(at) = text.find('\0') {
            let problem = Problem::new("there is a zero byte", "save the file as UTF-8 text");
            return Err(problem.at(source, text[..at].matches('\n').count() + 1));
        }
        self.reset();
        if self.settings.guesses_by_column {
            self.file.cells.guesses.is_survey = true;
            self.each_row(cx, text, source, |_| Ok(()))?;
            let types = self.file.cells.guesses.types();
            self.reset();
            self.file.cells.surveyed_types = types;
        }
        let rows = cx.list();
        self.each_row(cx, text, source, |row| rows.push(row))?;
        Ok(rows)
    }

    fn each_row(
        &mut self,
        cx: &mut Context,
        text: &str,
        source: &str,
        mut visit: impl FnMut(Value) -> Result<()>,
    ) -> Result<()> {
        let mut scanner = Scanner { rest: text, line: 1, ends_at_cr: self.settings.keeps_cr };
        let mut fields = Fields::new();
        while !scanner.rest.is_empty() {
            cx.check_interrupt()?;
            let line = scanner.line;
            let row = self.step(cx, &mut scanner, &mut fields, self.settings.partial);
            if let Some(row) = row.map_err(|problem| problem.at(source, line))? {
                visit(row)?;
            }
        }
        Ok(())
    }

    /// The row in the next line of a file. The script sees that a short one gives none.
    pub fn line(&mut self, cx: &mut Context, text: &str) -> Result<Option<Value>> {
        if self.settings.guesses_by_column {
            let message = "`bycolumn needs a whole file, but csv$line sees one line at a time";
            return Err(Error::new("ex$badparam", message).with_help("give csv$make `types"));
        }
        self.file.lines += 1;
        let (line, partial) = (self.file.lines, self.settings.partial.or(Some(false)));
        let rest = text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
        let row =
            self.step(cx, &mut Scanner { rest, line, ends_at_cr: false }, &mut Vec::new(), partial);
        row.map_err(|problem| problem.at("the CSV text", line))
    }

    fn step<'a>(
        &mut self,
        cx: &mut Context,
        scanner: &mut Scanner<'a>,
        fields: &mut Fields<'a>,
        partial: Option<bool>,
    ) -> Result<Option<Value>, Problem> {
        if self.skips_line(scanner)? {
            scanner.next_line();
            return Ok(None);
        }
        let settings = self.settings.clone();
        let dialect = settings.dialect(self.delimiter(scanner));
        self.file.delimiter = Some(dialect.delimiter);
        if let Some(names) = settings.columns.as_ref().filter(|_| self.file.names.is_empty()) {
            self.name_columns(cx, names.iter().map(String::as_str))?;
        }
        let is_ragged = settings.partial.is_some() || settings.columns.is_some();
        let width = self.file.names.len();
        let start = scanner.clone();
        scanner.record(dialect, MAX_COLUMNS + 1, fields)?;
        if fields.len() > MAX_COLUMNS {
            return Err(Problem::new("there are too many columns", "check the file's line ends"));
        }
        if is_blank(fields, width) {
            return Ok(None);
        }
        if width == 0 {
            let has_header = settings.has_header.unwrap_or(true);
            if settings.has_header.is_none() && !self.file.cells.guesses.is_survey {
                warn_of_numeric_header(cx, fields);
            }
            self.name_columns(
                cx,
                fields.iter().map(|name| if has_header { name.trim() } else { "" }),
            )?;
            if has_header {
                return Ok(None);
            }
        }
        while fields.len() > self.file.named && fields.pop_if(|last| last.is_empty()).is_some() {}
        if fields.len() > self.file.names.len() && is_ragged {
            start.clone().record(dialect, width.max(1), fields)?;
        }
        if !self.fits(fields, partial)? {
            return Ok(None);
        }
        self.row(cx, fields, dialect.delimiter).map(Some)
    }

    fn delimiter(&self, scanner: &Scanner) -> u8 {
        let known = self.settings.delimiter.or(self.file.delimiter);
        known.unwrap_or_else(|| scanner.guess_delimiter(self.settings.dialect(b',')))
    }

    fn skips_line(&mut self, scanner: &Scanner) -> Result<bool, Problem> {
        if scanner.line <= self.settings.skip.unwrap_or(0) {
            return Ok(true);
        }
        match scanner.rest.trim_start_matches(' ').as_bytes() {
            [] | [b'\n', ..] => Ok(true),
            [b'\r', ..] if scanner.ends_at_cr => Ok(true),
            // Excel's way to name the delimiter.
            [b's', b'e', b'p', b'=', delimiter, rest @ ..]
                if self.file.names.is_empty() && matches!(rest, [] | [b'\n' | b'\r', ..]) =>
            {
                self.file.delimiter = Some(*delimiter);
                Ok(true)
            }
            [b'#', rest @ ..] if self.settings.comment.is_none() => {
                if !matches!(rest, [] | [b' ' | b'\n' | b'\r', ..] | [b'#', b' ' | b'#', ..])
                    && self.is_like_row(scanner)
                {
                    return Err(Problem::new(
                        "this starts with # but has the fields of a row",
                        "give csv$make `comment \"#\" to skip such lines, or `comment \"\" to read them",
                    ));
                }
                Ok(true)
            }
            start => Ok(self.settings.comment.as_ref().is_some_and(|comment| {
                !comment.is_empty() && start.starts_with(comment.as_bytes())
            })),
        }
    }

    fn is_like_row(&self, scanner: &Scanner) -> bool {
        let (dialect, mut ahead) =
            (self.settings.dialect(self.delimiter(scanner)), scanner.clone());
        let mut width = || {
            let mut fields = Fields::new();
            ahead.record(dialect, MAX_COLUMNS, &mut fields).ok().map(|()| fields.len())
        };
        let own = width();
        match self.file.names.len() {
            0 => own > Some(1) && own == width(),
            columns => own == Some(columns),
        }
    }

    fn name_columns<'n>(
        &mut self,
        cx: &mut Context,
        names: impl Iterator<Item = &'n str>,
    ) -> Result<(), Problem> {
        let (mut seen, mut named, mut all) = (HashSet::new(), 0, Vec::new());
        let mut bytes = 0;
        for (index, name) in names.enumerate() {
            bytes += COLUMN_BYTES + name.len();
            cx.check_memory(bytes)?;
            if !name.is_empty() || self.settings.has_header == Some(false) {
                named = index + 1;
            }
            let name =
                if name.is_empty() { format!("V{index}") } else { writer::unguarded(name).into() };
            if !seen.insert(name.clone()) && !self.settings.makes_lists {
                return Err(Problem::new(
                    format!("two columns are called \"{name}\""),
                    "rename one, or give csv$make `list 1, or `columns and `skip 1",
                ));
            }
            all.push(name);
        }
        self.file._memory = Some(Charge::unchecked(cx.vm().heap(), bytes));
        self.file.cells.guesses.set_width(all.len());
        self.file.keys = all.iter().map(|name| cx.symbol(name)).collect();
        (self.file.names, self.file.named, self.file.used) = (all, named, named);
        Ok(())
    }

    /// Whether a row is kept.
    fn fits(&mut self, fields: &Fields, partial: Option<bool>) -> Result<bool, Problem> {
        let FileState { named, names, used, .. } = &mut self.file;
        let count = fields.len();
        let is_like_header = || fields.iter().all(|field| field.starts_with(char::is_alphabetic));
        let under_title = count > *used
            && self.settings.skip.is_none()
            && (*named == 1 || is_like_header() && count <= names.len());
        let help = match partial {
            Some(keeps) if count < *named => return Ok(keeps),
            None if count < *named => {
                "give csv$make `partial 1 to keep short rows, or `partial 0 to drop them"
            }
            _ if under_title => {
                "if a title is above the header, give csv$make `skip and its number of lines"
            }
            _ if count > names.len() => {
                "quote any field that holds the delimiter, or check `delimiter and `skip"
            }
            _ => {
                *used = count.max(*used);
                return Ok(true);
            }
        };
        let noun = if count == 1 { "field" } else { "fields" };
        Err(Problem::new(
            format!("this row has {count} {noun}, but the header names {named}"),
            help,
        ))
    }

    fn row(&mut self, cx: &mut Context, fields: &Fields, delimiter: u8) -> Result<Value, Problem> {
        let FileState { names, keys, named, cells, .. } = &mut self.file;
        let is_all_quoted = fields.iter().all(|field| field.is_quoted || field.is_empty());
        let row = Row {
            settings: &self.settings,
            fields,
            names,
            named: *named,
            delimiter,
            is_all_quoted,
        };
        if self.settings.makes_lists {
            let list = cx.list();
            for column in 0..fields.len() {
                list.push(cells.read(cx, &row, column)?)?;
            }
            return Ok(list.into());
        }
        let hash = cx.hash();
        for (column, key) in keys.iter().enumerate().take(fields.len()) {
            hash.set(key, cells.read(cx, &row, column)?)?;
        }
        Ok(hash.into())
    }
}

/// Quotes show that an empty row is meant, unless they are around every field as a habit.
fn is_blank(fields: &Fields, width: usize) -> bool {
    if !fields.iter().all(|field| field.trim().is_empty()) {
        return false;
    }
    let is_habit =
        width > 1 && fields.iter().all(|it| it.is_quoted && it.is_empty() && !it.was_trimmed);
    width == 0 || is_habit || !fields.iter().any(|field| field.is_quoted)
}

/// Such a row is probably data, but existing programs rely on the first row being the header.
fn warn_of_numeric_header(cx: &mut Context, first_row: &Fields) {
    if first_row.iter().all(|field| numbers::plain(field.trim()).is_some()) {
        _ = cx.write_error(
            b"warning: csv took a first row of only numbers for the header\n\
              help: give csv$make `nohead 1 if it is data, or `nohead 0 if it names the columns\n",
        );
    }
}
