use crate::{exception, interpreter};
use angort::{Interpreter, Options};
use angort_testkit::Captured;
use rustix::pty::{self, OpenptFlags};
use std::fs::File;
use std::io::{Read, Write};

/// A pseudo-terminal's path, and the device's end of it.
fn port() -> (String, File) {
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let device = pty::openpt(flags).unwrap();
    pty::grantpt(&device).and_then(|()| pty::unlockpt(&device)).unwrap();
    let path = pty::ptsname(&device, Vec::new()).unwrap().into_string().unwrap();
    (path, device.into())
}

/// An interpreter with a port open, and the device's end of it.
fn connected() -> (Interpreter, File) {
    let (path, device) = port();
    let mut angort = interpreter(Options::new());
    assert_eq!(angort.call::<i32>("serial$init", (115_200, path)).unwrap(), 1);
    (angort, device)
}

#[test]
fn every_byte_passes_unchanged_both_ways() {
    let ((mut angort, mut device), mut back) = (connected(), [0; 259]);
    let bytes: Vec<u8> = (0..=255).collect();
    device.write_all(&bytes).unwrap();
    assert!(angort.eval::<bool>("256 serial$rx serial$tx 'ok\\n' serial$write").unwrap());
    device.read_exact(&mut back).unwrap();
    assert_eq!(back[..], [&bytes[..], b"ok\n"].concat());
}

#[test]
fn a_line_that_is_not_utf8_goes_back_as_it_came() {
    let ((mut angort, mut device), mut back) = (connected(), [0; 4]);
    device.write_all(b"caf\xe9\n").unwrap();
    angort.run("serial$read serial$write").unwrap();
    device.read_exact(&mut back).unwrap();
    assert_eq!(&back, b"caf\xe9");
}

#[test]
fn a_timeout_loses_no_part_of_a_long_line() {
    let (mut angort, mut device) = connected();
    device.write_all(&[b"first\n", &[b'x'; 1000][..]].concat()).unwrap();
    assert_eq!(angort.eval::<String>("serial$read").unwrap(), "first");
    assert_eq!(angort.eval::<Option<String>>("0.01 serial$timeout serial$read").unwrap(), None);
    device.write_all(b"y\n\x01\x02").unwrap();
    let line: String = angort.eval("none serial$timeout serial$read").unwrap();
    assert_eq!(line, "x".repeat(1000) + "y");
    assert_eq!(angort.eval::<Vec<i32>>("2 serial$rx 'i' serial$parse").unwrap(), [513]);
}

#[test]
fn a_device_that_stalls_or_goes_is_an_error() {
    let (mut angort, device) = connected();
    assert_eq!(
        exception(&mut angort, "0.01 serial$timeout 'x' 9999999 * serial$write"),
        "ex$timeout"
    );
    drop(device);
    assert_eq!(exception(&mut angort, "none serial$timeout serial$read"), "ex$failed");
    assert_eq!(exception(&mut angort, "serial$close 'x' serial$write"), "ex$notready");
}

#[test]
fn the_example_in_the_docs_asks_for_a_status() {
    let page = include_str!("../../../../docs/system-libraries.md");
    let example = page.split("```").find_map(|block| block.strip_prefix("text\n`serial")).unwrap();
    let (path, mut device) = port();
    let script = format!("`serial{example}").replace("/dev/ttyUSB0", &path);
    let (mut angort, output) = (interpreter(Options::new()), Captured::default());
    angort.set_output(output.clone());
    angort.run(&script).unwrap();
    let mut asked = [0; 7];
    device.read_exact(&mut asked).unwrap();
    assert_eq!((&asked, &*output.text()), (b"status\n", "NONE\n"));
}
