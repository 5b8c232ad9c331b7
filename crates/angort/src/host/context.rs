//! What a word can ask of its interpreter.

use super::convert::{FromValue, IntoValue};
use super::error::{Error, Result};
use super::value::{Hash, List, Value};
use super::word::{Output, push_all};
use crate::runtime::{self, HasRuntime, display, exceptions, globals, structure};
use angort_engine::vm::Vm;

/// The interpreter, as a word sees it. A word that needs one takes `&mut Context` before its
/// arguments.
///
/// ```
/// use angort::{Context, Interpreter, Result, Value};
///
/// let mut angort = Interpreter::new();
/// angort.library("user").word(
///     "twice",
///     "(x function -- y) apply a function, and again",
///     |cx: &mut Context, x: Value, function: Value| -> Result<Value> {
///         let once: Value = cx.call(&function, x)?;
///         cx.call(&function, once)
///     },
/// );
/// assert_eq!(angort.eval::<i32>("3 (dup *) twice")?, 81);
/// # Ok::<(), angort::Error>(())
/// ```
pub struct Context<'a> {
    pub(crate) vm: &'a mut Vm,
    /// False in a typed word or a method, whose caller may have the stack in registers.
    pub(super) reaches_stack: bool,
}

/// Runs a host's code that gives the interpreter a value. Every such value comes through here,
/// except those that a host puts straight into a list or a hash.
///
/// The code gets a context of its own, as it could replace that with another interpreter's.
#[inline(always)]
pub(super) fn admit(
    vm: &mut Vm,
    make: impl FnOnce(&mut Context) -> Result<Value>,
) -> Result<Value> {
    let value = make(&mut Context::new(vm))?;
    value.check_owner(vm.heap())?;
    Ok(value)
}

