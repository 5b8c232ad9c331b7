//! Functions of doubles that machine code calls directly.

macro_rules! functions {
    ($($name:ident $inputs:literal $body:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Math {
            $($name),*
        }

        impl Math {
            pub fn inputs(self) -> usize {
                match self {
                    $(Math::$name => $inputs),*
                }
            }

            /// One that has a single input ignores its second argument.
            pub fn function(self) -> extern "C" fn(f64, f64) -> f64 {
                match self {
                    $(Math::$name => {
                        extern "C" fn function(x: f64, y: f64) -> f64 {
                            let body: fn(f64, f64) -> f64 = $body;
                            body(x, y)
                        }
                        function
                    })*
                }
            }
        }
    };
}

functions! {
    Nearest 1 |x, _| x.round();
    Sin 1 |x, _| x.sin();
    Cos 1 |x, _| x.cos();
    Tan 1 |x, _| x.tan();
    Asin 1 |x, _| x.asin();
    Acos 1 |x, _| x.acos();
    Atan 1 |x, _| x.atan();
    Exp 1 |x, _| x.exp();
    Ln 1 |x, _| x.ln();
    Log10 1 |x, _| x.log10();
    Log2 1 |x, _| x.log2();
    Power 2 |x, y| if y == 2.0 { x * x } else { x.powf(y) };
    Atan2 2 f64::atan2;
    Remainder 2 remainder;
}

/// As `%`, which works a bit at a time. If the rounded quotient is the true one, this is exact.
fn remainder(x: f64, y: f64) -> f64 {
    let quotient = (x.abs() / y.abs()) as i64 as f64;
    let rest = (-quotient).mul_add(y.abs(), x.abs());
    if (0.0..y.abs()).contains(&rest) { rest.copysign(x) } else { x % y }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_quick_remainder_is_the_true_one() {
        let sizes =
            [0.0, 5e-324, 1e-300, 0.1, 0.3, 1.0, 3.0, 7.7, 1e15, 9.1e18, 1e300, f64::INFINITY];
        let values = || sizes.into_iter().flat_map(|size| [size, size.next_down(), -size]);
        for (x, y) in values().flat_map(|x| values().map(move |y| (x, y))) {
            assert_eq!(format!("{:?}", super::remainder(x, y)), format!("{:?}", x % y), "{x} {y}");
        }
    }
}
