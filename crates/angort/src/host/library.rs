//! Declaring words, each in one place: name, help, example and body.

use super::context::Context;
use super::convert::IntoValue;
use super::error::{Result, contain_panic};
use super::host_type::HostType;
use super::stack::Stack;
use super::word::{HostWords, IntoWord};
use crate::runtime::HasRuntime;
use crate::runtime::bindings::{Binding, Meaning, Text, Word};
use crate::runtime::libraries::Loadable;
use crate::runtime::namespaces::{Entry, SpaceId};
use angort_engine::code::{Body, Builder, Builtin, Global, Op, Primitive};
use angort_engine::vm::Vm;
use std::borrow::Cow;
use std::rc::Rc;

/// A namespace that words are being added to. See [`Interpreter::library`](crate::Interpreter::library).
///
/// By custom, help starts with a stack picture: `(before -- after) what it does`.
pub struct Library<'a, H: ?Sized = ()> {
    pub(crate) vm: &'a mut Vm,
    pub(crate) id: SpaceId,
    pub(crate) host_words: &'a mut HostWords<H>,
}

/// A word that has just been declared.
pub struct Declaration<'a>(&'a mut Entry);

impl Declaration<'_> {
    /// Gives it an example: code, and what that prints.
    pub fn example(self, code: impl Into<Cow<'static, str>>, output: impl Into<Cow<'static, str>>) {
        self.0.example = Some((code.into(), output.into()));
    }
}

impl<H: ?Sized> Library<'_, H> {
    /// Makes its words visible without the `name$` prefix, as `import` does.
    pub fn import(self) -> Self {
        self.vm.runtime_mut().names.import_all(self.id);
        self
    }

    /// Says what the library is for.
    pub fn summary(&mut self, text: impl Into<Cow<'static, str>>) {
        self.vm.runtime_mut().names.space_mut(self.id).summary = text.into();
    }

    /// Declares a word. Code that is already compiled keeps any earlier meaning of the name.
    ///
    /// ```
    /// let mut angort = angort::Interpreter::new();
    /// let mut shapes = angort.library("shapes");
    /// shapes.word("hypot", "(a b -- c) the long side", f64::hypot);
    /// shapes.word("halves", "(n -- low high)", |n: i32| (n / 2, n - n / 2));
    /// assert_eq!(angort.eval::<f64>("7 shapes$halves shapes$hypot")?, 5.0);
    /// # Ok::<(), angort::Error>(())
    /// ```
    pub fn word<Marker>(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        help: impl Into<Cow<'static, str>>,
        body: impl IntoWord<H, Marker>,
    ) -> Declaration<'_> {
        let body = body.into_body(self.host_words);
        self.builtin(name.into(), help.into(), body)
    }

    /// Declares a word that takes or leaves a varying number of values.
    ///
    /// ```
    /// let mut angort = angort::Interpreter::new();
    /// angort.library("user").stack_word("total", "(... -- sum) add up the stack", |stack| {
    ///     let sum: i64 = (0..stack.depth()).map(|_| stack.pop::<i64>()).sum::<angort::Result<_>>()?;
    ///     stack.push(sum)
    /// });
    /// assert_eq!(angort.eval::<i64>("1 2 3 total")?, 6);
    /// # Ok::<(), angort::Error>(())
    /// ```
    pub fn stack_word(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        help: impl Into<Cow<'static, str>>,
        body: impl Fn(&mut Stack) -> Result<()> + 'static,
    ) -> Declaration<'_> {
        let run = move |vm: &mut Vm| Ok(contain_panic(|| body(&mut Stack::new(vm)))?);
        self.builtin(name.into(), help.into(), Body::Open(Box::new(run)))
    }

    /// Declares a property: `?name` runs `get`, and `!name` runs `set`. Both are words, so they can
    /// take further arguments.
    ///
    /// ```
    /// let mut angort = angort::Interpreter::<[i32; 4]>::for_host();
    /// angort.library("user").property(
    ///     "drive",
    ///     "(speed wheel --) or (wheel -- speed)",
    ///     |speeds: &mut [i32; 4], wheel: usize| speeds.get(wheel).copied(),
    ///     |speeds: &mut [i32; 4], speed: i32, wheel: usize| speeds[wheel % 4] = speed,
    /// );
    /// assert_eq!(angort.with(&mut [0; 4]).eval::<i32>("1500 3 !drive  3 ?drive")?, 1500);
    /// # Ok::<(), angort::Error>(())
    /// ```
    pub fn property<Get, Set>(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        help: impl Into<Cow<'static, str>>,
        get: impl IntoWord<H, Get>,
        set: impl IntoWord<H, Set>,
    ) -> Declaration<'_> {
        let name = name.into();
        let bodies = [get.into_body(self.host_words), set.into_body(self.host_words)];
        let [get, set] =
            bodies.map(|body| Rc::new(Builtin { name: name.clone(), body, recipe: None }));
        self.define(name, help.into(), Binding::Property { get, set })
    }

    /// Declares a constant.
    pub fn constant(
        &mut self,
        name: impl Into<Cow<'static, str>>,
        help: impl Into<Cow<'static, str>>,
        value: impl IntoValue,
    ) -> Result<Declaration<'_>> {
        let name = name.into();
        let global = Global::new(name.as_ref().into());
        global.is_constant.set(true);
        global.set(self.context().value(value)?.0);
        Ok(self.define(name, help.into(), Binding::Global(global)))
    }

    /// Lets scripts name a type in parameter lists, as in `|v/vector:|`.
    pub fn host_type<T: HostType>(&mut self) {
        self.vm.runtime_mut().host_types.push(T::NAME.into());
    }

    /// The interpreter, to make values with.
    pub fn context(&mut self) -> Context<'_> {
        Context::new(self.vm)
    }

    fn define(&mut self, name: Text, help: Text, binding: Binding) -> Declaration<'_> {
        define(self.vm, self.id, name, help, binding)
    }

    fn builtin(&mut self, name: Text, help: Text, body: Body) -> Declaration<'_> {
        let meaning = Meaning::Builtin(Rc::new(Builtin { name: name.clone(), body, recipe: None }));
        self.define(name.clone(), help, Binding::Word(Word::new(name, meaning)))
    }
}

