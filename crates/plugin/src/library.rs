//! Declaring words. The first declaration to fail makes the whole plugin fail to load.
#![allow(unsafe_code)]

use crate::link::{Link, api, c_text};
use crate::word::Body;
use crate::{Context, HostType, IntoValue, IntoWord, Result, Stack};
use angort_abi::{Api, CText, State};
use std::borrow::Cow;
use std::ffi::{CString, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

type Text = Cow<'static, str>;

/// The plugin's namespace. By custom, help starts with a stack picture:
/// `(before -- after) what it does`.
pub struct Library<'a> {
    context: Context<'a>,
    outcome: Result<()>,
}

/// A word that has just been declared.
pub struct Declaration<'a> {
    link: Link,
    name: CString,
    outcome: &'a mut Result<()>,
}

impl Declaration<'_> {
    /// Gives it an example: code, and what that prints.
    pub fn example(self, code: impl Into<Text>, output: impl Into<Text>) {
        let [code, output] = [code.into(), output.into()].map(|text| c_text(&text));
        let [name, code, output] = [&self.name, &code, &output].map(|text| CText::new(text));
        note(self.outcome, api!(self.link, example(name, code, output)));
    }
}

fn note(outcome: &mut Result<()>, result: Result<bool>) {
    if outcome.is_ok() {
        *outcome = result.map(drop);
    }
}

/// The body of the initializer that `plugin!` exports.
pub fn initialize(api: &'static Api, a: State, declare: fn(&mut Library) -> Result<()>) {
    let link = Link::new(api, a);
    link.guard(|| {
        let mut library = Library { context: Context::new(link), outcome: Ok(()) };
        declare(&mut library).and(library.outcome)
    })
}

/// Runs one of the bodies that [`give`] was given.
unsafe extern "C" fn run<const WHICH: usize>(api: &'static Api, a: State, bodies: *mut c_void) {
    let link = Link::new(api, a);
    // SAFETY: they came from `give`, and are freed only after the interpreter has gone.
    let bodies = unsafe { &*bodies.cast::<Vec<Body>>() };
    link.guard(|| bodies[WHICH](&mut Stack(Context::new(link))))
}

/// Keeps closures until the interpreter goes.
fn give(link: Link, bodies: Vec<Body>) -> Result<*mut c_void> {
    unsafe extern "C" fn free(bodies: *mut c_void) {
        // SAFETY: it is the box below, and this is called once.
        let bodies = unsafe { Box::from_raw(bodies.cast::<Vec<Body>>()) };
        _ = catch_unwind(AssertUnwindSafe(|| drop(bodies)));
    }
    let bodies = Box::into_raw(Box::new(bodies)).cast();
    // SAFETY: `free` suits that pointer.
    unsafe { api!(link, on_close(Some(free), bodies)) }.map(|_| bodies)
}

impl Library<'_> {
    /// Says what the library is for.
    pub fn summary(&mut self, text: impl Into<Text>) {
        note(
            &mut self.outcome,
            api!(self.context.link, summary(CText::new(&c_text(&text.into())))),
        );
    }

    /// Declares a word.
    pub fn word<Marker>(
        &mut self,
        name: impl Into<Text>,
        help: impl Into<Text>,
        body: impl IntoWord<Marker>,
    ) -> Declaration<'_> {
        self.stack_word(name, help, body.into_body())
    }

    /// Declares a word that takes or leaves a varying number of values.
    pub fn stack_word(
        &mut self,
        name: impl Into<Text>,
        help: impl Into<Text>,
        body: impl Fn(&mut Stack) -> Result<()> + 'static,
    ) -> Declaration<'_> {
        self.declare(name.into(), help.into(), |link, name, help| {
            let data = give(link, vec![Box::new(body)])?;
            // SAFETY: `run` suits that data.
            unsafe { api!(link, word(name, help, Some(run::<0>), data)) }
        })
    }

    /// Declares a property: `?name` runs `get`, and `!name` runs `set`.
    pub fn property<Get, Set>(
        &mut self,
        name: impl Into<Text>,
        help: impl Into<Text>,
        get: impl IntoWord<Get>,
        set: impl IntoWord<Set>,
    ) -> Declaration<'_> {
        self.declare(name.into(), help.into(), |link, name, help| {
            let data = give(link, vec![get.into_body(), set.into_body()])?;
            // SAFETY: `run` suits that data.
            unsafe { api!(link, property(name, help, Some(run::<0>), Some(run::<1>), data)) }
        })
    }

    /// Declares a constant.
    pub fn constant(
        &mut self,
        name: impl Into<Text>,
        help: impl Into<Text>,
        value: impl IntoValue,
    ) -> Result<Declaration<'_>> {
        let value = self.context.value(value)?;
        let value = self.context.link.lend(&value)?;
        Ok(self.declare(name.into(), help.into(), |link, name, help| {
            api!(link, constant(name, help, value.handle))
        }))
    }

    /// Lets scripts name a type in parameter lists, as in `|v/vector:|`.
    pub fn host_type<T: HostType>(&mut self) {
        note(
            &mut self.outcome,
            api!(self.context.link, declare_type(CText::new(&c_text(T::NAME)))),
        );
    }

    /// The interpreter, to make values with.
    pub fn context(&mut self) -> Context<'_> {
        Context::new(self.context.link)
    }

    fn declare(
        &mut self,
        name: Text,
        help: Text,
        declare: impl FnOnce(Link, CText, CText) -> Result<bool>,
    ) -> Declaration<'_> {
        let (link, name) = (self.context.link, c_text(&name));
        note(&mut self.outcome, declare(link, CText::new(&name), CText::new(&c_text(&help))));
        Declaration { link, name, outcome: &mut self.outcome }
    }
}
