//! `sys`: this process, and other programs.

mod job;
mod unix;

use crate::bytes::texts;
use crate::record::record;
use crate::waiting::{self, failure};
use angort::{Context, Error, Hash, Library, List, Result, Value};
use angort_engine::raw_bytes;
use angort_frontend::process::{Job, Outcome};
use std::cell::Cell;
use std::os::unix::process::CommandExt;
use std::rc::Rc;

pub fn declare(lib: &mut Library) -> Result<()> {
    lib.summary("This process, and other programs.");
    declare_process(lib);
    declare_programs(lib);
    declare_forking(lib);
    Ok(())
}

fn declare_process(lib: &mut Library) {
    lib.word("sleep", "(seconds --) Waits.", waiting::sleep).example("0.001 sys$sleep", "");
    lib.word("cwd", "(-- path) The working directory.", |cx: &mut Context| {
        cx.require_access("see the working directory")?;
        let path = std::env::current_dir().map(raw_bytes::from_os);
        path.map_err(|error| failure("get the working directory", error))
    })
    .example("sys$cwd 0 1 slice .", "/");
    let help =
        "(path -- bool) Changes every thread's working directory, and tells whether it could.";
    lib.word("chdir", help, |cx: &mut Context, path: &str| {
        cx.require_access("change directory")
            .map(|()| std::env::set_current_dir(raw_bytes::to_os(path)).is_ok())
    })
    .example("'/' sys$chdir . sys$cwd .", "1\n/");
    lib.word("getpid", "(-- pid) This process's number.", |cx: &mut Context| {
        cx.require_access("see processes").map(|()| std::process::id())
    })
    .example("sys$getpid 0 > .", "1");
}

/// What the words that run programs remember.
#[derive(Default)]
struct Runner {
    status: Cell<i32>,
    is_logging: Cell<bool>,
}

impl Runner {
    fn run(&self, cx: &mut Context, job: Job) -> Result<Outcome> {
        let name = self.is_logging.get().then(|| format!("{:?}", job.command));
        let outcome = job::run(cx, job)?;
        self.status.set(outcome.status);
        if let Some(name) = name {
            let (status, bytes) = (outcome.status, outcome.output.len());
            cx.write_error(
                format!("sys: {name} gave {bytes} bytes, status {status}\n").as_bytes(),
            )?;
        }
        Ok(outcome)
    }

    fn capture(&self, cx: &mut Context, words: &List, options: &Hash) -> Result<Hash> {
        let words = texts(cx, words.iter())?;
        let Some((program, arguments)) = words.split_first() else {
            return Err(Error::new("ex$badparam", "the list must start with a program to run"));
        };
        let mut job = job::new(cx, program, arguments)?.capturing_output().capturing_errors();
        let mut is_binary = false;
        job.input = Some(Vec::new());
        for (key, value) in options.iter() {
            match cx.get::<String>(&key)?.as_str() {
                "input" => job.input = Some(crate::bytes::of(cx, &value)?),
                "timeout" => job.timeout = waiting::timeout(cx, &value)?,
                "binary" => is_binary = value.is_true(),
                "dir" => _ = job.command.current_dir(raw_bytes::to_os(&cx.get::<String>(&value)?)),
                "env" => set_variables(cx, &mut job, &value)?,
                _ => return Err(cx.wanted("the option input, timeout, binary, dir or env", &key)),
            }
        }
        let outcome = self.run(cx, job)?;
        let output = match is_binary {
            true => cx.value(outcome.output)?,
            false => crate::bytes::text(cx, &outcome.output)?,
        };
        let errors = crate::bytes::text(cx, &outcome.errors)?;
        record(cx, [("status", outcome.status.into()), ("out", output), ("err", errors)])
    }
}

fn set_variables(cx: &mut Context, job: &mut Job, variables: &Value) -> Result<()> {
    let mut bytes = 0;
    for (name, setting) in cx.get::<Hash>(variables)?.iter() {
        let setting = (!setting.is_none()).then(|| cx.to_text(&setting)).transpose()?;
        bytes += setting.as_ref().map_or(0, String::len);
        cx.check_memory(bytes)?;
        job.set_variable(&cx.get::<String>(&name)?, setting.as_deref());
    }
    Ok(())
}

