//! What the three commands have alike: the debugger, the prompt and the sandbox.

use crate::pty::{CTRL_C, CTRL_D, Terminal};
use crate::workplace::{ANGORT, LISTACK, OFORTH, Ran, Workplace, assert_mentions};

const DEBUG: &str = "debug> ";

/// The same programs and phrases in one language. A program has its lines in the same places.
struct Language {
    command: &'static str,
    file: &'static str,
    prompt: &'static str,
    /// Pushes 7 and stops. Then `total` sums the `square` of 1, 2 and 3, and that is printed.
    squares: &'static str,
    /// Over the parameter of `square`: its double, and whether it is 3.
    doubled: &'static str,
    is_three: &'static str,
    parameter: &'static str,
    /// Defines `ratio`, of `a` and `b`, and `mean`, which gives it 6 and 0.
    ratio: &'static str,
    sum_of_parameters: &'static str,
    /// Prints "started" from `spin`, which never ends.
    spin: &'static str,
    print: &'static str,
    /// Would drop a value, if it could be compiled.
    bad_line: &'static str,
    keyword: &'static str,
    /// Of a library that is not loaded, or else of the language.
    rare_word: &'static str,
    /// The start of a line that loads a library, and the rest of that library's name.
    library: (&'static str, &'static str),
    /// Makes the file `made.txt`.
    writes_file: &'static str,
}

const LANGUAGES: [Language; 3] = [
    Language {
        command: ANGORT,
        file: "a.ang",
        prompt: " > ",
        squares: ":square |n:|\n    ?n ?n *\n;\n:total |count:|\n    0 ?count each {\n        \
            i 1 + square\n        +\n    }\n;\n7 brk\n3 total\n. quit\n",
        doubled: "?n 2 *",
        is_three: "?n 3 =",
        parameter: "n",
        ratio: ":ratio |a,b:| ?a ?b / ; :mean 6 0 ratio 1 + ;",
        sum_of_parameters: "?a ?b +",
        spin: ":spin 'started' . {} ; spin",
        print: ".",
        bad_line: "drop nonesuch",
        keyword: "ifleave",
        rare_word: "io$listdir",
        library: ("`vecto", "r2d"),
        writes_file: "'made.txt' redir",
    },
    Language {
        command: OFORTH,
        file: "a.of",
        prompt: "\n> ",
        squares: ": square( n )\n    n n *\n;\n: total( count ) | i |\n    0 count loop: i [\n        \
            i square\n        +\n    ]\n;\n7 brk\n3 total\n.cr\n",
        doubled: "n 2 *",
        is_three: "n 3 ==",
        parameter: "n",
        ratio: ": ratio( a, b ) a b / ; : mean 6 0 ratio 1 + ;",
        sum_of_parameters: "a b +",
        spin: ": spin \"started\" .cr while ( true ) [ ] ; spin",
        print: ".cr",
        bad_line: "drop nonesuch",
        keyword: "ifTrue:",
        rare_word: "TCPSocket",
        library: ("import: quickso", "rt"),
        writes_file: "\"made.txt\" File new open( File.WRITE )",
    },
    Language {
        command: LISTACK,
        file: "a.ls",
        prompt: ">>> ",
        squares: "def: 'square' [Int] {\n    -1 |> a * a <|\n}\ndef: 'total' [Int] {\n    \
            1 swap .range 0 swap each {\n        .square\n        .+\n    }\n}\n7 brk\n3 .total\nprintln\n",
        doubled: "a * 2",
        is_three: "dup = 3",
        parameter: "a",
        ratio: "def: 'ratio' [Int Int] {-2 |> a / b <|} def: 'mean' [] {6 ratio 0 drop 1}",
        sum_of_parameters: "a + b",
        spin: "def: 'spin' [] {'started' println {true} {1 drop} .while 1} spin",
        print: "println",
        bad_line: "drop ]",
        keyword: "while",
        rare_word: "def_sugar",
        library: ("import: \"geome", "try"),
        writes_file: "'made.txt' 'text' .write_file",
    },
];

/// A command at a terminal, in a folder of its own.
struct Session {
    terminal: Terminal,
    language: &'static Language,
    _place: Workplace,
}

impl Language {
    fn start(&'static self, arguments: &[&str], script: &str) -> Session {
        let place =
            Workplace::new(&[(self.file, script), ("geometry.ls", ""), ("wheels/day one", "")]);
        let terminal = Terminal::start(place.command(self.command, arguments));
        Session { terminal, language: self, _place: place }
    }

