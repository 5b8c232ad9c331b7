//! The words that a sandbox denies, with awkward arguments, on real files, programs and sockets.
//!
//! Nothing confines these words, so what they are given has to. The only programs are the lines of
//! `outside.txt`, each with at most one marked argument replaced by one value:
//!
//! - Any value may be taken for a path, a program or a shell command. So none may spell an absolute
//!   path, a parent folder or an expansion, and the sweep has a process of its own whose working
//!   folder, home, temporary folder and `PATH` are all in a scratch folder.
//! - Any value could be taken for a host or a port too. So those are never marked: the host is
//!   always `127.0.0.1`, and the port is 0 or one that the sweep listens on.
//! - A word that cannot be made safe in this way is excluded, beside its reason.

use super::watch::Watch;
use super::{Subject, awkward_values, effort, section};
use crate::check_each;
use crate::reference::{after_prelude, call, words};
use angort_frontend::word::Word;
use angort_frontend::{Descriptor, Jit};
use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::net::{Ipv4Addr, TcpListener, UdpSocket};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

const FILE: &str = "outside.txt";
/// Tells the child process its scratch folder.
const SCRATCH: &str = "ANGORT_SWEEP_SCRATCH";
const FOLDERS: [&str; 3] = ["bin", "tmp", "work"];
/// All that is on the `PATH`.
const COMMANDS: [(&str, &str); 2] =
    [("greet", r#"read -r line; echo hello "$@" "$line""#), ("sh", r#"exec /bin/sh "$@""#)];
/// For each marked argument.
const CASES: usize = 10;
/// Time to start a program. Nothing depends on its finishing.
const TIME_LIMIT: Duration = Duration::from_millis(30);
/// Within a string, these could lead out of the scratch folder.
const WAYS_OUT: [&str; 7] = ["\"/", "'/", "..", "~", "\"$", "'$", "${"];

/// Sweeps the words that reach outside. `test` is the full name of the test that calls this, which
/// is run again as a child process.
///
/// | Section of `outside.txt` | Entries |
/// |---|---|
/// | `prelude` | Code that runs first |
/// | `values` | More awkward values, such as paths and closed files |
/// | `calls` | Programs that must succeed as they are. Each argument between `«` and `»` is then replaced with values |
/// | `excluded` | Names, with spaces between them |
///
/// Each program finds the files `data.txt` and `folder/inner.txt`, and the command `greet`.
/// `TCP_PORT` and `UDP_PORT` stand for those of servers that send back what they get.
pub fn sweep_outside(language: &Descriptor, test: &str) {
    if let Some(scratch) = std::env::var_os(SCRATCH) {
        return sweep_in(language, Path::new(&scratch));
    }
    let scratch = tempfile::tempdir().unwrap();
    let [bin, tmp, work] = FOLDERS.map(|name| scratch.path().join(name));
    for folder in [&bin, &tmp, &work] {
        fs::create_dir(folder).unwrap();
    }
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args(["--exact", test, "--nocapture"]).current_dir(&work).stdin(Stdio::null());
    child.env_clear().env(SCRATCH, scratch.path()).env("TRIALS", effort().to_string());
    let ran = child.env("PATH", bin).env("HOME", work).env("TMPDIR", tmp).output().unwrap();
    let [output, errors] = [&ran.stdout, &ran.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let last_lines: Vec<_> = output.lines().rev().take(10).collect();
    assert!(ran.status.success(), "{errors}\nthe last output, latest first: {last_lines:#?}");
    let summary = output.lines().find(|line| line.ends_with("programs reached outside"));
    println!("{}", summary.expect("the child ran the sweep"));
    assert_eq!(scratch.path().read_dir().unwrap().count(), FOLDERS.len());
}

fn sweep_in(language: &Descriptor, scratch: &Path) {
    for (name, script) in COMMANDS {
        let path = scratch.join("bin").join(name);
        fs::write(&path, format!("#!/bin/sh\n{script}\n")).unwrap();
        fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
    }
    let servers = [Server::tcp(), Server::udp()];
    let entries = |name| -> Vec<_> {
        let fill = |line: String| servers.iter().fold(line, |line, server| server.fill(&line));
        section(language, FILE, name).into_iter().map(fill).collect()
    };
    let (prelude, calls) = (entries("prelude").join("\n"), entries("calls"));
    let values = [awkward_values(language), entries("values")].concat();
    for text in values.iter().chain(&calls).chain([&prelude]) {
        assert!(!WAYS_OUT.iter().any(|way| text.contains(way)), "{text} might lead outside");
    }
    let work = scratch.join("work");
    let open = || {
        let mut subject = Subject::unconfined(language);
        assert_eq!(subject.complaints(&prelude, Duration::MAX), "");
        subject
    };
    lay_out(&work);
    open().check_values(&values);

    // One at a time, since they share the folder.
    let (watch, mut faults, mut count) = (Watch::new(), Vec::new(), 0);
    for (seed, line) in (0..).zip(&calls) {
        let mut subject = open();
        let mut attempt = |program: &str, time_limit| {
            lay_out(&work);
            count += 1;
            watch.run(program, || subject.complaints(program, time_limit))
        };
        match attempt(&unmarked(line), Duration::MAX) {
            Ok(complaints) if complaints.is_empty() => {}
            Ok(fault) | Err(fault) => faults.push(format!("{line} must succeed:\n{fault}")),
        }
        let mut spoilt = spoilt(line, &values, seed).into_iter();
        faults.extend(spoilt.find_map(|program| attempt(&program, TIME_LIMIT).err()));
        faults.extend(watch.run(&format!("the end, after {line}"), || subject.close()).err());
    }
    assert!(faults.is_empty(), "{} failed:\n\n{}", faults.len(), faults.join("\n\n"));
    let source = [section(language, FILE, "prelude"), section(language, FILE, "calls")].concat();
    for server in servers.iter().filter(|it| source.iter().any(|line| line.contains(it.name))) {
        assert!(server.visits.try_recv().is_ok(), "nothing came to {}", server.name);
    }
    println!("\n{count} programs reached outside");
}

/// Puts the working folder back as it was at first.
fn lay_out(work: &Path) {
    for entry in work.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }.unwrap();
    }
    fs::create_dir(work.join("folder")).unwrap();
    fs::write(work.join("folder/inner.txt"), "[1]").unwrap();
    fs::write(work.join("data.txt"), "name,size\nrover,12\nbase,3.5\n").unwrap();
}

fn unmarked(line: &str) -> String {
    line.replace(['«', '»'], "")
}

/// The line with one marked argument replaced, for a sample of the values in each place.
fn spoilt(line: &str, values: &[String], seed: u64) -> Vec<String> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut programs = Vec::new();
    for (start, _) in line.match_indices('«') {
        let (_, after) = line[start..].split_once('»').expect("each « has its »");
        for value in rng.choose_multiple(values, CASES * effort()) {
            programs.push(unmarked(&format!("{} {value} {after}", &line[..start])));
        }
    }
    programs
}

