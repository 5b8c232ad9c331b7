//! The programs and one-line checks in `tests/listack`, and the guide's examples.

use crate::runner::{self, ALL, Mode, assert_no_faults, expect, files};

#[test]
fn each_program_prints_what_its_out_file_has() {
    let programs =
        files("tests/listack/cases", "ls").into_iter().chain(files("tests/listack", "ls"));
    assert_no_faults(programs.map(|(path, source)| {
        let name = path.to_str().unwrap();
        let expected = std::fs::read_to_string(path.with_extension("out")).unwrap();
        runner::run_in(ALL, name, &format!("def: 'main' [] {{{source}\n}} main"))?;
        let outcome = runner::run_in(ALL, name, &source)?;
        expect(name, &outcome.messages().join("\n"), "")?;
        expect(name, &outcome.output, &expected)
    }));
}

/// A check is `code ==> result`, and then ` !! message` for each error.
fn check(line: &str) -> Result<(), String> {
    let (code, expected) =
        line.split_once(" ==>").ok_or_else(|| format!("{line}\nhas no result"))?;
    let outcome = runner::run_both_ways(code)?;
    let messages = outcome.messages().into_iter().map(|message| format!(" !! {message}"));
    expect(code, (outcome.brief() + &messages.collect::<String>()).trim(), expected.trim())
}

#[test]
fn each_check_holds() {
    let files = files("tests/listack/checks", "txt");
    let lines = files.iter().flat_map(|(_, text)| text.lines());
    assert_no_faults(lines.filter(|line| !line.is_empty() && !line.starts_with("# ")).map(check));
}

/// A `listack` block prints the `output` block that follows it.
#[test]
fn the_guide_prints_what_it_says() {
    let guide =
        std::fs::read_to_string(runner::repository().join("docs/listack/guide.md")).unwrap();
    let blocks: Vec<_> = guide.split("\n```").skip(1).step_by(2).collect();
    let examples =
        blocks.windows(2).filter_map(|pair| Some((pair[0].strip_prefix("listack\n")?, pair[1])));
    let results: Vec<_> = examples
        .map(|(code, next)| {
            let output = runner::run_in(ALL, "example", code)?.output;
            let lines: Vec<_> = output.lines().map(str::trim_end).collect();
            expect(code, &format!("output\n{}", lines.join("\n")), next)
        })
        .collect();
    assert_eq!(results.len(), guide.matches("```listack").count());
    assert_no_faults(results);
}

#[test]
fn an_error_in_compiled_code_is_shown_at_its_word() {
    let source = "def: 'half' [Int] {\n  1 swap // 0 swap }\n6 half";
    let outcome = runner::run_in(ALL, "halves.ls", source).unwrap();
    assert!(
        outcome.errors.contains("halves.ls:2:10") && outcome.errors.contains("^^\n"),
        "{}",
        outcome.errors
    );
    assert_eq!(outcome.brief(), "none 1");
}

#[test]
fn input_comes_by_lines_and_by_characters() {
    let (mut listack, ..) = runner::interpreter(&Mode::Compiled.options());
    listack.vm().console.set_input(Box::new(&b"\xc3\xa9\xc3xone\r\ntwo"[..]));
    listack
        .run("input", "get_char get_char get_char_silent get_line get_line_silent get_line")
        .unwrap();
    assert_eq!(listack.stack().unwrap(), ["`é", "`\u{fffd}", "`x", "\"one\"", "\"two\"", "none"]);
}

#[test]
fn piped_lines_are_one_program() {
    let (mut listack, output, _) = runner::interpreter(&Mode::Compiled.options());
    let lines = "def: 'add' [Int Int]\n{.+\n}\n1 add\n2 println\n5 3 -\n";
    listack.vm().console.set_input(Box::new(lines.as_bytes()));
    angort_repl::run(&mut listack, &[], &Default::default()).unwrap();
    assert_eq!((output.text(), listack.stack().unwrap()), ("3\n".into(), vec!["2".into()]));
}
