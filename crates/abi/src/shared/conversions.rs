//! The traits that convert between Rust data and script values.

/// Declares `FromValue`, `IntoValue` and `Symbol`, with the conversions that only use others.
#[doc(hidden)]
#[macro_export]
macro_rules! declare_conversions {
    () => {
        /// Rust data that can be read from a script value.
        ///
        /// | Rust | takes |
        /// |---|---|
        /// | integer types | any number that fits, without its fraction |
        /// | `f32`, `f64` | any number |
        /// | `bool` | anything, as `if` does |
        /// | `String` | a string or a symbol |
        /// | [`Symbol`], [`List`], [`Hash`](struct@crate::Hash) | just that |
        /// | `Vec<T>` | a list of `T` |
        /// | `Option<T>` | none, or a `T` |
        /// | [`Value`], `()` | anything |
        pub trait FromValue: Sized {
            /// Fails with `ex$badparam` for the wrong type; see [`Context::wanted`].
            fn from_value(value: &Value, cx: &mut Context) -> Result<Self>;
        }

        /// Rust data that can become a script value.
        ///
        /// `i64` is a long and `f64` a double. Other integer types are integers where the number
        /// fits, and else longs. `bool` is 0 or 1, `None` is none, a `Vec` is a list, and a
        /// [`HostType`](crate::HostType) is itself.
        pub trait IntoValue {
            /// Fails for lack of memory, or for a number that no long can hold.
            fn into_value(self, cx: &mut Context) -> Result<Value>;
        }

        /// The name of a symbol, where a plain `String` would be a string.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct Symbol(pub String);

        impl<T: FromValue> FromValue for Option<T> {
            fn from_value(value: &Value, cx: &mut Context) -> Result<Option<T>> {
                if value.is_none() { Ok(None) } else { cx.get(value).map(Some) }
            }
        }

        impl<T: FromValue> FromValue for Vec<T> {
            fn from_value(value: &Value, cx: &mut Context) -> Result<Vec<T>> {
                cx.get::<List>(value)?.iter().map(|item| cx.get(&item)).collect()
            }
        }

        impl<T: IntoValue> IntoValue for Option<T> {
            #[inline]
            fn into_value(self, cx: &mut Context) -> Result<Value> {
                self.map_or(Ok(Value::NONE), |data| cx.value(data))
            }
        }
    };
}

/// Implements `FromValue` for each list of types.
#[doc(hidden)]
#[macro_export]
macro_rules! from_value {
    ($($($type:ty),+: |$value:pat_param, $cx:pat_param| $body:expr;)*) => {$($(
        impl FromValue for $type {
            #[inline]
            fn from_value($value: &Value, $cx: &mut Context) -> Result<$type> {
                $body
            }
        }
    )+)*};
}

/// Implements `IntoValue` for each list of types.
#[doc(hidden)]
#[macro_export]
macro_rules! into_value {
    ($($($type:ty),+: |$data:pat_param, $cx:pat_param| $body:expr;)*) => {$($(
        impl IntoValue for $type {
            #[inline]
            fn into_value(self, $cx: &mut Context) -> Result<Value> {
                let $data = self;
                $body
            }
        }
    )+)*};
}
