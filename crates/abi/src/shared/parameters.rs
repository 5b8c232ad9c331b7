//! The parameters that a typed word can have.

/// Calls a macro with the types that a word takes by value.
#[doc(hidden)]
#[macro_export]
macro_rules! with_owned_parameters {
    ($each:ident) => {
        $each! {
            for i8, for i16, for i32, for i64, for u8, for u16, for u32, for u64, for usize,
            for f32, for f64, for bool, for String, for Symbol, for Value, for List, for Hash,
            <T> for Option<T>, <T> for Vec<T>
        }
    };
}

/// Calls a macro with a list of variables and types for each number of parameters. `F`, `H` and `R`
/// are left for the function, the host and the result.
#[doc(hidden)]
#[macro_export]
macro_rules! with_arities {
    ($each:ident) => {
        $each! {
            []
            [a: A]
            [a: A, b: B]
            [a: A, b: B, c: C]
            [a: A, b: B, c: C, d: D]
            [a: A, b: B, c: C, d: D, e: E]
            [a: A, b: B, c: C, d: D, e: E, g: G]
            [a: A, b: B, c: C, d: D, e: E, g: G, i: I]
            [a: A, b: B, c: C, d: D, e: E, g: G, i: I, j: J]
        }
    };
}
