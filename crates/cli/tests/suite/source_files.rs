//! Source files as people save them.

use crate::workplace::{ANGORT, LISTACK, OFORTH, Ran, Workplace};

/// Each prints `café` and `£3` on two lines. A `·` may be any space.
const PROGRAMS: [(&str, &str); 3] = [
    (ANGORT, "# menú\n--END\ncafé\n£\n--END\n··p·1·2·+·.\n"),
    (OFORTH, "\\ menú\n: f·\"café\"·.cr\n··\"£\"·print·1·2·+·.cr·;\nf\n"),
    (LISTACK, "#·menú and more\n'café\n£'·print\n··1·+·2·println\n"),
];

fn forms(program: &str) -> Vec<(&'static str, Vec<u8>)> {
    let text = program.replace('·', " ");
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        ("clean", text.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("no final newline", text.trim_end().into()),
        ("non-breaking spaces", program.replace('·', "\u{a0}").into()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-8 with a mark", marked.into()),
        ("Windows-1252", program.replace('·', "\u{a0}").chars().map(|c| c as u8).collect()),
    ]
}

#[test]
fn every_form_runs_as_the_clean_file_does_from_any_path() {
    let place = Workplace::new(&[("données 漢/empty", "")]);
    for (command, program) in PROGRAMS {
        for (form, bytes) in forms(program) {
            std::fs::write(place.path("données 漢/menú"), bytes).unwrap();
            let ran = Ran::from(&mut place.command(command, &["données 漢/menú"]));
            assert_eq!((&*ran.output, &*ran.errors), ("café\n£3\n", ""), "{command}: {form}");
        }
    }
}

#[test]
fn curly_quotes_are_named() {
    for (command, _) in PROGRAMS {
        for (code, quote) in [("1 “left turn”", '“'), ("1 ‘a’", '‘')] {
            let ran = Ran::from(&mut Workplace::new(&[]).code(command, &[], code));
            ran.fails(1, &format!("{quote} is a curly quote")).fails(1, ":1:3");
        }
    }
}

#[test]
fn angort_names_other_characters_from_documents() {
    let place = Workplace::new(&[]);
    place.run(&["-e", "5 \u{2212}3 +"]).fails(1, "typographic dash U+2212");
    place.run(&["-e", "1 dup\u{200b}"]).fails(1, "invisible character U+200B");
}
