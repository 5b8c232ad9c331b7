//! The package `os`: folders, other programs and the exit status.
//!
//! These are functions, not methods, so that a program's own method of the same name wins for
//! every class.

use super::files::exception;
use super::{action, fixed, open};
use crate::runtime::dictionary::known;
use crate::runtime::{HasWorker, buffers, fail, mutability, values, wanted};
use angort_engine::raw_bytes;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use angort_frontend::files::paths;
use angort_frontend::process::{Job, Outcome};

words! {
    ": System.exit" "n --" "As `bye`, with an exit status from 0 to 255."
        "1 . 0 System.exit 2 . ==> 1" => action(1, exit);
}

fn exit(vm: &mut Vm, args: &[Value]) -> Result<()> {
    let status = args[0].as_integer().and_then(|n| u8::try_from(n).ok());
    Err(Error::exit(status.ok_or_else(|| wanted(vm, "a status from 0 to 255", &args[0]))?.into()))
}

pub mod folders {
    use super::*;

    words! {
        ": File.list" "s -- arr" "The names in a folder, in order."
            "\"logs/b\" File.makeFolder  \"logs/a\" File.makeFolder  \"logs\" File.list . ==> [a, b]"
            => fixed(1, list);
        ": File.makeFolder" "s --" "Makes a folder and any above it, unless they exist."
            "\"notes\" File.makeFolder  \"notes\" File exist? . ==> 1" => action(1, make_folder);
        ": File.remove" "s --" "Deletes a file or an empty folder."
            "\"gone\" File.makeFolder  \"gone\" File.remove  \"gone\" File exist? . ==> 0"
            => action(1, remove);
        ": File.rename" "old new --" "Moves a file or folder, replacing any file that has the new name."
            "\"old\" File.makeFolder  File.rename( \"old\", \"new\" )  \"new\" File exist? . ==> 1"
            => action(2, rename);
    }

    fn list(vm: &mut Vm, args: &[Value]) -> Result<Value> {
        let entries = paths::list(vm, &buffers::text(vm, &args[0])?);
        let entries = entries.map_err(|failure| exception(vm, failure))?;
        let names = entries.iter().map(|entry| vm.heap().text(&entry.name));
        values::array(vm, names.collect::<Result<Vec<_>>>()?)
    }

    fn make_folder(vm: &mut Vm, args: &[Value]) -> Result<()> {
        let outcome = paths::make_folder(vm, &buffers::text(vm, &args[0])?);
        outcome.map_err(|failure| exception(vm, failure))
    }

    fn remove(vm: &mut Vm, args: &[Value]) -> Result<()> {
        let outcome = paths::remove(vm, &buffers::text(vm, &args[0])?);
        outcome.map_err(|failure| exception(vm, failure))
    }

    fn rename(vm: &mut Vm, args: &[Value]) -> Result<()> {
        let old = buffers::text(vm, &args[0])?;
        let new = buffers::text(vm, &args[1])?;
        paths::rename(vm, &old, &new).map_err(|failure| exception(vm, failure))
    }
}

pub mod programs {
    use super::*;

    words! {
        ": System.run" "arr -- s n" "Runs a program with arguments, and no shell or input, while this worker waits. Gives its output and its status, which is 128 plus the signal if one ended it."
            "[ \"echo\", \"a; b\" ] System.run . . ==> 0 a; b" => open(run);
        ": System.runWith" "input arr -- s errors n" "As `System.run`, but feeds it a string or buffer, and also gives what it wrote to standard error."
            "\"abc\" [ \"tr\", \"a\", \"x\" ] System.runWith . size . . ==> 0 0 xbc" => open(run_with);
    }

    fn run(vm: &mut Vm) -> Result<()> {
        let job = job(vm, Vec::new())?;
        let Outcome { status, output, .. } = finish(vm, job)?;
        replace_arguments(vm, 1, &[output], status)
    }

    fn run_with(vm: &mut Vm) -> Result<()> {
        let input = vm.stack.peek(1)?.clone();
        let input = buffers::with_outgoing(vm, &input, |_, bytes| Ok(bytes.to_vec()))?;
        let job = job(vm, input)?.capturing_errors();
        let Outcome { status, output, errors } = finish(vm, job)?;
        replace_arguments(vm, 2, &[output, errors], status)
    }

    /// For the command on top of the stack.
    fn job(vm: &mut Vm, input: Vec<u8>) -> Result<Job> {
        let words = command(vm, vm.stack.peek(0)?)?;
        let Some((program, arguments)) = words.split_first() else {
            return Err(fail("wanted a program to run, but found an empty array").about_word());
        };
        let job = Job::new(vm, program, arguments).map_err(|failure| exception(vm, failure))?;
        Ok(Job { input: Some(input), ..job.capturing_output() })
    }

    fn command(vm: &Vm, array: &Value) -> Result<Vec<String>> {
        mutability::check_live(array)?;
        if values::class_of(vm, array) != known::ARRAY {
            let help = "write the program and each argument apart: [ \"ls\", \"-l\" ]".to_owned();
            return Err(wanted(vm, "an array of strings", array).with_help(help));
        }
        let mut words = Vec::new();
        let mut bytes = 0;
        for item in values::list(vm, array)?.iter() {
            let word = buffers::text(vm, &item)?;
            bytes += size_of::<String>() + word.len();
            // The command keeps a copy of its own.
            vm.heap().check_room(2 * bytes)?;
            words.push(word.to_string());
        }
        Ok(words)
    }

    fn finish(vm: &mut Vm, job: Job) -> Result<Outcome> {
        // The program may read them, and only the main worker flushes them unasked.
        vm.system().files.flush()?;
        job.run(vm).map_err(|failure| exception(vm, failure))
    }

    fn replace_arguments(vm: &mut Vm, count: usize, texts: &[Vec<u8>], status: i32) -> Result<()> {
        vm.stack.truncate(vm.stack.len() - count);
        for bytes in texts {
            vm.heap().check_text(raw_bytes::decoded_size(bytes))?;
            let text = vm.heap().text(&raw_bytes::decode(bytes))?;
            vm.push_checked(text)?;
        }
        vm.push_checked(Value::long(status.into()))
    }
}
