//! From typed Rust closures to words.

use super::context::{Context, admit};
use super::convert::{FromValue, IntoValue, Symbol};
use super::error::{Error, Result, contain_panic};
use super::host_type::{self, HostType};
use super::value::{Hash, List, Value};
use crate::runtime::display::{self, Rendered};
use crate::runtime::hosted::Hosted;
use angort_engine::code::Body;
use angort_engine::vm::Vm;
use angort_engine::{Result as EngineResult, Value as Raw};
use std::cell::{Ref, RefCell, RefMut};
use std::marker::PhantomData;

/// A closure or function that can be a word of an interpreter whose host state is `H`.
///
/// A panic in it becomes the exception `ex$panic`.
///
/// Its parameters are, in order and each optional: `&mut H`, `&mut Context`, and up to eight
/// [`Parameter`]s, the last of which is the top of the stack. It returns an [`Output`]. Annotate
/// the parameters' types, as they are what selects the conversions.
#[diagnostic::on_unimplemented(
    message = "this cannot be an Angort word",
    note = "a word takes [&mut Host], [&mut Context], then arguments with annotated types, such as i32, &str or Value"
)]
pub trait IntoWord<H: ?Sized, Marker> {
    #[doc(hidden)]
    fn into_body(self, host_words: &mut HostWords<H>) -> Body;
}

/// A type that a word can take from the stack: this crate's [`FromValue`] types, `&str`, and `&T`
/// or `&mut T` for a [`HostType`].
pub trait Parameter {
    /// What keeps the argument available during the call.
    #[doc(hidden)]
    type Held<'a>;
    #[doc(hidden)]
    type Lent<'h>;

    #[doc(hidden)]
    fn hold<'a>(value: &'a Raw, vm: &mut Vm) -> EngineResult<Self::Held<'a>>;
    #[doc(hidden)]
    fn lend<'h>(held: &'h mut Self::Held<'_>) -> Self::Lent<'h>;
}

/// Values for the stack: `()`, one [`IntoValue`], a tuple of them, or a [`Result`] of any of these.
pub trait Output: Sized {
    #[doc(hidden)]
    const COUNT: usize;

    /// Pushes all but the last value, and returns that one.
    #[doc(hidden)]
    fn deliver(self, cx: &mut Context) -> Result<Value>;
}

#[inline(always)]
pub(super) fn push_all<T: Output>(vm: &mut Vm, output: T) -> Result<()> {
    let last = admit(vm, |cx| output.deliver(cx))?;
    if T::COUNT > 0 {
        vm.stack.push(last.0);
    }
    Ok(())
}

macro_rules! owned_parameters {
    ($($(<$generic:ident>)? for $type:ty),*) => {$(
        impl$(<$generic>)? Parameter for $type where $type: FromValue {
            type Held<'a> = Option<$type>;
            type Lent<'h> = $type;

            #[inline(always)]
            fn hold(value: &Raw, vm: &mut Vm) -> EngineResult<Option<$type>> {
                Ok(Some(Context::new(vm).get(&Value(value.clone()))?))
            }

            #[inline(always)]
            fn lend(held: &mut Option<$type>) -> $type {
                held.take().expect("an argument is lent once")
            }
        }
    )*};
}

angort_abi::with_owned_parameters!(owned_parameters);

#[cfg(feature = "serde")]
owned_parameters!(<T> for crate::Serde<T>);

impl Parameter for &str {
    type Held<'a> = Rendered<'a>;
    type Lent<'h> = &'h str;

    #[inline]
    fn hold<'a>(value: &'a Raw, vm: &mut Vm) -> EngineResult<Rendered<'a>> {
        let wrong = || crate::runtime::exceptions::bad_argument(vm, "a string", value);
        display::name_or_string(vm, value).ok_or_else(wrong)
    }

    #[inline]
    fn lend<'h>(held: &'h mut Rendered<'_>) -> &'h str {
        held
    }
}

fn cell_of<'a, T: HostType>(value: &'a Raw, vm: &Vm) -> EngineResult<&'a RefCell<T>> {
    let wrong =
        || crate::runtime::exceptions::bad_argument(vm, &display::with_article(T::NAME), value);
    Hosted::cell(value).ok_or_else(wrong)
}