    fn at_prompt(&'static self) -> Session {
        let mut session = self.start(&[], "");
        session.terminal.expect(self.prompt);
        session
    }

    fn stopped(&'static self, tier: &str) -> Session {
        let mut session = self.start(&[tier, self.file], self.squares);
        let place = format!("Paused in the top level at {}:1", self.file);
        assert_mentions(&session.terminal.expect(DEBUG), &[&place]);
        session
    }
}

impl Session {
    /// Gives the debugger a command, and checks its reply, in which `FILE` is the program's.
    #[track_caller]
    fn debug(&mut self, command: &str, reply: &str) {
        let reply = reply.replace("FILE", self.language.file);
        assert_mentions(&self.terminal.ask(command, DEBUG), &[&reply]);
    }

    #[track_caller]
    fn enter(&mut self, line: &str) -> String {
        // The end of the line that was typed may be all that comes before the prompt.
        self.terminal.press(line).press("\r").expect(line.rsplit('\t').next().unwrap());
        self.terminal.expect(self.language.prompt)
    }
}

#[test]
fn a_breakpoint_shows_calls_and_locals_on_every_tier() {
    for language in &LANGUAGES {
        for tier in ["--no-jit", "--jit-always"] {
            let mut session = language.stopped(tier);
            session.debug("break square", "Breakpoint 1 is at the word square.\n");
            session.debug("continue", "Breakpoint 1 in square at FILE:");
            session.debug("continue", "Breakpoint 1 in square at FILE:");
            session.debug("backtrace", "1 total at FILE:6:");
            session.debug("backtrace", "2 the top level at FILE:11:");
            session.debug("stack", "  7\n");
            session.debug("delete 1", "deleted");
            session.terminal.ask("continue", "14");
            assert_eq!(session.terminal.status(), Some(0));
        }
    }
}

#[test]
fn steps_go_into_over_and_out_of_calls() {
    for language in &LANGUAGES {
        let mut session = language.stopped("--no-jit");
        session.debug("break 6", "Breakpoint 1 is at FILE:6.");
        session.debug("continue", "Breakpoint 1 in total at FILE:6:");
        session.debug("next", "in total at FILE:7:");
        session.debug("continue", "Breakpoint 1 in total at FILE:6:");
        session.debug("delete", "deleted");
        session.debug("step", "in square at FILE:");
        session.debug("finish", "in total at FILE:7:");
        session.debug("stack", "  0  4\n  1  1\n");
        session.debug("finish", "in the top level at FILE:1");
    }
}

#[test]
fn a_condition_chooses_among_the_calls() {
    for language in &LANGUAGES {
        let mut session = language.stopped("--no-jit");
        session.debug(&format!("break square if {}", language.is_three), language.is_three);
        session.debug("continue", "Breakpoint 1 in square");
        // Listack binds its letters in the body.
        while language.command == LISTACK && !session.terminal.ask("locals", DEBUG).contains("a =")
        {
            session.debug("stepi", "in square");
        }
        session.debug("locals", &format!("  {} = 3\n", language.parameter));
        session.debug(&format!("print {}", language.doubled), "6\n");
        session.terminal.ask("continue", "14");
    }
}

#[test]
fn a_condition_that_fails_stops_and_says_why() {
    for language in &LANGUAGES {
        let mut session = language.stopped("--no-jit");
        session.debug("break square if nonesuch", "Breakpoint 1");
        let reply = session.terminal.ask("continue", DEBUG);
        assert_mentions(&reply, &["nonesuch", "Breakpoint 1 in square"]);
        session.debug("condition 1", "Breakpoint 1 is at the word square.\n");
        session.debug("condition 2 x", "no breakpoint 2");
        session.debug("break square when x", "break WHERE if CODE");
        assert!(!session.terminal.ask("continue", DEBUG).contains("nonesuch"));
        session.debug("delete", "deleted");
        session.terminal.ask("continue", "14");
        assert_eq!(
            session.terminal.status(),
            Some(0),
            "the debugger's errors are not the program's"
        );
    }
}

#[test]
fn brk_after_an_error_shows_the_failed_call() {
    for language in &LANGUAGES {
        let mut session = language.at_prompt();
        session.enter(language.ratio);
        let report = session.enter("mean");
        assert_mentions(&report, &["in ratio at", "in mean at", "  a = 6\n  b = 0\n", "Type brk"]);
        session.debug("brk", "Failed in ratio at <stdin>:1:");
        session.debug("backtrace", "1 mean at <stdin>:1:");
        session.debug(&format!("print {}", language.sum_of_parameters), "6\n");
        session.debug("step", "cannot go on");
        session.enter("continue");
        session.debug("brk", "Paused");
    }
}

