//! From typed Rust closures to words.

use super::convert::{Converter, FromScript, Output};
use crate::word::Word;
use angort_engine::vm::Vm;
use angort_engine::{Error, Result, Value};
use std::marker::PhantomData;

/// A host's word, as its language sees it.
#[derive(Clone, Debug)]
pub struct HostWord {
    pub description: Word,
    pub inputs: usize,
    pub outputs: usize,
    /// Its place among the host's words.
    pub(super) number: usize,
}

impl HostWord {
    /// Runs it on arguments that have left the stack, and pushes all of its results or none.
    pub fn call(&self, vm: &mut Vm, args: &[Value]) -> Result<()> {
        vm.call_host(self.number, args).map(drop)
    }
}

/// A closure or function that can be a word of an interpreter whose host state is `H`.
///
/// It takes `&mut H` if it wants, and then up to five [`FromScript`] values, the last of which is
/// the top of the stack. It returns an [`Output`]. Annotate the parameters' types, as they are
/// what selects the conversions. A panic in it becomes an error.
#[diagnostic::on_unimplemented(
    message = "this cannot be a word",
    note = "a word takes [&mut Host], then arguments with annotated types, such as i64 or String"
)]
pub trait IntoWord<H: ?Sized, Marker> {
    #[doc(hidden)]
    const INPUTS: usize;
    #[doc(hidden)]
    const OUTPUTS: usize;

    #[doc(hidden)]
    fn into_body(self) -> Box<dyn Body<H>>;
}

pub trait Body<H: ?Sized> {
    fn call(&self, host: &mut H, args: &[Value], converter: &mut Converter) -> Result<Vec<Value>>;
}

/// A closure with the marker of its signature. Its type does not mention `H`, so `H` need not be
/// `'static`.
struct Typed<F, Marker>(F, PhantomData<Marker>);

pub struct Alone;
pub struct WithHost;

macro_rules! signature {
    ($count:literal, $marker:ident, $host:ident, [$($lent:ident: $Host:ty)?], $($arg:ident: $A:ident),*) => {
        impl<H: ?Sized, F, R: Output, $($A: FromScript),*> Body<H> for Typed<F, ($marker, R, $($A,)*)>
        where
            F: Fn($($Host,)? $($A),*) -> R,
        {
            fn call(&self, $host: &mut H, args: &[Value], converter: &mut Converter) -> Result<Vec<Value>> {
                let [$($arg),*] = args else { return Err(Error::underflow($count, args.len())) };
                (self.0)($($lent,)? $($A::read($arg, converter)?),*).values(converter)
            }
        }

        impl<H: ?Sized, F, R, $($A),*> IntoWord<H, ($marker, R, $($A,)*)> for F
        where
            F: Fn($($Host,)? $($A),*) -> R + 'static,
            R: Output + 'static,
            $($A: FromScript + 'static,)*
        {
            const INPUTS: usize = $count;
            const OUTPUTS: usize = R::COUNT;

            fn into_body(self) -> Box<dyn Body<H>> {
                Box::new(Typed::<F, ($marker, R, $($A,)*)>(self, PhantomData))
            }
        }
    };
}

macro_rules! arities {
    ($($count:literal: ($($arg:ident: $A:ident),*);)*) => {$(
        signature!($count, Alone, _host, [], $($arg: $A),*);
        signature!($count, WithHost, host, [host: &mut H], $($arg: $A),*);
    )*};
}

arities! {
    0: ();
    1: (a: A);
    2: (a: A, b: B);
    3: (a: A, b: B, c: C);
    4: (a: A, b: B, c: C, d: D);
    5: (a: A, b: B, c: C, d: D, e: E);
}