impl<T: HostType> Parameter for &T {
    type Held<'a> = Ref<'a, T>;
    type Lent<'h> = &'h T;

    fn hold<'a>(value: &'a Raw, vm: &mut Vm) -> EngineResult<Ref<'a, T>> {
        host_type::borrow(cell_of(value, vm)?)
    }

    fn lend<'h>(held: &'h mut Ref<'_, T>) -> &'h T {
        held
    }
}

impl<T: HostType> Parameter for &mut T {
    type Held<'a> = RefMut<'a, T>;
    type Lent<'h> = &'h mut T;

    fn hold<'a>(value: &'a Raw, vm: &mut Vm) -> EngineResult<RefMut<'a, T>> {
        host_type::borrow_mut(cell_of(value, vm)?)
    }

    fn lend<'h>(held: &'h mut RefMut<'_, T>) -> &'h mut T {
        held
    }
}

impl Output for () {
    const COUNT: usize = 0;

    #[inline(always)]
    fn deliver(self, _: &mut Context) -> Result<Value> {
        Ok(Value::NONE)
    }
}

impl<T: IntoValue> Output for T {
    const COUNT: usize = 1;

    #[inline(always)]
    fn deliver(self, cx: &mut Context) -> Result<Value> {
        self.into_value(cx)
    }
}

impl<T: Output, E: Into<Error>> Output for Result<T, E> {
    const COUNT: usize = T::COUNT;

    #[inline(always)]
    fn deliver(self, cx: &mut Context) -> Result<Value> {
        self.map_err(Into::into)?.deliver(cx)
    }
}

/// The words that need the host's state. They stay out of the engine, which cannot name `H`.
pub type HostWords<H> = Vec<Box<dyn HostWord<H>>>;

pub trait HostWord<H: ?Sized> {
    fn call(&self, host: &mut H, vm: &mut Vm, args: &[Raw]) -> EngineResult<Raw>;
}

trait PlainWord {
    fn call(&self, vm: &mut Vm, args: &[Raw]) -> EngineResult<Raw>;
}

/// A closure with the marker of its signature. Its type does not mention `H`, so `H` need not be
/// `'static`.
struct Typed<F, Marker>(F, PhantomData<Marker>);

struct HostCall(usize);

impl PlainWord for HostCall {
    #[inline]
    fn call(&self, vm: &mut Vm, args: &[Raw]) -> EngineResult<Raw> {
        vm.call_host(self.0, args)
    }
}

fn body(word: impl PlainWord + 'static, inputs: usize, outputs: usize) -> Body {
    let run = Box::new(move |vm: &mut Vm, args: &[Raw]| contain_panic(|| word.call(vm, args)));
    if outputs <= 1 {
        Body::Fixed { inputs, has_output: outputs == 1, run }
    } else {
        several_results(run, inputs)
    }
}

type Run = dyn Fn(&mut Vm, &[Raw]) -> EngineResult<Raw>;

fn several_results(run: Box<Run>, inputs: usize) -> Body {
    Body::Open(Box::new(move |vm| {
        vm.stack.require(inputs)?;
        let rest = vm.stack.len() - inputs;
        let args = vm.stack.values()[rest..].to_vec();
        vm.stack.truncate(rest);
        run(vm, &args).map(|last| vm.stack.push(last))
    }))
}

pub struct Alone;
pub struct WithContext;
pub struct WithHost;
pub struct WithBoth;

/// Converts the arguments, calls `$function` with `$lead` before them, and delivers its result.
macro_rules! invoke {
    ($function:expr, $vm:ident, $args:ident, $cx:ident, [$($lead:expr),*], $($arg:ident: $A:ident),*) => {{
        let [$($arg),*] = $args else { unreachable!("the engine counted the arguments") };
        $(let mut $arg = $A::hold($arg, $vm)?;)*
        #[allow(unused_mut, unused_variables, reason = "not every word takes a context")]
        let mut $cx = Context::new($vm);
        let output = $function($($lead,)* $($A::lend(&mut $arg)),*);
        Ok(admit($vm, |cx| output.deliver(cx))?.0)
    }};
}

