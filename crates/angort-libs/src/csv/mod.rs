//! The `csv` library.

mod cells;
mod fields;
mod guesses;
mod numbers;
mod reader;
mod settings;
mod writer;

use crate::files;
use angort::{Context, Error, Hash, Library, List, Result, Value};
use angort_engine::raw_bytes;
use fields::{Dialect, Scanner};
use reader::Reader;
use settings::Settings;
use std::cell::Cell;
use std::rc::Rc;
use writer::Style;

/// Far beyond any spreadsheet.
const MAX_COLUMNS: usize = 1 << 20;

/// An error that does not yet know its line.
enum Problem {
    InText { message: String, help: &'static str },
    Other(Error),
}

impl Problem {
    #[cold]
    fn new(message: impl Into<String>, help: &'static str) -> Problem {
        Problem::InText { message: message.into(), help }
    }

    fn at(self, source: &str, line: usize) -> Error {
        match self {
            Problem::InText { message, help } => {
                Error::new("ex$failed", format!("{source}, line {line}: {message}")).with_help(help)
            }
            Problem::Other(error) => error,
        }
    }
}

impl From<Error> for Problem {
    fn from(error: Error) -> Problem {
        Problem::Other(error)
    }
}

pub fn declare(lib: &mut Library) -> Result<()> {
    lib.summary("Tables of comma-separated values. A row is a hash with a symbol for each column.");
    declare_reading(lib);
    declare_writing(lib);
    Ok(())
}

fn declare_reading(lib: &mut Library) {
    lib.word(
        "qread",
        "(path -- rows) Reads a file with the default settings. Gives none if it cannot be opened.",
        |cx: &mut Context, path: &str| read(cx, &mut Reader::new(Settings::default()), path),
    )
    .example("'t.csv' redir 'x,y\\n1,2' . endredir 't.csv' csv$qread fst ?`y .", "2");
    lib.word(
        "make",
        "(settings -- reader) A reader with any of the settings bycolumn, columns, comment, \
         decimal, delimiter, keepcr, list, nohead, partial, quote, skip, trim and types.",
        |cx: &mut Context, settings: Hash| Settings::read(cx, &settings).map(Reader::new),
    )
    .example("[% `list 1, `nohead 1] csv$make 'a,1' csv$parse show .", "[[\"a\",1]]");
    lib.word("read", "(reader path -- rows) As qread, with a reader's settings.", read).example(
        "'t.csv' redir 'x\\n1' . endredir [% `types 'f'] csv$make 't.csv' csv$read fst ?`x .",
        "1.000000",
    );
    lib.word(
        "parse",
        "(reader string -- rows) As read, from a string.",
        |cx: &mut Context, reader: &mut Reader, text: String| reader.read(cx, text, "the CSV text"),
    )
    .example("[%] csv$make 'x;y\\n1;2,5' csv$parse fst ?`y .", "2.500000");
    lib.word(
        "line",
        "(string reader -- row) Reads a file's next line. Gives none for a header, a comment, or a \
         blank, skipped or short line.",
        |cx: &mut Context, text: &str, reader: &mut Reader| reader.line(cx, text),
    )
    .example("[%] csv$make !R 'x,y' ?R csv$line . '1,2' ?R csv$line ?`y .", "NONE\n2");
    lib.word("reset", "(reader --) Has line start on a new file.", |reader: &mut Reader| {
        reader.reset()
    })
    .example("[%] csv$make !R 'x' ?R csv$line drop ?R csv$reset ?R csv$cols .", "NONE");
    lib.word("cols", "(reader -- list) The names of the columns, or none.", |reader: &Reader| {
        reader.columns()
    })
    .example("[%] csv$make !R 'x,y' ?R csv$line drop ?R csv$cols show .", "[\"x\",\"y\"]");
    lib.word(
        "parseline",
        "(string limit -- list) Splits a line at its commas into at most limit strings; 0 is no limit.",
        parse_line,
    )
    .example("'a,\"b,c\"' 0 csv$parseline show .", "[\"a\",\"b,c\"]");
}

fn read(cx: &mut Context, reader: &mut Reader, path: &str) -> Result<Option<List>> {
    let Ok(text) = files::try_read_text(cx, path)? else { return Ok(None) };
    reader.read(cx, text, path).map(Some)
}

fn parse_line(cx: &mut Context, text: &str, limit: usize) -> Result<Vec<String>> {
    cx.check_memory((text.matches(',').count() + 1) * 3 * size_of::<String>())?;
    let mut scanner =
        Scanner { rest: text.trim_end_matches(['\r', '\n']), line: 1, ends_at_cr: false };
    let (mut fields, limit) = (Vec::new(), if limit == 0 { usize::MAX } else { limit });
    let whole =
        scanner.record(Dialect::PLAIN, limit, &mut fields).and_then(|()| match scanner.rest {
            "" => Ok(()),
            _ => Err(Problem::new("more lines follow", "csv$parse reads several lines")),
        });
    whole.map_err(|problem| problem.at("the CSV text", 1))?;
    Ok(fields.iter().map(|field| writer::unguarded(field).into()).collect())
}

fn declare_writing(lib: &mut Library) {
    let shared = Rc::new(Cell::new(Style {
        has_header: true,
        allows_formulas: false,
        is_for_display: false,
    }));
    let style = shared.clone();
    lib.word(
        "out",
        "(rows columns --) Prints rows as CSV, with numbers as . prints them and ?? for a missing \
         key. The columns are a list of keys, or none for all.",
        move |cx: &mut Context, rows: List, columns: Option<Vec<Value>>| {
            let style = Style { is_for_display: true, ..style.get() };
            style.table(cx, &rows, columns, |cx, line| cx.print(line))
        },
    )
    .example("[[% `a 'x,y', `b 2]] [`b,`a] csv$out", "b,a\n2,\"x,y\"");
    let style = shared.clone();
    lib.word(
        "tostring",
        "(rows columns -- string) As out, but a string, with exact numbers and nothing for a \
         missing key. A row may be a hash or a list.",
        move |cx: &mut Context, rows: List, columns: Option<Vec<Value>>| {
            to_string(cx, style.get(), &rows, columns)
        },
    )
    .example("[[1,0.25]] ['n','x'] csv$tostring p", "n,x\n1,0.25");
    let style = shared.clone();
    lib.word(
        "write",
        "(rows columns path --) As tostring, to a file.",
        move |cx: &mut Context, rows: List, columns: Option<Vec<Value>>, path: &str| {
            let text = to_string(cx, style.get(), &rows, columns)?;
            files::write_whole(cx, path, raw_bytes::to_unicode(&text).as_bytes())
        },
    )
    .example("[[% `x 7]] none 't.csv' csv$write 't.csv' csv$qread fst ?`x .", "7");
    let style = shared.clone();
    lib.word(
        "formatline",
        "(list -- string) One row as CSV, without a line end.",
        move |cx: &mut Context, fields: List| -> Result<String> {
            let mut line = String::new();
            style.get().record(cx, &Vec::from_iter(fields.iter()), &mut line)?;
            line.pop();
            Ok(line)
        },
    )
    .example("[1.5,'a \"b\"'] csv$formatline .", "1.5,\"a \"\"b\"\"\"");
    let (read, written) = (shared.clone(), shared.clone());
    lib.property(
        "outheaders",
        "(flag --) or (-- flag) Whether output starts with the column names; at first 1.",
        move || read.get().has_header,
        move |has_header: bool| written.set(Style { has_header, ..written.get() }),
    )
    .example("0 !csv$outheaders [[% `a 1]] none csv$out", "1");
    let (read, written) = (shared.clone(), shared);
    lib.property(
        "outformulas",
        "(flag --) or (-- flag) Whether text that a spreadsheet would run as a formula is written \
         as it is. At first 0, which puts an apostrophe before it.",
        move || read.get().allows_formulas,
        move |allows_formulas: bool| written.set(Style { allows_formulas, ..written.get() }),
    )
    .example("['=A1'] csv$formatline . 1 !csv$outformulas ['=A1'] csv$formatline .", "'=A1\n=A1");
}

fn to_string(
    cx: &mut Context,
    style: Style,
    rows: &List,
    columns: Option<Vec<Value>>,
) -> Result<String> {
    let mut text = String::new();
    style.table(cx, rows, columns, |cx, line| {
        text.push_str(line);
        cx.check_memory(text.len() * 2)
    })?;
    Ok(text)
}
