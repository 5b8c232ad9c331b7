//! What a word can ask of its interpreter.
#![allow(unsafe_code)]

use crate::link::{Link, Owned, api, c_text};
use crate::{Error, ErrorKind, FromValue, Hash, IntoValue, List, Output, Result, Value};
use angort_abi::{self as abi, CText, Handle};
use std::marker::PhantomData;

/// The interpreter, as a word sees it. A word that needs one takes `&mut Context` before its
/// arguments.
pub struct Context<'a> {
    pub(crate) link: Link,
    callback: PhantomData<&'a mut ()>,
}

impl Context<'_> {
    pub(crate) fn new(link: Link) -> Self {
        Context { link, callback: PhantomData }
    }

    /// Converts Rust data to a script value.
    pub fn value(&mut self, data: impl IntoValue) -> Result<Value> {
        data.into_value(self)
    }

    /// Converts a script value to Rust data.
    pub fn get<T: FromValue>(&mut self, value: &Value) -> Result<T> {
        T::from_value(value, self)
    }

    pub(crate) fn string(&mut self, text: &str) -> Result<Value> {
        // SAFETY: the text has that length.
        self.link.value(unsafe { api!(self.link, new_string(text.as_ptr().cast(), text.len())) }?)
    }

    /// The symbol with this name.
    pub fn symbol(&mut self, name: &str) -> Value {
        // SAFETY: the text has that length.
        let made = unsafe { api!(self.link, new_symbol(name.as_ptr().cast(), name.len())) };
        Value::keeping(abi::SYMBOL, &self.infallible(made))
    }

    /// The name of a symbol.
    pub fn symbol_name(&self, value: &Value) -> Option<String> {
        self.link.string(value.of_kind(abi::SYMBOL)?.handle).ok()
    }

    /// A new, empty list.
    pub fn list(&self) -> List {
        List(self.infallible(api!(self.link, new_list())).kept())
    }

    /// A new, empty hash.
    pub fn hash(&self) -> Hash {
        Hash(self.infallible(api!(self.link, new_hash())).kept())
    }

    fn infallible(&self, made: Result<Handle>) -> Owned {
        Owned { link: self.link, handle: made.expect("a context can always make this") }
    }

    /// What `each` would go through.
    pub fn items(&mut self, iterable: &Value) -> Result<Vec<Value>> {
        let iterable = self.link.lend(iterable)?;
        self.get(&self.link.value(api!(self.link, items(iterable.handle))?)?)
    }

    /// A value as `.` prints it.
    pub fn to_text(&mut self, value: &Value) -> Result<String> {
        self.display(value, false)
    }

    /// A value with its contents, as `show` gives it.
    pub fn show(&mut self, value: &Value) -> Result<String> {
        self.display(value, true)
    }

    fn display(&mut self, value: &Value, contents: bool) -> Result<String> {
        let value = self.link.lend(value)?;
        self.get(&self.link.value(api!(self.link, display(value.handle, contents))?)?)
    }

    /// The `ex$badparam` error for an argument that is not, say, `"an open file"`.
    pub fn wanted(&self, what: &str, found: &Value) -> Error {
        let Link { api, a, .. } = self.link;
        self.link.lend(found).map_or_else(std::convert::identity, |found| {
            (api.wanted)(a, CText::new(&c_text(what)), found.handle);
            Error::take(self.link, ErrorKind::Exception)
        })
    }

    /// Calls a function on a stack of its own, which holds `args`: one value, a tuple or `()`. The
    /// result is the top of that stack, or none.
    pub fn call<T: FromValue>(&mut self, function: &Value, args: impl Output) -> Result<T> {
        let link = self.link;
        let function = link.lend(function)?;
        let args =
            args.values(self)?.iter().map(|arg| link.lend(arg)).collect::<Result<Vec<_>>>()?;
        let handles: Vec<Handle> = args.iter().map(|arg| arg.handle).collect();
        // SAFETY: there are that many.
        let top = unsafe { api!(link, call(function.handle, handles.as_ptr(), handles.len())) }?;
        self.get(&link.value(top)?)
    }

    /// A global, constant or word by the name that a script would use, as `?name` gives it.
    pub fn global<T: FromValue>(&mut self, name: &str) -> Result<T> {
        let handle = api!(self.link, get_global(CText::new(&c_text(name))))?;
        self.get(&self.link.value(handle)?)
    }

    /// Sets a global, making it if need be.
    pub fn set_global(&mut self, name: &str, value: impl IntoValue) -> Result<()> {
        let value = self.link.lend(&self.value(value)?)?;
        api!(self.link, set_global(CText::new(&c_text(name)), value.handle)).map(drop)
    }

    /// Writes where `p` does.
    pub fn print(&mut self, text: &str) -> Result<()> {
        // SAFETY: the text has that length.
        unsafe { api!(self.link, print(text.as_ptr().cast(), text.len())) }.map(drop)
    }

    /// Fails if the script has been interrupted or signalled. A word that waits or runs long
    /// should call this often.
    pub fn check_interrupt(&mut self) -> Result<()> {
        api!(self.link, check_interrupt()).map(drop)
    }

    /// Fails with `ex$nomem` unless the script may use this many more bytes.
    pub fn check_memory(&self, bytes: usize) -> Result<()> {
        api!(self.link, check_memory(bytes)).map(drop)
    }
}

/// A [`Context`] that also reaches the data stack. See
/// [`Library::stack_word`](crate::Library::stack_word).
pub struct Stack<'a>(pub(crate) Context<'a>);

impl Stack<'_> {
    /// How many values there are.
    pub fn depth(&self) -> usize {
        api!(self.link, depth()).unwrap_or(0)
    }

    /// Removes and converts the top value.
    pub fn pop<T: FromValue>(&mut self) -> Result<T> {
        let top = self.link.value(api!(self.link, pop())?)?;
        self.get(&top)
    }

    /// Converts and pushes a value.
    pub fn push(&mut self, data: impl IntoValue) -> Result<()> {
        let value = self.value(data)?;
        let value = self.link.lend(&value)?;
        api!(self.link, push(value.handle)).map(drop)
    }
}

impl<'a> std::ops::Deref for Stack<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}

impl std::ops::DerefMut for Stack<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
