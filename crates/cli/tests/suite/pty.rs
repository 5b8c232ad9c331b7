//! Drives any command through a pseudo-terminal, as someone at a keyboard would.
#![allow(unsafe_code)]

use std::ffi::CStr;
use std::fs::File;
use std::io::{Error, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::{fs::OpenOptionsExt, process::CommandExt};
use std::process::{Child, Command};
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

pub const CTRL_A: &str = "\x01";
pub const CTRL_C: &str = "\x03";
pub const CTRL_D: &str = "\x04";
pub const BACKSPACE: &str = "\x7f";
pub const UP: &str = "\x1b[A";
pub const LEFT: &str = "\x1b[D";

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    shown: Vec<u8>,
    /// How much of [`Terminal::text`] has been matched.
    matched: usize,
}

impl Terminal {
    pub fn start(command: Command) -> Terminal {
        Terminal::start_redirected(command, None)
    }

    /// With standard output sent to a file, if there is one.
    pub fn start_redirected(mut command: Command, output: Option<File>) -> Terminal {
        let (keyboard, device) = open_pair();
        let stream = || device.try_clone().unwrap();
        command.env("TERM", "xterm").stdin(stream()).stderr(stream());
        command.stdout(output.unwrap_or_else(stream));
        // Only a controlling terminal turns Ctrl-C into a signal.
        // SAFETY: both calls are safe between fork and exec.
        unsafe {
            command.pre_exec(|| {
                let has_failed = libc::setsid() < 0 || libc::ioctl(0, libc::TIOCSCTTY as _, 0) < 0;
                if has_failed { Err(Error::last_os_error()) } else { Ok(()) }
            });
        }
        let child = command.spawn().unwrap();
        let (mut reader, (sender, screen)) = (keyboard.try_clone().unwrap(), channel());
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut bytes) {
                _ = sender.send(bytes[..count].to_vec());
            }
        });
        Terminal { child, keyboard, screen, shown: Vec::new(), matched: 0 }
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    pub fn press(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits for text, and returns what came between the last match and it.
    #[track_caller]
    pub fn expect(&mut self, wanted: &str) -> String {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let text = self.text();
            if let Some((before, _)) = text[self.matched..].split_once(wanted) {
                self.matched += before.len() + wanted.len();
                return before.into();
            }
            assert!(self.receive(deadline), "it ended without showing {wanted:?}:\n{text}");
        }
    }

    /// Enters a line, and returns what is shown between it and `prompt`.
    #[track_caller]
    pub fn ask(&mut self, line: &str, prompt: &str) -> String {
        self.press(line).press("\r").expect("\n");
        self.expect(prompt)
    }

    /// Waits for the command to end, and gives its exit status.
    #[track_caller]
    pub fn status(&mut self) -> Option<i32> {
        let deadline = Instant::now() + PATIENCE;
        while self.receive(deadline) {}
        self.child.wait().unwrap().code()
    }

    /// Everything so far, escape sequences included.
    pub fn raw_text(&self) -> String {
        // The last character may not have arrived whole.
        self.shown.utf8_chunks().map(|chunk| chunk.valid()).collect()
    }

    /// Everything so far, without escape sequences and carriage returns.
    pub fn text(&self) -> String {
        let raw = self.raw_text().replace('\r', "");
        let mut parts = raw.split('\x1b');
        let first = parts.next();
        let after_sequences =
            parts.filter_map(|part| Some(part.split_once(|c: char| c.is_ascii_alphabetic())?.1));
        first.into_iter().chain(after_sequences).collect()
    }

    /// False once the command has closed the terminal.
    #[track_caller]
    fn receive(&mut self, deadline: Instant) -> bool {
        match self.screen.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(bytes) => self.shown.extend(bytes),
            Err(RecvTimeoutError::Disconnected) => return false,
            Err(RecvTimeoutError::Timeout) => panic!("it hangs, having shown:\n{}", self.text()),
        }
        true
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Unlike those from `openpty`, these files do not leak into other tests' children.
fn open_pair() -> (File, File) {
    static NAMING: Mutex<()> = Mutex::new(());
    let open = |path: &str| {
        File::options().read(true).write(true).custom_flags(libc::O_NOCTTY).open(path).unwrap()
    };
    let (keyboard, _exclusive) = (open("/dev/ptmx"), NAMING.lock());
    let descriptor = keyboard.as_raw_fd();
    // SAFETY: the descriptor is open, and the lock keeps the name valid while it is used.
    let name = unsafe {
        assert!(libc::grantpt(descriptor) == 0 && libc::unlockpt(descriptor) == 0);
        CStr::from_ptr(libc::ptsname(descriptor).as_ref().unwrap())
    };
    let device = open(name.to_str().unwrap());
    let size = libc::winsize { ws_row: 50, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: this request reads one `winsize`.
    assert_eq!(unsafe { libc::ioctl(device.as_raw_fd(), libc::TIOCSWINSZ, &size) }, 0);
    (keyboard, device)
}
