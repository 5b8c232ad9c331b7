//! Whatever the CSV and JSON writers write, the readers read.

use angort::{Context, Interpreter, Value};
use angort_testkit::Captured;
use angort_testkit::grammar::{Random, seeds};

/// The parts of strings: whatever has a meaning to a reader.
#[rustfmt::skip]
const PIECES: &[&str] = &[
    "a", "é", "😀", ",", ";", "|", "\t", "\"", "'", "\\", " ", "\n", "\r", "#", " # ", "=", "-", "+",
    "(3)", "1,400", "1", "007", ".", "E3", "inf", "１", "−", "\u{a0}", "\u{feff}", "sep=",
    "PK\u{3}\u{4}", "\u{1f}", "\u{10ffff}",
];

fn text(random: &mut Random) -> String {
    (0..random.below(4)).map(|_| PIECES[random.below(PIECES.len())]).collect()
}

fn scalar(cx: &mut Context, random: &mut Random) -> Value {
    let sign = [1, -1][random.below(2)];
    match random.below(8) {
        0 => Value::NONE,
        1 => (sign * random.below(2000) as i32).into(),
        2 => (i64::from(sign) * (i64::MAX - random.below(1000) as i64)).into(),
        3 => (f64::from(sign) * 1.37f64.powi(random.below(4000) as i32 - 2000)).into(),
        _ => cx.value(text(random)).unwrap(),
    }
}

fn nested(cx: &mut Context, random: &mut Random, depth: usize) -> Value {
    let (list, hash, kind) = (cx.list(), cx.hash(), random.below(3));
    if depth == 0 || kind == 0 {
        return scalar(cx, random);
    }
    for _ in 0..random.below(4) {
        let (key, item) = (cx.symbol(&text(random)), nested(cx, random, depth - 1));
        hash.set(&key, item.clone()).and(list.push(item)).unwrap();
    }
    if kind == 1 { list.into() } else { hash.into() }
}

/// With its types and all its digits.
fn exactly(cx: &mut Context, value: &Value) -> String {
    let parts: Vec<Value> = match (value.as_list(), value.as_hash()) {
        (Some(list), _) => list.iter().collect(),
        (_, Some(hash)) => hash.iter().flat_map(<[Value; 2]>::from).collect(),
        _ => return format!("{} {:?}", value.type_name(), cx.to_text(value).unwrap()),
    };
    let parts: Vec<_> = parts.iter().map(|part| exactly(cx, part)).collect();
    format!("{}({})", value.type_name(), parts.join(", "))
}

fn interpreter() -> (Interpreter, Captured) {
    let (mut angort, warnings) = (Interpreter::new(), Captured::default());
    angort_libs::install(&mut angort);
    angort.set_error_output(warnings.clone());
    angort.run("[`io,`csv,`json] each {i library drop}").unwrap();
    angort.run("'%.17g' setdoubleformat io$tempfile !Path").unwrap();
    (angort, warnings)
}

#[test]
fn json_reads_back_the_same() {
    let (mut angort, warnings) = interpreter();
    for seed in seeds(500) {
        let data = nested(&mut angort.context(), &mut Random(seed), 3);
        angort.context().set_global("Data", data.clone()).unwrap();
        for code in
            ["?Data json$tostring json$fromstring", "?Data ?Path json$tofile ?Path json$fromfile"]
        {
            let (back, cx) = (angort.eval(code).unwrap(), &mut angort.context());
            assert_eq!(exactly(cx, &back), exactly(cx, &data), "seed {seed}");
        }
    }
    assert_eq!(warnings.text(), "");
    angort.run("?Path io$remove").unwrap();
}

/// Writes a table to the file, and gives its cells.
fn write_table(angort: &mut Interpreter, random: &mut Random) -> Vec<Vec<Value>> {
    let (cx, width) = (&mut angort.context(), 1 + random.below(3));
    let names: Vec<_> = (0..width).map(|column| format!("{}c{column}", text(random))).collect();
    let mut row = |random: &mut Random| (0..width).map(|_| scalar(cx, random)).collect();
    let rows: Vec<Vec<Value>> = (0..random.below(5)).map(|_| row(random)).collect();
    cx.set_global("Rows", rows.clone()).and(cx.set_global("Names", names)).unwrap();
    angort.run("?Rows ?Names ?Path csv$write").unwrap();
    rows
}