fn declare_programs(lib: &mut Library) {
    let shared = Rc::new(Runner::default());
    let runner = shared.clone();
    let help = "(list -- hash) Runs a program with arguments, and no shell or input. \
        Gives its status, out and err.";
    lib.word("run", help, move |cx: &mut Context, words: List| {
        runner.capture(cx, &words, &cx.hash())
    })
    .example("['echo', 'a; b'] sys$run ?`out p", "a; b");
    let runner = shared.clone();
    let help = "(list options -- hash) As run, with a hash of input, timeout, dir, env and binary. \
        At the timeout it kills the program and throws ex$timeout.";
    lib.word("runwith", help, move |cx: &mut Context, words: List, options: Hash| {
        runner.capture(cx, &words, &options)
    })
    .example("['cat'] [% `input 'hi', `timeout 60] sys$runwith ?`out .", "hi");
    let runner = shared.clone();
    let help = "(input arguments program -- output) Passes a string through a program.";
    lib.word("execpipe", help, move |cx: &mut Context, input: &str, words: List, program: &str| {
        let arguments = texts(cx, words.iter())?;
        let mut job = job::new(cx, program, &arguments)?.capturing_output();
        job.input = Some(raw_bytes::encode(input).into_owned());
        let outcome = runner.run(cx, job)?;
        crate::bytes::text(cx, &outcome.output)
    })
    .example("'abc' ['a', 'x'] 'tr' sys$execpipe .", "xbc");
    let runner = shared.clone();
    let help = "(command --) Runs a shell command on this process's own input and output.";
    lib.word("system", help, move |cx: &mut Context, command: String| {
        let job = job::new(cx, "/bin/sh", &["-c".into(), "--".into(), command])?;
        runner.run(cx, job).map(drop)
    })
    .example("'exit 3' sys$system sys$getexit .", "3");
    let help = "(value -- string) Quotes a value's text as one word of a shell command.";
    lib.word("quote", help, |cx: &mut Context, value: Value| -> Result<String> {
        let text = cx.to_text(&value)?;
        cx.check_memory(text.len() + 3 * text.matches('\'').count())?;
        Ok(format!("'{}'", text.replace('\'', r"'\''")))
    })
    .example("'my $file' sys$quote .", "'my $file'");
    let runner = shared.clone();
    let help = "(-- status) The last program's exit status, or 128 plus the signal that ended it.";
    lib.word("getexit", help, move || runner.status.get())
        .example("['false'] sys$run drop sys$getexit .", "1");
    let help = "(bool --) Whether to log each program that is run on standard error.";
    lib.word("debug", help, move |on: bool| shared.is_logging.set(on)).example("0 sys$debug", "");
}

fn declare_forking(lib: &mut Library) {
    let example = "sys$fork dup if sys$wait . else drop ['false'] 'false' sys$exec then";
    let help = "(-- pid) Copies this process, without its other threads. \
        Gives 0 in the copy, and the copy's number in the original.";
    lib.word("fork", help, |cx: &mut Context| {
        cx.require_access("start processes")?;
        // Or else both would write what is buffered.
        cx.flush()?;
        let pid = unix::fork().map_err(|error| failure("fork", error))?;
        cx.vm().keep_time_limit()?;
        Ok::<_, angort::Error>(pid)
    })
    .example(example, "1");
    let help = "(arguments program --) Replaces this process with a program. \
        The first argument is the name that the program sees as its own.";
    lib.word("exec", help, |cx: &mut Context, words: List, program: &str| -> Result<()> {
        let words = texts(cx, words.iter())?;
        let mut job = job::new(cx, program, words.get(1..).unwrap_or_default())?;
        job.command.arg0(raw_bytes::to_os(words.first().map_or(program, String::as_str)));
        cx.flush()?;
        Err(failure(&format!("run '{program}'"), unix::exec(&mut job.command)))
    })
    .example(example, "1");
    let help = "(pid -- status) Waits for a process that fork made, and gives its status.";
    lib.word("wait", help, |cx: &mut Context, number: Value| {
        cx.require_access("wait for processes")?;
        let pid = rustix::process::Pid::from_raw(cx.get::<i32>(&number)?.max(0));
        job::wait_for(cx, pid.ok_or_else(|| cx.wanted("a process's number", &number))?)
    })
    .example(example, "1");
}
