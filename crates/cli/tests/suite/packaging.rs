//! The man pages and shell completions that `scripts/describe` makes from each command's help.

use crate::workplace::{COMMANDS, OFORTH, Ran, Workplace, assert_mentions};
use angort_testkit::repository;

fn describe(format: &str, command: &str) -> String {
    let script = repository().join("scripts/describe");
    Ran::from(&mut Workplace::new(&[]).command(script.to_str().unwrap(), &[format, command])).ok()
}

fn help(command: &str) -> String {
    Ran::from(&mut Workplace::new(&[]).command(command, &["--help"])).ok()
}

#[test]
fn the_man_page_has_all_of_the_help() {
    for command in COMMANDS {
        let page = describe("man", command).replace("\\-", "-").replace("\\(dq", "\"");
        let help = help(command).replace("Usage:", "");
        let phrases: Vec<_> =
            help.lines().flat_map(|line| line.split("  ")).map(str::trim).collect();
        assert_mentions(&page, &phrases);
    }
}

#[test]
fn every_shell_completes_every_option() {
    for command in COMMANDS {
        let [bash, zsh, fish] = ["bash", "zsh", "fish"].map(|shell| describe(shell, command));
        let help = help(command);
        let options =
            help.lines().filter(|line| line.starts_with("  -") && !line.starts_with("  -- "));
        for (spelling, meaning) in options.map(|line| line.trim().split_once("  ").unwrap()) {
            let mut offered = bash.split('\'').filter(|name| name.starts_with('-'));
            assert!(offered.any(|name| spelling.starts_with(name)), "{spelling} in {bash}");
            let meaning = meaning.trim().replace('\'', "'\\''");
            [&zsh, &fish].into_iter().for_each(|script| assert_mentions(script, &[&meaning]));
        }
    }
}

#[test]
fn bash_offers_the_options_that_match() {
    let script = describe("bash", OFORTH) + "_oforth oforth --t; echo \"${COMPREPLY[*]}\"";
    let ran = Ran::from(&mut Workplace::new(&[]).command("bash", &["-c", &script]));
    assert_eq!(ran.ok(), "--t --timeout\n");
}
