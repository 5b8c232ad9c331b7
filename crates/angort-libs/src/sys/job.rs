//! Other programs, with their failures as Angort's exceptions.

use crate::files;
use crate::waiting::{self, failure};
use angort::{Context, Error, Result};
use angort_frontend::files::Failure;
use angort_frontend::process::{EXIT_CHECK, Job, Outcome, status_number};
use rustix::process::{Pid, WaitOptions};
use std::io::ErrorKind;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

/// A job in the environment that `setenv` has made.
pub fn new(cx: &mut Context, program: &str, arguments: &[String]) -> Result<Job> {
    let mut job = Job::new(cx.vm(), program, arguments).map_err(files::exception)?;
    for (name, value) in cx.environment_changes() {
        job.set_variable(name, value);
    }
    Ok(job)
}

pub fn run(cx: &mut Context, job: Job) -> Result<Outcome> {
    job.run(cx.vm()).map_err(|failure| match failure {
        Failure::Refused(refusal) => {
            let is_late = refusal.cause.kind() == ErrorKind::TimedOut;
            let name = if is_late { "ex$timeout" } else { "ex$failed" };
            Error::new(name, refusal.message_with_number())
        }
        other => files::exception(other),
    })
}

pub fn wait_for(cx: &mut Context, pid: Pid) -> Result<Option<i32>> {
    waiting::until(cx, None, |_, _| {
        std::thread::sleep(EXIT_CHECK);
        let ended = rustix::process::waitpid(Some(pid), WaitOptions::NOHANG);
        let ended = ended.map_err(|error| failure(&format!("wait for process {pid}"), error))?;
        Ok(ended.map(|(_, status)| status_number(ExitStatus::from_raw(status.as_raw()))))
    })
}
