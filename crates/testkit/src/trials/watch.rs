//! Names the program that panics or hangs.

use crate::faults::catching_panics;
use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

/// Thousands of times a program's time limit.
const HANG: Duration = Duration::from_secs(60);

/// Ends the process if it goes too long without a new program.
pub struct Watch(Sender<String>);

impl Watch {
    pub fn new() -> Watch {
        let (started, programs) = mpsc::channel();
        std::thread::spawn(move || {
            let mut running = String::new();
            loop {
                match programs.recv_timeout(HANG) {
                    Ok(program) => running = program,
                    Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => {
                        _ = writeln!(std::io::stderr(), "this program hangs:\n{running}");
                        std::process::exit(1);
                    }
                }
            }
        });
        Watch(started)
    }

    /// Does `work`, which runs `program`.
    pub fn run<R>(&self, program: &str, work: impl FnOnce() -> R) -> Result<R, String> {
        // With `--nocapture`, this names a program that ends the whole process.
        println!("{program}");
        self.0.send(program.into()).unwrap();
        catching_panics(|| Ok(work())).map_err(|panic| format!("{program}\n{panic}"))
    }
}
