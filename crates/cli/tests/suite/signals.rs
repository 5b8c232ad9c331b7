//! What the commands do about signals and forks.
#![cfg(target_os = "linux")]

use crate::pty::Terminal;
use crate::workplace::{ANGORT, COMMANDS, Ran, Workplace, assert_mentions};
use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

/// Each prints, says on standard error that it is ready, and never ends.
const ENDLESS: [&str; 3] = [
    "'kept' p 'ready' errp 'late' p {}",
    "\"kept\" print System.Err \"ready\" << \"late\" print begin again",
    "'kept' print set_err: 'ready' 'late' print true while {}",
];

fn start(command: &mut Command) -> Child {
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stderr.as_mut().unwrap().read_exact(&mut [0; 5]).unwrap();
    child
}

fn send(place: &Workplace, signal: &str, pid: u32) {
    Ran::from(&mut place.command("sh", &["-c", &format!("kill -{signal} {pid}")])).ok();
}

#[test]
fn a_request_to_end_writes_the_output_and_is_then_obeyed() {
    let place = Workplace::new(&[]);
    for (command, program) in COMMANDS.into_iter().zip(ENDLESS) {
        for (name, number) in [("TERM", libc::SIGTERM), ("HUP", libc::SIGHUP)] {
            let child = start(&mut place.code(command, &[], program));
            send(&place, name, child.id());
            let ended = child.wait_with_output().unwrap();
            assert_eq!(ended.status.signal(), Some(number), "{program}");
            assert!(ended.stdout.starts_with(b"kept"), "{ended:?}");
        }
    }
}

#[test]
fn a_request_to_end_writes_the_files_and_cannot_be_caught() {
    let place = Workplace::new(&[]);
    let code =
        "'log' 'w' io$open !F 'kept' ?F io$write 'ready' errp {try {} catchall clear endtry}";
    let mut child = start(&mut place.angort(&["-lio", "-e", code]));
    send(&place, "TERM", child.id());
    assert_eq!(child.wait().unwrap().signal(), Some(libc::SIGTERM));
    assert_eq!(std::fs::read_to_string(place.path("log")).unwrap(), "kept");
}

#[test]
fn a_request_to_end_at_the_prompt_puts_the_terminal_back() {
    let place = Workplace::new(&[]);
    let script =
        "stty -g >before; sh -c 'echo $$ >pid; exec \"$0\"' \"$0\"; stty -g >after; echo ended";
    let mut terminal = Terminal::start(place.command("sh", &["-c", script, ANGORT]));
    terminal.expect("|0 > ");
    let read = |name| std::fs::read_to_string(place.path(name)).unwrap();
    send(&place, "TERM", read("pid").trim().parse().unwrap());
    terminal.expect("ended");
    assert_eq!(read("before"), read("after"));
}

#[test]
fn an_inherited_ignore_stays() {
    let place = Workplace::new(&[]);
    let script = "trap '' INT HUP; exec \"$0\" -e \"'ready' errp read p\"";
    let mut child = start(place.command("sh", &["-c", script, ANGORT]).stdin(Stdio::piped()));
    send(&place, "INT", child.id());
    send(&place, "HUP", child.id());
    std::io::Write::write_all(&mut child.stdin.take().unwrap(), b"alive\n").unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &ended.stdout[..]), (Some(0), &b"alive"[..]));
}

#[test]
fn a_forked_child_keeps_the_time_limit() {
    // The output is read to its end, which comes when the child's does.
    let code = "sys$fork if quit then {}";
    let ran = Workplace::new(&[]).run(&["--timeout=0.3", "-lsys", "-e", code]);
    assert_mentions(&ran.errors, &["time limit of 0.3 s"]);
}

#[test]
#[cfg(feature = "native")]
fn a_forked_child_gets_machine_code() {
    let place = Workplace::new(&[]);
    let code = ":warm 5000 each {} ; :spin {} ; warm sys$fork dup if . else spin then";
    let mut command = place.angort(&["--jit-log", "--timeout=60", "-lsys", "-e", code]);
    let mut parent = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let lines = |stream: Box<dyn Read>| std::io::BufRead::lines(std::io::BufReader::new(stream));
    let pid = lines(Box::new(parent.stdout.take().unwrap())).next().unwrap().unwrap();
    let mut log = lines(Box::new(parent.stderr.take().unwrap())).map(Result::unwrap);
    let is_compiled = log.any(|line| line.contains("compiled") && line.contains("spin"));
    send(&place, "TERM", pid.parse().unwrap());
    assert!(parent.wait().unwrap().success() && is_compiled);
}
