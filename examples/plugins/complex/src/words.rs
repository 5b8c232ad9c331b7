//! Complex numbers, which mix with real ones in arithmetic.

use angort::{Context, Error, HostType, Library, Operator, Result, Value};

#[derive(Clone, Copy, PartialEq)]
struct Complex {
    re: f64,
    im: f64,
}

impl Complex {
    fn of(value: &Value) -> Option<Complex> {
        let real = value.as_f64().map(|re| Complex { re, im: 0.0 });
        real.or_else(|| value.borrow::<Complex>().map(|z| *z))
    }

    fn times(self, z: Complex) -> Complex {
        Complex { re: self.re * z.re - self.im * z.im, im: self.re * z.im + self.im * z.re }
    }

    fn over(self, z: Complex) -> Result<Complex> {
        // Scaled, so that squaring a large or tiny divisor cannot overflow or vanish.
        let size = z.re.hypot(z.im);
        if size == 0.0 {
            return Err(Error::new("ex$divzero", "division by zero"));
        }
        let turned = self.times(Complex { re: z.re / size, im: -z.im / size });
        Ok(Complex { re: turned.re / size, im: turned.im / size })
    }
}

impl HostType for Complex {
    const NAME: &str = "complex";

    fn display(&self) -> Option<String> {
        Some(format!("{}{:+}i", self.re, self.im))
    }

    fn operate(op: Operator, operands: &[Value], cx: &mut Context) -> Result<Option<Value>> {
        let Some(operands) = operands.iter().map(Complex::of).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let result = match (op, &operands[..]) {
            (Operator::Add, [a, b]) => Complex { re: a.re + b.re, im: a.im + b.im },
            (Operator::Subtract, [a, b]) => Complex { re: a.re - b.re, im: a.im - b.im },
            (Operator::Multiply, [a, b]) => a.times(*b),
            (Operator::Divide, [a, b]) => a.over(*b)?,
            (Operator::Negate, [z]) => Complex { re: -z.re, im: -z.im },
            (Operator::Abs, [z]) => return Ok(Some(z.re.hypot(z.im).into())),
            (Operator::Equal, [a, b]) => return Ok(Some((a == b).into())),
            _ => return Ok(None),
        };
        cx.value(result).map(Some)
    }
}

pub fn declare(lib: &mut Library) -> Result<()> {
    lib.summary("Complex numbers.");
    lib.host_type::<Complex>();
    lib.constant("I", "The square root of -1.", Complex { re: 0.0, im: 1.0 })?;
    lib.word("complex", "(re im -- z) Makes a complex number.", |re: f64, im: f64| Complex {
        re,
        im,
    })
    .example("3 4 complex$complex .", "3+4i");
    lib.word("real", "(z -- re) The real part.", |z: &Complex| z.re);
    lib.word("img", "(z -- im) The imaginary part.", |z: &Complex| z.im);
    Ok(())
}
