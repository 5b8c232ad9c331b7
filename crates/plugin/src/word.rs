//! From typed Rust closures to words that pop and push.

use crate::object::busy;
use crate::{
    Context, Error, FromValue, Hash, HostType, IntoValue, List, Result, Stack, Symbol, Value,
};
use std::cell::{Ref, RefCell, RefMut};

pub type Body = Box<dyn Fn(&mut Stack) -> Result<()>>;

/// A closure or function that can be a word. Its parameters are an optional `&mut Context` and up
/// to eight [`Parameter`]s, the last of which is the top of the stack. It returns an [`Output`].
pub trait IntoWord<Marker> {
    #[doc(hidden)]
    fn into_body(self) -> Body;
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
    fn hold<'a>(value: &'a Value, cx: &mut Context) -> Result<Self::Held<'a>>;
    #[doc(hidden)]
    fn lend<'h>(held: &'h mut Self::Held<'_>) -> Self::Lent<'h>;
}

/// Values for the stack: `()`, one [`IntoValue`], a tuple of them, or a [`Result`] of any of these.
pub trait Output {
    #[doc(hidden)]
    fn values(self, cx: &mut Context) -> Result<Vec<Value>>;
}

macro_rules! owned_parameters {
    ($($(<$generic:ident>)? for $type:ty),*) => {$(
        impl$(<$generic: FromValue>)? Parameter for $type {
            type Held<'a> = Option<$type>;
            type Lent<'h> = $type;

            fn hold(value: &Value, cx: &mut Context) -> Result<Option<$type>> {
                cx.get(value).map(Some)
            }

            fn lend(held: &mut Option<$type>) -> $type {
                held.take().expect("an argument is lent once")
            }
        }
    )*};
}

angort_abi::with_owned_parameters!(owned_parameters);

impl Parameter for &str {
    type Held<'a> = String;
    type Lent<'h> = &'h str;

    fn hold(value: &Value, cx: &mut Context) -> Result<String> {
        cx.get(value)
    }

    fn lend(held: &mut String) -> &str {
        held
    }
}

fn cell_of<'a, T: HostType>(value: &'a Value, cx: &Context) -> Result<&'a RefCell<T>> {
    let article = if T::NAME.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
    value.cell()?.ok_or_else(|| cx.wanted(&format!("{article} {}", T::NAME), value))
}

impl<T: HostType> Parameter for &T {
    type Held<'a> = Ref<'a, T>;
    type Lent<'h> = &'h T;

    fn hold<'a>(value: &'a Value, cx: &mut Context) -> Result<Ref<'a, T>> {
        cell_of(value, cx)?.try_borrow().map_err(busy::<T, _>)
    }

    fn lend<'h>(held: &'h mut Ref<'_, T>) -> &'h T {
        held
    }
}

impl<T: HostType> Parameter for &mut T {
    type Held<'a> = RefMut<'a, T>;
    type Lent<'h> = &'h mut T;

    fn hold<'a>(value: &'a Value, cx: &mut Context) -> Result<RefMut<'a, T>> {
        cell_of(value, cx)?.try_borrow_mut().map_err(busy::<T, _>)
    }

    fn lend<'h>(held: &'h mut RefMut<'_, T>) -> &'h mut T {
        held
    }
}

impl<T: IntoValue> Output for T {
    fn values(self, cx: &mut Context) -> Result<Vec<Value>> {
        Ok(vec![cx.value(self)?])
    }
}

impl<T: Output, E: Into<Error>> Output for Result<T, E> {
    fn values(self, cx: &mut Context) -> Result<Vec<Value>> {
        self.map_err(Into::into)?.values(cx)
    }
}

fn pop_all<const COUNT: usize>(stack: &mut Stack) -> Result<[Value; COUNT]> {
    let mut values = [Value::NONE; COUNT];
    for value in values.iter_mut().rev() {
        *value = stack.pop()?;
    }
    Ok(values)
}

pub struct Alone;
pub struct WithContext;

/// A word's closure has two bounds: the first lets the compiler infer the parameter types, and the
/// second lends them for any lifetime.
macro_rules! signature {
    ($marker:ident, [$($Lead:ty)?], $stack:ident, [$($lead:expr)?], $($arg:ident: $A:ident),*) => {
        impl<F, R: Output, $($A: Parameter),*> IntoWord<($marker, R, $($A,)*)> for F
        where
            F: Fn($($Lead,)? $($A),*) -> R + for<'h> Fn($($Lead,)? $($A::Lent<'h>),*) -> R + 'static,
        {
            fn into_body(self) -> Body {
                // Picks the second bound.
                #[allow(clippy::too_many_arguments, clippy::needless_lifetimes, reason = "for every arity")]
                fn call<'h, R, $($A: Parameter),*>(
                    function: &impl Fn($($Lead,)? $($A::Lent<'h>),*) -> R,
                    #[allow(unused_variables)] $stack: &'h mut Stack,
                    $($arg: $A::Lent<'h>),*
                ) -> R {
                    function($($lead,)? $($arg),*)
                }
                Box::new(move |stack| {
                    let [$($arg),*] = pop_all(stack)?;
                    $(let mut $arg = $A::hold(&$arg, stack)?;)*
                    let output = call::<R, $($A),*>(&self, stack, $($A::lend(&mut $arg)),*);
                    output.values(stack)?.into_iter().try_for_each(|value| stack.push(value))
                })
            }
        }
    };
}

macro_rules! arities {
    ($([$($arg:ident: $A:ident),*])*) => {$(
        signature!(Alone, [], stack, [], $($arg: $A),*);
        signature!(WithContext, [&mut Context], stack, [&mut stack.0], $($arg: $A),*);

        impl<$($A: IntoValue),*> Output for ($($A,)*) {
            fn values(self, #[allow(unused_variables)] cx: &mut Context) -> Result<Vec<Value>> {
                let ($($arg,)*) = self;
                Ok(vec![$(cx.value($arg)?),*])
            }
        }
    )*};
}

angort_abi::with_arities!(arities);
