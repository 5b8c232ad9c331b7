//! What a Rust type can do as a script value.

/// Declares `HostType` and `Operator`. A new method or operator needs a counterpart in
/// `angort_type` before plugins' versions of it are called.
#[doc(hidden)]
#[macro_export]
macro_rules! declare_host_type {
    () => {
        /// A Rust type that scripts can hold. A word returns one by value and takes it as `&T` or
        /// `&mut T`. It is dropped with its last reference. Every method is optional. A panic in
        /// one that returns a `Result` becomes the exception `ex$panic`; the others should not
        /// panic.
        ///
        /// ```
        /// use angort::{Context, HostType, Interpreter, Operator, Result, Value};
        ///
        /// struct Metres(f64);
        ///
        /// impl HostType for Metres {
        ///     const NAME: &str = "metres";
        ///
        ///     fn display(&self) -> Option<String> {
        ///         Some(format!("{} m", self.0))
        ///     }
        ///
        ///     fn operate(op: Operator, operands: &[Value], cx: &mut Context) -> Result<Option<Value>> {
        ///         let lengths: Vec<_> = operands.iter().map(|value| value.borrow::<Metres>()).collect();
        ///         match (op, &lengths[..]) {
        ///             (Operator::Add, [Some(a), Some(b)]) => cx.value(Metres(a.0 + b.0)).map(Some),
        ///             _ => Ok(None),
        ///         }
        ///     }
        /// }
        ///
        /// let mut angort = Interpreter::new();
        /// angort.library("user").word("m", "(number -- length)", |length: f64| Metres(length));
        /// assert_eq!(angort.eval::<String>("2 m 0.5 m + tostr")?, "2.5 m");
        /// # Ok::<(), angort::Error>(())
        /// ```
        #[allow(unused_variables, reason = "the names document the parameters")]
        pub trait HostType: ::std::any::Any {
            /// What `type` gives, and what error messages call it.
            const NAME: &'static str;

            /// Overrides [`HostType::NAME`] for a type that stands for several.
            fn type_name(&self) -> ::std::borrow::Cow<'static, str> {
                Self::NAME.into()
            }

            /// What `.` prints; by default the name and an address.
            fn display(&self) -> Option<String> {
                None
            }

            /// Applies an operator to one operand or two, of which at least one is of this type.
            /// `None` leaves it to the other operand's type, and then to the usual rules.
            fn operate(
                op: Operator,
                operands: &[Value],
                cx: &mut Context,
            ) -> Result<Option<Value>> {
                Ok(None)
            }

            /// Whether `each`, `map` and the like can go through it, by [`HostType::item`].
            fn is_iterable(&self) -> bool {
                false
            }

            /// The item at `index`, or `None` past the last. Each loop asks for 0, 1, 2 and so on.
            fn item(&mut self, index: usize, cx: &mut Context) -> Result<Option<Value>> {
                Ok(None)
            }

            /// What `len` gives.
            fn length(&self) -> Option<usize> {
                None
            }

            /// What `get` and `` ?`key `` give; `None` if it is no collection.
            fn get(&self, key: &Value, cx: &mut Context) -> Result<Option<Value>> {
                Ok(None)
            }

            /// Does `set` and `` !`key ``; false if it is no collection.
            fn set(&mut self, key: &Value, value: &Value, cx: &mut Context) -> Result<bool> {
                Ok(false)
            }

            /// What `clone` and `deepclone` give; `None` has them give this same object. Keep
            /// script values in lists, and pass each list through `copy_of`, whose result is filled
            /// in afterwards.
            fn copy(&self, copy_of: &mut dyn FnMut(&List) -> List) -> Option<Self>
            where
                Self: Sized,
            {
                None
            }

            /// Shows the collector each script value that it holds, so that cycles through it are
            /// freed.
            fn trace(&self, visit: &mut dyn FnMut(&Value)) {}

            /// Drops the values shown by [`HostType::trace`]: it is part of an unreachable cycle.
            fn clear(&mut self) {}

            /// Bytes that it owns beyond its own size, counted against the memory limit from when
            /// it becomes a value.
            fn extra_bytes(&self) -> usize {
                0
            }
        }

        /// What a script can do to a [`HostType`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Operator {
            /// `+`
            Add,
            /// `-`
            Subtract,
            /// `*`
            Multiply,
            /// `/`
            Divide,
            /// `%`
            Remainder,
            /// `=`, giving a truth value; `!=` is its opposite.
            Equal,
            /// `cmp`, giving a number below, at or above zero; `<`, `sort` and the like follow from
            /// it.
            Compare,
            /// `neg`, with one operand.
            Negate,
            /// `abs`, with one operand.
            Abs,
        }
    };
}