fn define(vm: &mut Vm, id: SpaceId, name: Text, help: Text, binding: Binding) -> Declaration<'_> {
    let names = &mut vm.runtime_mut().names;
    Declaration(names.replace(id, name, Entry::new(binding, true, help)))
}

/// Ways to declare the words that need the engine itself.
impl Library<'_> {
    pub(crate) fn meaning(
        &mut self,
        name: &'static str,
        help: &'static str,
        meaning: Meaning,
    ) -> Declaration<'_> {
        self.define(name.into(), help.into(), Binding::Word(Word::new(name.into(), meaning)))
    }

    pub(crate) fn inline(
        &mut self,
        name: &'static str,
        help: &'static str,
        write: impl Fn(&mut Builder) + 'static,
    ) -> Declaration<'_> {
        self.meaning(name, help, Meaning::Inline(Box::new(write)))
    }

    pub(crate) fn primitive(
        &mut self,
        name: &'static str,
        help: &'static str,
        op: Primitive,
    ) -> Declaration<'_> {
        self.inline(name, help, move |code| code.emit(Op::Apply(op)))
    }

    pub(crate) fn open(
        &mut self,
        name: &'static str,
        help: &'static str,
        run: fn(&mut Vm) -> angort_engine::Result<()>,
    ) -> Declaration<'_> {
        self.builtin(name.into(), help.into(), Body::Open(Box::new(run)))
    }

    pub(crate) fn reflective(
        &mut self,
        name: &'static str,
        help: &'static str,
        run: fn(&mut Vm) -> angort_engine::Result<()>,
    ) -> Declaration<'_> {
        self.builtin(name.into(), help.into(), Body::Reflective(Box::new(run)))
    }
}

/// Runs `declare` on a namespace whose words have no host state.
pub(crate) fn declare_in<T>(
    vm: &mut Vm,
    id: SpaceId,
    declare: impl FnOnce(&mut Library) -> T,
) -> T {
    let mut host_words = HostWords::new();
    let result = declare(&mut Library { vm, id, host_words: &mut host_words });
    assert!(host_words.is_empty(), "the words of a loadable library cannot take the host's state");
    result
}

/// A library that a host declares when a script loads it.
pub(crate) fn loadable(
    name: &str,
    declare: impl Fn(&mut Library) -> Result<()> + 'static,
) -> Loadable {
    let declare = move |vm: &mut Vm, id| Ok(declare_in(vm, id, &declare)?);
    Loadable { name: name.into(), declare: Rc::new(declare), may_have_effects: true }
}
