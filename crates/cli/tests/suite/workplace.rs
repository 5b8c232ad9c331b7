//! A folder, with a home of its own, in which to run the commands.

use crate::pty::Terminal;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

pub const ANGORT: &str = env!("CARGO_BIN_EXE_angort");
pub const OFORTH: &str = env!("CARGO_BIN_EXE_oforth");
pub const LISTACK: &str = env!("CARGO_BIN_EXE_listack");
pub const COMMANDS: [&str; 3] = [ANGORT, OFORTH, LISTACK];

pub struct Workplace(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Workplace {
    pub fn new(files: &[(&str, &str)]) -> Workplace {
        let place = Workplace(tempfile::tempdir().unwrap());
        std::fs::create_dir(place.path("home")).unwrap();
        for (name, text) in files {
            std::fs::create_dir_all(place.path(name).parent().unwrap()).unwrap();
            std::fs::write(place.path(name), text).unwrap();
        }
        place
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(self.0.path()).stdin(Stdio::null());
        command.env("HOME", self.path("home")).env_remove("ANGORTPATH").env_remove("NO_COLOR");
        command
    }

    /// Any of the commands, with some code to run.
    pub fn code(&self, program: &str, options: &[&str], code: &str) -> Command {
        let mut command = self.command(program, options);
        command.args([if program == OFORTH { "--P" } else { "-e" }, code]);
        command
    }

    pub fn angort(&self, arguments: &[&str]) -> Command {
        self.command(ANGORT, arguments)
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        Ran::from(&mut self.angort(arguments))
    }

    pub fn feed(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
        Ran::fed(&mut self.angort(arguments), input)
    }

    pub fn terminal(&self, arguments: &[&str]) -> Terminal {
        Terminal::start(self.angort(arguments))
    }
}

impl From<&mut Command> for Ran {
    fn from(command: &mut Command) -> Ran {
        let (ran, text) = (command.output().unwrap(), |bytes| String::from_utf8(bytes).unwrap());
        Ran { status: ran.status.code(), output: text(ran.stdout), errors: text(ran.stderr) }
    }
}

impl Ran {
    pub fn fed(command: &mut Command, input: impl AsRef<[u8]>) -> Ran {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref()).and_then(|()| file.rewind()).unwrap();
        Ran::from(command.stdin(file))
    }

    /// The output of a run that must have gone well.
    #[track_caller]
    pub fn ok(self) -> String {
        assert!(self.status == Some(0) && self.errors.is_empty(), "{self:#?}");
        self.output
    }

    #[track_caller]
    pub fn fails(self, status: i32, cause: &str) -> Ran {
        assert!(self.status == Some(status) && self.errors.contains(cause), "{self:#?}");
        self
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "wanted {part:?} in:\n{text}");
    }
}
