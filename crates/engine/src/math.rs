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
    Remainder 2 |x, y| x % y;
}