/// Sends back what it gets, on loopback, until the process ends.
struct Server {
    name: &'static str,
    port: u16,
    visits: Receiver<()>,
}

impl Server {
    fn tcp() -> Server {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let (port, (visited, visits)) = (listener.local_addr().unwrap().port(), mpsc::channel());
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                _ = visited.send(());
                std::thread::spawn(move || io::copy(&mut &stream, &mut &stream));
            }
        });
        Server { name: "TCP_PORT", port, visits }
    }

    fn udp() -> Server {
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let (port, (visited, visits)) = (socket.local_addr().unwrap().port(), mpsc::channel());
        std::thread::spawn(move || {
            let mut data = [0; 1024];
            while let Ok((length, sender)) = socket.recv_from(&mut data) {
                _ = visited.send(());
                _ = socket.send_to(&data[..length], sender);
            }
        });
        Server { name: "UDP_PORT", port, visits }
    }

    fn fill(&self, line: &str) -> String {
        line.replace(self.name, &self.port.to_string())
    }
}

/// Every word that a sandbox lacks, or whose example it refuses, is in a line of `calls` or else
/// excluded. So a new word cannot miss both sweeps unnoticed.
pub fn check_outside_is_covered(language: &Descriptor) {
    let words = words(language);
    let mut subjects = [Subject::unconfined(language), Subject::sandboxed(language, Jit::Never)];
    for prelude in BTreeSet::from_iter(words.iter().map(|word| &word.prelude)) {
        for subject in &mut subjects {
            subject.complaints(prelude, Duration::MAX);
        }
    }
    let [outside, inside] = subjects.each_mut().map(|subject| &mut subject.frontend);
    let is_refused = |word: &Word| {
        let Some(example) = &word.example else { return Ok(false) };
        let program = after_prelude(word, &example.code);
        let complaints =
            Subject::sandboxed(language, Jit::Never).complaints(&program, Duration::MAX);
        Ok(complaints.contains("sandbox"))
    };
    let refusals = check_each(&words, |word| word.name.clone(), is_refused);

    let names = |section_name| -> BTreeSet<String> {
        let text = unmarked(&section(language, FILE, section_name).join(" "));
        text.split_whitespace().map(String::from).collect()
    };
    let (called, excluded) = (names("calls"), names("excluded"));
    let mut missed = BTreeSet::new();
    for (word, is_refused) in words.iter().zip(refusals) {
        let is_absent = outside.origin(&word.name).is_some() && inside.origin(&word.name).is_none();
        let is_called = called.contains(&word.name) || called.contains(call(word));
        if (is_refused || is_absent) && !is_called && !excluded.contains(&word.name) {
            missed.insert(&word.name);
        }
    }
    assert!(missed.is_empty(), "{FILE} must call or exclude these: {missed:?}");
    let is_stale =
        |name: &&String| called.contains(*name) || !words.iter().any(|it| it.name == **name);
    let stale: Vec<_> = excluded.iter().filter(is_stale).collect();
    assert!(stale.is_empty(), "these are excluded, but are called or are no words: {stale:?}");
}
