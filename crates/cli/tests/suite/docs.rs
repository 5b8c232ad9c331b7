//! The examples in the docs that need a shell, files or a terminal. `scripts` runs the others.

use crate::pty::Terminal;
use crate::workplace::{ANGORT, OFORTH, Ran, Workplace};
use angort_testkit::repository;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

/// The first fenced block of a page that holds `text`.
fn block(page: &str, text: &str) -> String {
    let page = std::fs::read_to_string(repository().join("docs").join(page)).unwrap();
    let found = page.split("```").skip(1).step_by(2).find(|block| block.contains(text));
    found.unwrap_or_else(|| panic!("no example has {text:?}")).split_once('\n').unwrap().1.into()
}

/// Runs shell commands with the built commands on the path.
fn shell(place: &Workplace, script: &str) -> Ran {
    let built = Path::new(ANGORT).parent().unwrap().display();
    let path = format!("{built}:{}", std::env::var("PATH").unwrap());
    Ran::from(place.command("sh", &["-ec", script]).env("PATH", path))
}

/// Types what follows each prompt in a transcript, and waits for each of the other lines.
fn replay(terminal: &mut Terminal, transcript: &str) {
    for line in transcript.lines().filter(|line| !line.starts_with("$ ")) {
        let prompt_length = match line.as_bytes() {
            [b'0'..=b'9', b'|', b'0'..=b'9', b' ', ..] => Some("1|0 > ".len()),
            _ => line.starts_with("debug> ").then_some("debug> ".len()),
        };
        let (shown, typed) = line.split_at(prompt_length.unwrap_or(line.len()));
        terminal.expect(shown);
        if !typed.is_empty() {
            terminal.press(typed).press("\r").expect("\n");
        }
    }
}

const PLAN: (&str, &str) = ("plan.ang", ":ratio |a,b:| ?a ?b / ;\n6 0 ratio .\n");

#[test]
fn the_files_of_the_tutorial() {
    let block = |text| block("tutorial.md", text);
    let whole = block("--LOG");
    let (log, rest) = whole["--LOG\n".len()..].split_once("--LOG\n").unwrap();
    let (words, wanted) = rest.split_once('\n').unwrap().1.split_once("lines summarise\n").unwrap();
    let place = Workplace::new(&[
        ("hello.ang", &block("Hello, world")),
        ("summary.ang", &(words.to_owned() + &block(":readlines"))),
        ("sensors.log", log),
    ]);
    assert_eq!(shell(&place, &block("angort hello.ang")).ok(), "Hello, world\n");
    assert_eq!(shell(&place, &block("angort summary.ang")).ok(), wanted.replace("#> ", ""));
}

#[test]
fn the_page_on_the_command() {
    let block = |text| block("command.md", text);
    let place = Workplace::new(&[("numbers.txt", "1\n2\n"), ("greet", &block("#!")), PLAN]);
    assert_eq!(shell(&place, &block("sqrt")).ok(), "1.414214\n1\n3\n");
    std::fs::set_permissions(place.path("greet"), PermissionsExt::from_mode(0o755)).unwrap();
    assert_eq!(shell(&place, "./greet Jo").ok(), "hello, Jo\n");
    assert_eq!(place.run(&["plan.ang"]).errors, block("error["));
    replay(&mut place.terminal(&[]), &block(":times"));
}

#[test]
fn the_page_on_the_debugger() {
    let total = ":square |n:|\n    ?n ?n *\n;\n:total |count:sum|\n    0 !sum\n    ?count each {\n        \
        i square ?sum + !sum\n    }\n    ?sum\n;\nbrk\n3 total .\n";
    let place = Workplace::new(&[("total.ang", total), PLAN]);
    replay(&mut place.terminal(&["total.ang"]), &block("debugger.md", "total.ang"));
    replay(&mut place.terminal(&["plan.ang"]), &block("debugger.md", "plan.ang"));
}

#[test]
fn extending_the_search_path() {
    let place = Workplace::new(&[("scripts/drive.ang", "package drive\n:go 'going' . ;")]);
    let script = block("language.md", "?searchpath").replace("/opt/rover/", "") + "go";
    assert_eq!(place.run(&["-e", &script]).ok(), "going\n");
}

#[test]
fn building_and_loading_a_plugin() {
    let place = Workplace::new(&[]);
    for folder in ["include", "examples"] {
        symlink(repository().join(folder), place.path(folder)).unwrap();
    }
    assert_eq!(shell(&place, &block("plugins.md", "-o hello.angso")).ok(), "Hello, Jo!\n");
}

#[test]
fn files_in_oforth() {
    let place = Workplace::new(&[("files.of", &block("oforth/guide.md", "out.txt"))]);
    assert_eq!(Ran::from(&mut place.command(OFORTH, &["files.of"])).ok(), "[6] ");
}
