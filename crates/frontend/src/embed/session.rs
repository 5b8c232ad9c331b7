//! Running code.

use super::convert::Converter;
use super::word::Body;
use super::{Budget, Embeddable, FromScript, Interpreter, Output, Progress, Result, panic_message};
use angort_engine::vm::{self, Host, Vm};
use angort_engine::{Error, Result as EngineResult, Value};
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

/// What errors call source text that has no name.
const UNNAMED: &str = "<input>";

/// An interpreter with its host's state on loan.
pub struct Session<'a, L, H: ?Sized = ()> {
    pub(super) interpreter: &'a mut Interpreter<L, H>,
    pub(super) host: &'a mut H,
}

struct Lender<'a, L, H: ?Sized> {
    words: &'a [Box<dyn Body<H>>],
    host: &'a mut H,
    language: PhantomData<L>,
}

impl<L: Embeddable, H: ?Sized> Host for Lender<'_, L, H> {
    fn call(&mut self, word: usize, vm: &mut Vm, args: &[Value]) -> EngineResult<Value> {
        // A panic that unwound through the machine would leave its calls half made.
        let call = || self.words[word].call(self.host, args, &mut Converter::new::<L>(vm));
        let results = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|payload| {
            Err(Error::exception("panic", panic_message(&*payload)).about_word())
        })?;
        for result in results {
            vm.stack.push(result);
        }
        Ok(Value::NONE)
    }
}

impl<L: Embeddable, H: ?Sized> Session<'_, L, H> {
    /// Runs source code to its end. What it leaves on the stack stays there.
    ///
    /// If a program is suspended, this runs beside it on an empty stack, and can change its
    /// definitions and data.
    pub fn run(&mut self, source: &str) -> Result<()> {
        self.run_named(UNNAMED, source)
    }

    /// As [`Session::run`], with a name for errors to give as the file's.
    pub fn run_named(&mut self, name: &str, source: &str) -> Result<()> {
        match self.interpreter.language.is_running() {
            true => self.isolated(name, (), |language| language.run_beside(name, source, &[])),
            false => self.lent(|language| run_to_end(language, name, source)),
        }
    }

    /// Runs source code on an empty stack, and converts the value that it leaves on top.
    pub fn eval<T: FromScript>(&mut self, source: &str) -> Result<T> {
        self.isolated("eval", (), |language| match language.is_running() {
            true => language.run_beside(UNNAMED, source, &[]),
            false => run_to_end(language, UNNAMED, source),
        })
    }

    /// Calls a word on a stack that holds only the arguments: `()`, one value or a tuple. Converts
    /// the value that it leaves on top.
    pub fn call<T: FromScript>(&mut self, word: &str, args: impl Output) -> Result<T> {
        self.isolated("call", args, |language| language.call_word(word))
    }

    /// Makes source code the program that [`Session::resume`] runs, in place of any other.
    pub fn start(&mut self, name: &str, source: &str) -> Result<()> {
        self.cancel();
        self.lent(|language| language.start(name, source))
    }

    /// As [`Session::start`], for a file. The host may do this in a sandbox too.
    pub fn start_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.cancel();
        self.lent(|language| language.start_file(path.as_ref()))
    }

    /// Runs the started program until it ends or the budget does. An error ends it.
    pub fn resume(&mut self, budget: Budget) -> Result<Progress> {
        self.lent(|language| language.resume(&mut budget.into())).map(Progress::from)
    }

    /// Abandons the started program. Its definitions, and what it left on the stack, remain.
    pub fn cancel(&mut self) {
        self.interpreter.language.cancel();
        // Or else the next code to run would be blamed for them.
        self.interpreter.language.take_survived_error();
    }

    /// Runs `work` with the host lent and the clock running, and then flushes the output.
    fn lent<T>(&mut self, work: impl FnOnce(&mut L) -> EngineResult<T>) -> Result<T> {
        let Interpreter { language, words, timeout } = self.interpreter;
        language.vm().set_time_limit(*timeout)?;
        let lender = &mut Lender::<L, H> { words, host: self.host, language: PhantomData };
        let mut result = language.vm().loan().lend(lender, || work(language));
        language.vm().set_time_limit(None)?;
        // A program that is only suspended may yet deal with its errors.
        if !language.is_running()
            && let Some(survived) = language.take_survived_error()
        {
            result = result.and(Err(survived));
        }
        Ok(language.vm().console.flush_after(result)?)
    }

    /// Runs `work` on a stack of its own, and converts the top. Errors in that name `subject`.
    fn isolated<T: FromScript>(
        &mut self,
        subject: &str,
        args: impl Output,
        work: impl FnOnce(&mut L) -> EngineResult<()>,
    ) -> Result<T> {
        self.lent(|language| {
            let args = args.values(&mut Converter::new::<L>(language.vm()))?;
            language.prepare_to_run_beside();
            language.vm().stack.raise_floor();
            for arg in args {
                language.vm().stack.push(arg);
            }
            let top = work(language).map(|()| language.stack().last().cloned());
            language.vm().stack.lower_floor();
            let top = top?;
            if let Some(survived) = language.take_survived_error() {
                return Err(survived);
            }
            let converted = match top {
                None if !T::IS_OPTIONAL => Err(Error::underflow(1, 0)),
                top => T::read(&top.unwrap_or_default(), &mut Converter::new::<L>(language.vm())),
            };
            converted.map_err(|mut error| {
                error.name_subject(subject);
                error
            })
        })
    }
}

fn run_to_end(language: &mut impl Embeddable, name: &str, source: &str) -> EngineResult<()> {
    language.start(name, source)?;
    while language.resume(&mut vm::Budget::default())? == vm::Progress::Suspended {}
    Ok(())
}