/// A word's closure has two bounds: the first lets the compiler infer the parameter types, and the
/// second lends them for any lifetime.
macro_rules! signature {
    ($marker:ident, [$($Lead:ty),*], $cx:ident, [$($lead:expr),*], $($arg:ident: $A:ident),*) => {
        impl<F, R: Output, $($A: Parameter),*> PlainWord for Typed<F, ($marker, R, $($A,)*)>
        where
            F: for<'h> Fn($($Lead,)* $($A::Lent<'h>),*) -> R,
        {
            #[inline(always)]
            fn call(&self, vm: &mut Vm, args: &[Raw]) -> EngineResult<Raw> {
                invoke!(self.0, vm, args, $cx, [$($lead),*], $($arg: $A),*)
            }
        }

        impl<H: ?Sized, F, R: Output + 'static, $($A: Parameter + 'static),*> IntoWord<H, ($marker, R, $($A,)*)> for F
        where
            F: Fn($($Lead,)* $($A),*) -> R + for<'h> Fn($($Lead,)* $($A::Lent<'h>),*) -> R + 'static,
        {
            fn into_body(self, _: &mut HostWords<H>) -> Body {
                let word = Typed::<F, ($marker, R, $($A,)*)>(self, PhantomData);
                body(word, <[&str]>::len(&[$(stringify!($A)),*]), R::COUNT)
            }
        }
    };
    (host $marker:ident, [$($Lead:ty),*], $cx:ident, [$($lead:expr),*], $($arg:ident: $A:ident),*) => {
        impl<H: ?Sized, F, R: Output, $($A: Parameter),*> HostWord<H> for Typed<F, ($marker, R, $($A,)*)>
        where
            F: for<'h> Fn(&mut H, $($Lead,)* $($A::Lent<'h>),*) -> R,
        {
            fn call(&self, host: &mut H, vm: &mut Vm, args: &[Raw]) -> EngineResult<Raw> {
                invoke!(self.0, vm, args, $cx, [host $(, $lead)*], $($arg: $A),*)
            }
        }

        impl<H: ?Sized, F, R: Output + 'static, $($A: Parameter + 'static),*> IntoWord<H, ($marker, R, $($A,)*)> for F
        where
            F: Fn(&mut H, $($Lead,)* $($A),*) -> R + for<'h> Fn(&mut H, $($Lead,)* $($A::Lent<'h>),*) -> R + 'static,
        {
            fn into_body(self, host_words: &mut HostWords<H>) -> Body {
                host_words.push(Box::new(Typed::<F, ($marker, R, $($A,)*)>(self, PhantomData)));
                body(HostCall(host_words.len() - 1), <[&str]>::len(&[$(stringify!($A)),*]), R::COUNT)
            }
        }
    };
}

macro_rules! arities {
    ($([$($arg:ident: $A:ident),*])*) => {$(
        signature!(Alone, [], cx, [], $($arg: $A),*);
        signature!(WithContext, [&mut Context], cx, [&mut cx], $($arg: $A),*);
        signature!(host WithHost, [], cx, [], $($arg: $A),*);
        signature!(host WithBoth, [&mut Context], cx, [&mut cx], $($arg: $A),*);
    )*};
}

angort_abi::with_arities!(arities);

macro_rules! tuples {
    ($([$($item:ident: $T:ident),*])*) => {$(
        impl<$($T: IntoValue,)* Last: IntoValue> Output for ($($T,)* Last,) {
            const COUNT: usize = <[&str]>::len(&[$(stringify!($T)),*]) + 1;

            #[inline]
            fn deliver(self, cx: &mut Context) -> Result<Value> {
                let ($($item,)* last,) = self;
                $(push_all(cx.vm, $item)?;)*
                last.into_value(cx)
            }
        }
    )*};
}

tuples! {
    []
    [a: A]
    [a: A, b: B]
    [a: A, b: B, c: C]
    [a: A, b: B, c: C, d: D]
    [a: A, b: B, c: C, d: D, e: E]
    [a: A, b: B, c: C, d: D, e: E, f: F]
    [a: A, b: B, c: C, d: D, e: E, f: F, g: G]
}
