//! Running code.

use super::interpreter::Interpreter;
use crate::compile::{Compiler, Source, while_running};
use crate::host::context::Context;
use crate::host::convert::FromValue;
use crate::host::error::{Error, Result};
use crate::host::value::Value;
use crate::host::word::{HostWords, Output};
use angort_engine::vm::{self, Host, Vm};
use angort_frontend::embed::{Budget, Progress};
use std::path::Path;

/// An interpreter with its host's state on loan. See [`Interpreter::with`].
pub struct Session<'a, H: ?Sized = ()> {
    pub(crate) interpreter: &'a mut Interpreter<H>,
    pub(crate) host: &'a mut H,
}

struct Lender<'a, H: ?Sized> {
    words: &'a HostWords<H>,
    host: &'a mut H,
}

impl<H: ?Sized> Host for Lender<'_, H> {
    #[inline]
    fn call(
        &mut self,
        word: usize,
        vm: &mut Vm,
        args: &[angort_engine::Value],
    ) -> angort_engine::Result<angort_engine::Value> {
        let foreign = || Error::new("ex$notready", "this word belongs to another interpreter");
        self.words.get(word).ok_or_else(foreign)?.call(self.host, vm, args)
    }
}

impl<H: ?Sized> Session<'_, H> {
    /// Runs `work` with the host lent, and then flushes the output.
    #[inline]
    pub(crate) fn lent<T>(
        &mut self,
        work: impl FnOnce(&mut Vm, &mut Compiler) -> Result<T>,
    ) -> Result<T> {
        let Interpreter { vm, compiler, host_words, timeout } = self.interpreter;
        if timeout.is_some() {
            vm.set_time_limit(*timeout)?;
        }
        let lender = &mut Lender { words: host_words, host: self.host };
        let result = vm.loan().lend(lender, || work(vm, compiler));
        if timeout.is_some() {
            vm.set_time_limit(None)?;
        }
        Ok(vm.console.flush_after(result.map_err(Into::into))?)
    }

    /// Runs source code to its end. What it leaves on the stack stays there.
    ///
    /// If a program is suspended, this runs beside it on an empty stack, and can redefine its
    /// words: calls in progress finish the old definition, and later ones use the new.
    pub fn run(&mut self, source: &str) -> Result<()> {
        self.run_named("<input>", source)
    }

    /// As [`Session::run`], with a name for errors to give as the file's.
    pub fn run_named(&mut self, name: &str, source: &str) -> Result<()> {
        self.run_source(Source::new(name, source))
    }

    /// As [`Session::run`], for a file. The host may do this in a sandbox too.
    pub fn run_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.run_source(Source::read(path.as_ref())?)
    }

    fn run_source(&mut self, source: Source) -> Result<()> {
        self.lent(|vm, program| {
            if vm.is_running() || program.has_input() {
                isolated(vm, source).map(drop)
            } else {
                run_to_end(vm, source)
            }
        })
    }

    /// Runs source code on an empty stack, and converts the value that it leaves on top.
    ///
    /// ```
    /// let squares: Vec<i32> = angort::Interpreter::new().eval("1 4 range (dup *) map")?;
    /// assert_eq!(squares, [1, 4, 9]);
    /// # Ok::<(), angort::Error>(())
    /// ```
    pub fn eval<T: FromValue>(&mut self, source: &str) -> Result<T> {
        self.lent(|vm, _| {
            let top = isolated(vm, Source::new("<input>", source))?;
            Context::new(vm).get(&top)
        })
    }

    /// Calls a word by name. See [`Context::call`] for the arguments and the result.
    ///
    /// ```
    /// let mut angort = angort::Interpreter::new();
    /// angort.run(":greet |name,times:| 'hi ' ?times * ?name +;")?;
    /// assert_eq!(angort.call::<String>("greet", ("Jo", 2))?, "hi hi Jo");
    /// # Ok::<(), angort::Error>(())
    /// ```
    pub fn call<T: FromValue>(&mut self, word: &str, args: impl Output) -> Result<T> {
        self.lent(|vm, _| {
            let mut cx = Context::new(vm);
            let function: Value = cx.global(word)?;
            cx.call(&function, args)
        })
    }

    /// Calls a function value, which saves looking up its name each time.
    #[inline]
    pub fn call_value<T: FromValue>(&mut self, function: &Value, args: impl Output) -> Result<T> {
        self.lent(|vm, _| Context::new(vm).call(function, args))
    }

    /// Makes source code the program that [`Session::resume`] runs, in place of any other.
    ///
    /// ```
    /// use angort::{Budget, Interpreter, Progress};
    ///
    /// let mut angort = Interpreter::new();
    /// angort.with(&mut ()).start("count", "0 !Total  1000 each {!+Total}");
    /// let mut ticks = 1;
    /// while angort.with(&mut ()).resume(Budget::Steps(100))? == Progress::Suspended {
    ///     ticks += 1;
    /// }
    /// assert!(ticks >= 10);
    /// assert_eq!(angort.eval::<i32>("?Total")?, 1000);
    /// # Ok::<(), angort::Error>(())
    /// ```
    pub fn start(&mut self, name: &str, source: &str) {
        self.cancel();
        self.interpreter.compiler.load(Source::new(name, source));
    }

    /// As [`Session::start`], for a file.
    pub fn start_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.cancel();
        self.interpreter.compiler.load(Source::read(path.as_ref())?);
        Ok(())
    }

    /// Runs the started program until it ends or the budget does. An error ends it.
    pub fn resume(&mut self, budget: Budget) -> Result<Progress> {
        self.resume_within(&mut budget.into())
    }

    pub(crate) fn resume_within(&mut self, budget: &mut vm::Budget) -> Result<Progress> {
        self.lent(|vm, compiler| {
            let mut run = || loop {
                if vm.is_running()
                    && vm.resume(budget).map_err(while_running)? == vm::Progress::Suspended
                {
                    return Ok(Progress::Suspended);
                }
                let Some(function) = compiler.advance(vm)? else { return Ok(Progress::Finished) };
                vm.start(function)?;
                if budget.is_spent() || budget.single_instruction {
                    return Ok(Progress::Suspended);
                }
            };
            run().inspect_err(|_: &Error| compiler.recover(vm))
        })
    }

    /// Abandons the started program. Its definitions, and what it left on the stack, remain.
    pub fn cancel(&mut self) {
        self.interpreter.vm.abandon();
        self.interpreter.compiler.recover(&mut self.interpreter.vm);
    }
}

fn run_to_end(vm: &mut Vm, source: Source) -> Result<()> {
    let mut compiler = Compiler::default();
    compiler.load(source);
    Ok(compiler.run_to_end(vm)?)
}

/// Runs on an empty stack, and gives its top.
fn isolated(vm: &mut Vm, source: Source) -> Result<Value> {
    vm.stack.raise_floor();
    let top = run_to_end(vm, source).map(|()| Value(vm.stack.pop().unwrap_or_default()));
    vm.stack.lower_floor();
    top
}
