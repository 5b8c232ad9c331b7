//! Output is written, or its loss is an error, however a program ends.
#![cfg(target_os = "linux")]

use crate::workplace::{ANGORT, COMMANDS, LISTACK, OFORTH, Ran, Workplace};
use std::fs::File;
use std::io::Read;
use std::process::Stdio;

/// How to print, and to end: normally, on request, and by an error.
const PRINTERS: [(&str, &str, [&str; 3]); 3] = [
    (ANGORT, "1 p", ["", "quit", "1 0 /"]),
    (OFORTH, "1 print", ["", "bye", "1 0 /"]),
    (LISTACK, "1 print", ["", "quit", "fail"]),
];

/// Each leaves `PATH` open, with `kept` in its buffer. Listack has no files.
const WRITERS: [(&str, &str); 2] = [
    (ANGORT, "`io library drop\n'PATH' 'w' io$open dup 'kept' swap io$write"),
    (OFORTH, "\"PATH\" File new dup open( File.WRITE ) \"kept\" <<"),
];

fn full() -> File {
    File::options().write(true).open("/dev/full").unwrap()
}

#[test]
fn standard_output_is_written_or_its_loss_reported() {
    for (command, print, endings) in PRINTERS {
        for ending in endings {
            let place = Workplace::new(&[]);
            let mut command = place.code(command, &[], &format!("{print} {ending}"));
            assert_eq!(Ran::from(&mut command).output, "1");
            Ran::from(command.stdout(full())).fails(1, "cannot write output");
        }
    }
}

#[test]
fn an_open_file_is_written_or_its_loss_reported() {
    for ((command, write), (.., endings)) in WRITERS.into_iter().zip(PRINTERS) {
        for ending in endings.into_iter().chain(["drop"]) {
            let place = Workplace::new(&[]);
            let run = |path| {
                let code = format!("{} {ending}", write.replace("PATH", path));
                Ran::from(&mut place.code(command, &[], &code))
            };
            run("log");
            assert_eq!(std::fs::read_to_string(place.path("log")).unwrap(), "kept", "{ending}");
            run("/dev/full").fails(1, "cannot write to /dev/full");
        }
    }
}

#[test]
fn ctrl_c_ends_a_program_and_writes_its_files() {
    // Each says on standard error when it is ready.
    let programs = [
        format!("{} 'ready' errp {{}}", WRITERS[0].1),
        format!("{} System.Err \"ready\" << begin again", WRITERS[1].1),
        "set_err: 'ready' true while {}".into(),
    ];
    for (command, program) in COMMANDS.into_iter().zip(programs) {
        let place = Workplace::new(&[]);
        let mut child = place.code(command, &[], &program);
        let mut child = child.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
        child.stderr.as_mut().unwrap().read_exact(&mut [0; 5]).unwrap();
        let kill = format!("kill -INT {}", child.id());
        Ran::from(&mut place.command("sh", &["-c", &kill])).ok();
        assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130), "{program}");
        if command != LISTACK {
            assert_eq!(std::fs::read_to_string(place.path("PATH")).unwrap(), "kept");
        }
    }
}

#[test]
fn a_closed_pipe_or_a_full_disk_ends_an_endless_printer() {
    let printers = ["{1 .}", "begin 1 . again", "true while {1 println}"];
    for (command, printer) in COMMANDS.into_iter().zip(printers) {
        let place = Workplace::new(&[]);
        let mut command = place.code(command, &[], printer);
        Ran::from(command.stdout(full())).fails(1, "cannot write output");
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(141), &[][..]), "{printer}");
    }
}

#[test]
fn an_endless_line_of_input_meets_the_memory_limit() {
    for (command, read) in [(ANGORT, "read"), (LISTACK, "get_line")] {
        let place = Workplace::new(&[]);
        let mut command = place.code(command, &["--max-memory=2"], read);
        Ran::from(command.stdin(File::open("/dev/zero").unwrap())).fails(1, "memory limit");
    }
}

#[test]
fn a_csv_header_of_only_numbers_gets_a_warning_unless_it_is_expected() {
    for (settings, header, warns) in
        [("[%]", "1,2.5", true), ("[% `nohead 0]", "1,2.5", false), ("[%]", "site,2024", false)]
    {
        let code = format!("{settings} csv$make \"{header}\\n3,4\" csv$parse len .");
        let ran = Workplace::new(&[]).run(&["-lcsv", "-e", &code]);
        assert_eq!((&*ran.output, ran.errors.contains("only numbers")), ("1\n", warns), "{code}");
    }
}