#[test]
fn with_the_flag_an_error_opens_the_debugger_and_still_fails() {
    for language in &LANGUAGES {
        let place = Workplace::new(&[(language.file, &format!("{}\nmean\n", language.ratio))]);
        let mut command = place.command(language.command, &["-b", language.file]);
        let ran = Ran::fed(&mut command, "locals\nterminate\n").fails(1, "Failed in ratio");
        assert_mentions(&ran.errors, &["  a = 6\n  b = 0\n"]);
    }
}

#[test]
fn with_the_flag_ctrl_c_pauses() {
    for language in &LANGUAGES {
        let mut session = language.start(&["-b", language.file], language.spin);
        session.terminal.expect("started");
        assert_mentions(&session.terminal.press(CTRL_C).expect(DEBUG), &["Paused in spin at"]);
        assert_eq!(session.terminal.press("terminate\r").status(), Some(0));
    }
}

#[test]
fn without_a_terminal_brk_needs_the_flag() {
    for language in &LANGUAGES {
        let place = Workplace::new(&[(language.file, language.squares)]);
        let command =
            |flags: &[&str]| place.command(language.command, &[flags, &[language.file]].concat());
        assert_eq!(Ran::from(&mut command(&[])).ok().trim(), "14");
        assert_eq!(
            Ran::fed(&mut command(&["-b"]), "stack\n").fails(0, "  0  7\n").output.trim(),
            "14"
        );
    }
}

#[test]
fn help_needs_no_argument_and_knows_more_than_what_is_loaded() {
    for language in &LANGUAGES {
        let mut session = language.at_prompt();
        assert_mentions(&session.enter("help"), &["??name", "Ctrl-D"]);
        assert_mentions(&session.enter("??dup"), &["dup: (", "example:"]);
        for name in [language.keyword, language.rare_word] {
            let help = session.enter(&format!("??{name}"));
            assert!(help.contains(&format!("{name}: ")) && !help.contains("no such"), "{help}");
        }
        assert_mentions(&session.enter("??swpa"), &["did you mean 'swap'?"]);
        assert_eq!(session.terminal.press(CTRL_D).status(), Some(0));
    }
}

#[test]
fn a_programs_own_help_wins() {
    let place = Workplace::new(&[]);
    for (command, definition) in [(ANGORT, ":help 42 . ;"), (OFORTH, ": help 42 . ;")] {
        let ran = Ran::fed(&mut place.command(command, &[]), format!("{definition}\nhelp\n"));
        assert_eq!(ran.ok().trim(), "42");
    }
}

#[test]
fn tab_completes_files_and_libraries() {
    for language in &LANGUAGES {
        let mut session = language.at_prompt();
        let printed = session.enter(&format!("\"whe\t\t\" {}", language.print));
        assert_mentions(&printed, &["\nwheels/day one"]);
        let (start, rest) = language.library;
        session.terminal.press(start).press("\t").expect(rest);
    }
}

#[test]
fn a_line_that_does_not_compile_leaves_the_stack() {
    for language in &LANGUAGES {
        let mut session = language.at_prompt();
        session.enter("41 42");
        assert_mentions(&session.enter(language.bad_line), &["error"]);
        assert_mentions(&session.enter(language.print), &["\n42"]);
    }
}

#[test]
fn the_sandbox_keeps_a_script_from_the_files() {
    for language in &LANGUAGES {
        let place = Workplace::new(&[(language.file, language.writes_file)]);
        Ran::from(&mut place.command(language.command, &["--sandbox", language.file]))
            .fails(1, "sandbox");
        assert!(!place.path("made.txt").exists());
        Ran::from(&mut place.command(language.command, &[language.file])).ok();
        assert!(place.path("made.txt").exists());
    }
}

#[test]
fn the_sandbox_lets_a_script_read_standard_input_and_has_a_prompt() {
    for language in &LANGUAGES {
        let place = Workplace::new(&[]);
        let mut command = place.command(language.command, &["--sandbox"]);
        assert_eq!(Ran::fed(&mut command, format!("42 {}\n", language.print)).ok().trim(), "42");
        let mut session = language.start(&["--sandbox"], "");
        session.terminal.expect(language.prompt);
        assert_mentions(&session.enter(&format!("42 {}", language.print)), &["\n42"]);
    }
}
