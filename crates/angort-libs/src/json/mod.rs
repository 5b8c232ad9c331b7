//! The `json` library.

mod reader;
mod writer;

use crate::files;
use angort::{Context, Library, Result, Value};
use angort_engine::raw_bytes;
use reader::read;
use writer::write;

pub fn declare(lib: &mut Library) -> Result<()> {
    lib.summary("JSON. Objects are hashes with symbols for keys, true and false are 1 and 0, and null is none.");
    lib.word("fromstring", "(string -- data) Reads JSON.", |cx: &mut Context, text: &str| {
        read(cx, text, "the text")
    })
    .example("'{\"path\": [1, 2.5]}' json$fromstring ?`path show .", "[1,2.500000]");
    lib.word(
        "fromfile",
        "(path -- data) As fromstring, from a file.",
        |cx: &mut Context, path: &str| {
            files::read_text(cx, path).and_then(|text| read(cx, &text, path))
        },
    )
    .example("'a.json' redir '[true]' . endredir 'a.json' json$fromfile show .", "[1]");
    lib.word(
        "tostring",
        "(data -- string) Writes JSON on one line. The symbols true and false are JSON's.",
        |cx: &mut Context, data: Value| write(cx, &data, false),
    )
    .example("[% `at [1,2.5], `ok `true] json$tostring .", "{\"at\":[1,2.5],\"ok\":true}");
    lib.word(
        "pretty",
        "(data -- string) As tostring, indented.",
        |cx: &mut Context, data: Value| write(cx, &data, true),
    )
    .example("[% `at none] json$pretty .", "{\n  \"at\": null\n}");
    lib.word(
        "tofile",
        "(data path --) As pretty, to a file.",
        |cx: &mut Context, data: Value, path: &str| {
            let text = write(cx, &data, true)? + "\n";
            files::write_whole(cx, path, &raw_bytes::encode(&text))
        },
    )
    .example("[% `k 7] 'a.json' json$tofile 'a.json' json$fromfile ?`k .", "7");
    Ok(())
}