#[test]
fn csv_reads_back_the_same() {
    let (mut angort, _) = interpreter();
    for seed in seeds(1000) {
        let rows = write_table(&mut angort, &mut Random(seed));
        let file: String = angort.eval("?Path io$readfilestr").unwrap();
        let [guessed, texts] = ["", ", `types 's', `trim 0, `keepcr 1"].map(|settings| {
            let back = angort.eval(&format!("[% `list 1 {settings}] csv$make ?Path csv$read"));
            let back: Vec<Vec<Value>> = back.unwrap_or_else(|error| panic!("{error}: {file:?}"));
            let widths = |rows: &[Vec<Value>]| rows.iter().map(Vec::len).collect::<Vec<_>>();
            assert_eq!(widths(&back), widths(&rows), "seed {seed}: {file:?}");
            back.concat()
        });
        let cx = &mut angort.context();
        for ((cell, guess), text) in rows.concat().iter().zip(guessed).zip(texts) {
            let is_plain =
                |cell: &str| !cell.is_empty() && cell.trim() == cell && !cell.contains('\r');
            // Text comes back exactly with the settings, and without them unless it is guessed at.
            if cell.as_str().is_some() {
                assert_eq!(text.as_str(), cell.as_str(), "seed {seed}: {file:?}");
            }
            if cell.as_str().is_none_or(|cell| is_plain(cell) && guess.as_f64().is_none()) {
                assert_eq!(exactly(cx, &guess), exactly(cx, cell), "seed {seed}: {file:?}");
            }
        }
    }
    angort.run("?Path io$remove").unwrap();
}

#[test]
fn a_guess_that_may_lose_data_is_warned_of_once() {
    for (settings, column, warning) in [
        ("", "08123\n09", "read 08123 as a number, without its leading zeros,"),
        ("", "+441970", "read +441970 as a number, without its sign,"),
        ("", "12E3\nbolt\nnut", "read 12E3 as a number among words"),
        ("", "sup\ninf\nnan", "read inf as a number among words"),
        ("", "\"inf\"", "read \"inf\" as a number"),
        ("", "a\n\"\"", "read \"\" as none"),
        ("", "\"1,400\"", "kept \"1,400\" as text"),
        ("", "\" a\"", "removed spaces from inside quotes"),
        ("", "0\n0.5\n+1.5\n1e-9\nn/a", ""),
        ("", "12E3\ninf", ""),
        ("`types 'i'", "08123", ""),
        ("`bycolumn 1", "08123\n12E3\nbolt", ""),
        ("`trim 1", "\" a\"", ""),
    ] {
        let (mut angort, warnings) = interpreter();
        angort.context().set_global("Text", format!("code\n{column}")).unwrap();
        angort.run(&format!("?Path io$remove [% {settings}] csv$make ?Text csv$parse")).unwrap();
        let found = warnings.text();
        if warning.is_empty() {
            assert_eq!(found, "");
            continue;
        }
        let start = format!("warning: csv {warning} in column \"code\"\nhelp: give csv$make `t");
        assert!(found.starts_with(&start) && found.lines().count() == 2, "{found}");
    }
}

#[test]
fn a_json_number_that_is_rounded_is_named() {
    let (mut angort, warnings) = interpreter();
    angort.run("?Path io$remove '[9223372036854775807, 1e30]' json$fromstring").unwrap();
    assert_eq!(warnings.text(), "");
    angort.run("'[18446744073709551615, -99999999999999999999]' json$fromstring").unwrap();
    assert!(warnings.text().starts_with("warning: json rounded 18446744073709551615 in the text"));
    assert_eq!(warnings.text().lines().count(), 2);
}