impl Context<'_> {
    #[inline(always)]
    pub(crate) fn new(vm: &mut Vm) -> Context<'_> {
        Context { vm, reaches_stack: false }
    }

    /// The machine, for the services that the standard libraries share with the other languages.
    #[doc(hidden)]
    #[inline]
    pub fn vm(&mut self) -> &mut Vm {
        self.vm
    }

    /// Converts Rust data to a script value. Fails for another interpreter's object.
    #[inline]
    pub fn value(&mut self, data: impl IntoValue) -> Result<Value> {
        admit(self.vm, |cx| data.into_value(cx))
    }

    /// Converts a script value, which may be another interpreter's, to Rust data.
    #[inline]
    pub fn get<T: FromValue>(&mut self, value: &Value) -> Result<T> {
        T::from_value(value, &mut Context::new(self.vm))
    }

    /// The symbol with this name.
    pub fn symbol(&mut self, name: &str) -> Value {
        Value(angort_engine::Value::symbol(self.vm.symbol(name)))
    }

    /// The name of a symbol.
    pub fn symbol_name(&self, value: &Value) -> Option<String> {
        value.0.as_symbol().map(|symbol| self.vm.symbol_name(symbol).to_string())
    }

    /// A new, empty list.
    pub fn list(&self) -> List {
        List(self.vm.heap().list())
    }

    /// A new, empty hash.
    pub fn hash(&self) -> Hash {
        Hash(self.vm.heap().table())
    }

    /// What `each` would go through.
    pub fn items(&mut self, iterable: &Value) -> Result<Vec<Value>> {
        iterable.check_owner(self.vm.heap())?;
        Ok(structure::items(self.vm, &iterable.0)?.into_iter().map(Value).collect())
    }

    /// A value as `.` prints it.
    pub fn to_text(&mut self, value: &Value) -> Result<String> {
        value.check_owner(self.vm.heap())?;
        Ok(display::text(self.vm, &value.0)?.to_owned())
    }

    /// A value with its contents, as `show` gives it.
    pub fn show(&mut self, value: &Value) -> Result<String> {
        Ok(structure::show(self.vm, &value.0)?)
    }

    /// The `ex$badparam` error for an argument that is not, say, `"an open file"`.
    pub fn wanted(&self, what: &str, found: &Value) -> Error {
        exceptions::bad_argument(self.vm, what, &found.0).into()
    }

    /// Calls a function on a stack of its own, which holds `args`: one value, a tuple or `()`. The
    /// result is the top of that stack, or none.
    ///
    /// The call can be interrupted but not suspended. If the calling word holds the host's state,
    /// words that need that state fail with `ex$notready`.
    #[inline]
    pub fn call<T: FromValue>(&mut self, function: &Value, args: impl Output) -> Result<T> {
        function.check_owner(self.vm.heap())?;
        self.vm.stack.raise_floor();
        let result = push_all(self.vm, args).and_then(|()| Ok(self.vm.call(&function.0)?));
        let result = result.map(|()| Value(self.vm.stack.pop().unwrap_or_default()));
        self.vm.stack.lower_floor();
        self.get(&result?)
    }

    /// A global, constant or word by the name that a script would use, as `?name` gives it.
    pub fn global<T: FromValue>(&mut self, name: &str) -> Result<T> {
        let value = Value(globals::get_existing(self.vm, name)?);
        self.get(&value)
    }

    /// Sets a global, making it if need be.
    pub fn set_global(&mut self, name: &str, value: impl IntoValue) -> Result<()> {
        let value = self.value(value)?;
        Ok(globals::set(self.vm, name, value.0)?)
    }

    /// Writes where `p` does.
    pub fn print(&mut self, text: &str) -> Result<()> {
        Ok(self.vm.console.print(text)?)
    }

    /// Writes to the script's standard output, even under `redir`.
    pub fn write_output(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.vm.console.write_output(bytes)?)
    }

    /// Writes to the script's standard error.
    pub fn write_error(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.vm.console.write_error(bytes)?)
    }

    /// Sends on any buffered output. Do this before waiting, or letting another program write.
    pub fn flush(&mut self) -> Result<()> {
        Ok(self.vm.console.flush()?)
    }

    /// Has `flush` run whenever output is flushed, which includes each return from a
    /// [`Session`](crate::Session). A library that buffers writes can so report a late failure.
    ///
    /// ```
    /// let mut angort = angort::Interpreter::new();
    /// angort.context().on_flush(|| Err(angort::Error::new("ex$failed", "the log is full")));
    /// assert_eq!(angort.run("quit").unwrap_err().message(), "the log is full");
    /// ```
    pub fn on_flush(&mut self, flush: impl Fn() -> Result<()> + 'static) {
        self.vm.console.on_flush(Box::new(move || Ok(flush()?)));
    }

    /// The next line of the script's standard input, as `read` gives it.
    pub fn read_line(&mut self) -> Result<Option<String>> {
        Ok(self.vm.read_line()?)
    }

    /// Lends the script's standard input, to read bytes.
    pub fn with_input<T>(&mut self, read: impl FnOnce(&mut dyn std::io::BufRead) -> T) -> T {
        self.vm.console.with_input(read)
    }

    /// Fails if the script has been interrupted or signalled. A word that waits or runs long
    /// should call this often.
    pub fn check_interrupt(&mut self) -> Result<()> {
        Ok(self.vm.check_interrupt()?)
    }

    /// Fails with `ex$nomem` unless the script may use this many more bytes. Call it before an
    /// allocation whose size the script controls.
    pub fn check_memory(&self, bytes: usize) -> Result<()> {
        Ok(self.vm.heap().check_room(bytes)?)
    }

    /// Fails in a sandbox. `what` completes "a sandboxed interpreter cannot …".
    pub fn require_access(&self, what: &str) -> Result<()> {
        Ok(self.vm.require_access(what)?)
    }

    /// An environment variable, as `getenv` gives it.
    pub fn environment_variable(&self, name: &str) -> Option<String> {
        runtime::environment_variable(self.vm, name)
    }

    /// What `setenv` and `unsetenv` have done. They leave the process's own environment alone, so
    /// a word that starts a program should apply these to it.
    pub fn environment_changes(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        self.vm.runtime().environment.iter().map(|(name, value)| (name.as_str(), value.as_deref()))
    }
}

/// Reads bytes as a script's source is read: as UTF-8 or UTF-16, with or without a byte-order mark,
/// and otherwise as Windows-1252.
///
/// ```
/// assert_eq!(angort::decode_text(b"caf\xe9"), "café");
/// ```
pub fn decode_text(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    angort_engine::source::decode(bytes)
}

/// Whether [`decode_text`] takes a file that starts with these four bytes or more for UTF-16, which
/// cannot be split into lines before it is decoded.
///
/// ```
/// assert!(angort::is_utf16(b"\xff\xfea\0") && !angort::is_utf16(b"text"));
/// ```
pub fn is_utf16(start: &[u8]) -> bool {
    !angort_engine::source::detect_encoding(start).0.is_ascii_compatible()
}
