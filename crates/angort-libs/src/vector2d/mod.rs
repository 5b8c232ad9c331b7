//! `vector2d`: vectors in the plane, and the matrices that transform them.

mod geometry;

pub use geometry::{Matrix, Vector};

use angort::{Context, Error, HostType, Library, Operator, Result, Value};

#[derive(Clone, Copy)]
enum Operand {
    Number(f64),
    Vector(Vector),
    Matrix(Matrix),
}

impl Operand {
    fn of(value: &Value) -> Option<Operand> {
        let vector = || value.borrow().map(|vector| Operand::Vector(*vector));
        let matrix = || value.borrow().map(|matrix| Operand::Matrix(*matrix));
        value.as_f64().map(Operand::Number).or_else(vector).or_else(matrix)
    }
}

fn operate(op: Operator, operands: &[Value], cx: &mut Context) -> Result<Option<Value>> {
    use {Operand as O, Operator::*};
    let [Some(left), right] = [0, 1].map(|at| operands.get(at).and_then(O::of)) else {
        return Ok(None);
    };
    let result = match (op, left, right) {
        (Negate, O::Vector(v), _) => cx.value(v.times(-1.0)),
        (Add, O::Vector(a), Some(O::Vector(b))) => cx.value(a.plus(b)),
        (Subtract, O::Vector(a), Some(O::Vector(b))) => cx.value(a.minus(b)),
        (Multiply, O::Vector(v), Some(O::Number(n)))
        | (Multiply, O::Number(n), Some(O::Vector(v))) => cx.value(v.times(n)),
        (Divide, O::Vector(v), Some(O::Number(n))) => cx.value(divide(v, n, "division by zero")?),
        (Multiply, O::Vector(v), Some(O::Matrix(m))) => cx.value(v.transformed(&m)),
        (Multiply, O::Matrix(a), Some(O::Matrix(b))) => cx.value(a.then(&b)),
        (Equal, O::Vector(a), Some(O::Vector(b))) => cx.value(a == b),
        (Equal, O::Matrix(a), Some(O::Matrix(b))) => cx.value(a == b),
        _ => return Ok(None),
    };
    result.map(Some)
}

fn divide(Vector(x, y): Vector, divisor: f64, if_zero: &str) -> Result<Vector> {
    let quotient = (divisor != 0.0).then(|| Vector(x / divisor, y / divisor));
    quotient.ok_or_else(|| Error::new("ex$divzero", if_zero))
}

impl HostType for Vector {
    const NAME: &str = "vec2d";

    fn display(&self) -> Option<String> {
        Some(format!("({:.6},{:.6})", self.0, self.1))
    }

    fn operate(op: Operator, operands: &[Value], cx: &mut Context) -> Result<Option<Value>> {
        operate(op, operands, cx)
    }
}

impl HostType for Matrix {
    const NAME: &str = "mat3x3";

    fn operate(op: Operator, operands: &[Value], cx: &mut Context) -> Result<Option<Value>> {
        operate(op, operands, cx)
    }
}

pub fn declare(lib: &mut Library) -> Result<()> {
    lib.summary(
        "Vectors in the plane, and matrices that transform them. Vectors add and subtract, and \
        multiply by numbers and matrices; the product of two matrices does the first, then the \
        second. Angles are in radians, clockwise from the y axis.",
    );
    lib.host_type::<Vector>();
    lib.host_type::<Matrix>();
    declare_vectors(lib);
    declare_matrices(lib);
    Ok(())
}

fn declare_vectors(lib: &mut Library) {
    lib.word("vec", "(x y -- vector) Makes a vector.", |x: f64, y: f64| Vector(x, y))
        .example("3 4 vector2d$vec 2 * .", "(6.000000,8.000000)");
    lib.word("x", "(vector -- x) The first coordinate.", |v: &Vector| v.0 as f32)
        .example("3 4 vector2d$vec vector2d$x .", "3.000000");
    lib.word("y", "(vector -- y) The second coordinate.", |v: &Vector| v.1 as f32)
        .example("3 4 vector2d$vec vector2d$y .", "4.000000");
    lib.word("xy", "(vector -- x y) Both coordinates.", |v: &Vector| (v.0 as f32, v.1 as f32))
        .example("3 4 vector2d$vec vector2d$xy - .", "-1.000000");
    lib.word("vneg", "(vector -- vector) The opposite, as neg gives.", |v: &Vector| v.times(-1.0))
        .example("3 4 vector2d$vec vector2d$vneg .", "(-3.000000,-4.000000)");
    lib.word("dot", "(a b -- number) The dot product.", |a: &Vector, b: &Vector| a.dot(*b) as f32)
        .example("3 4 vector2d$vec dup vector2d$dot .", "25.000000");
    lib.word("mag", "(vector -- number) The length.", |v: &Vector| v.magnitude() as f32)
        .example("3 4 vector2d$vec vector2d$mag .", "5.000000");
    let help = "(vector -- vector) The same direction with length 1. Throws ex$divzero for (0,0).";
    lib.word("norm", help, |v: &Vector| {
        divide(*v, v.magnitude(), "a zero vector has no direction")
    })
    .example("3 4 vector2d$vec vector2d$norm .", "(0.600000,0.800000)");
    lib.word("angle", "(vector -- angle) Its direction.", |v: &Vector| v.bearing() as f32)
        .example("1 0 vector2d$vec vector2d$angle .", "1.570796");
    let help = "(a b -- angle) The angle of a, less that of b.";
    lib.word("anglebetween", help, |a: &Vector, b: &Vector| (a.bearing() - b.bearing()) as f32)
        .example("1 0 vector2d$vec 1 1 vector2d$vec vector2d$anglebetween .", "0.785398");
    let help = "(start end centre radius -- bool) Whether a line segment touches a disc.";
    lib.word("circlesegcollide", help, |start: &Vector, end: &Vector, at: &Vector, radius: f64| {
        at.distance_to_segment(*start, *end) <= radius.abs()
    })
    .example("with vector2d\n0 0 vec 4 0 vec 2 1 vec 1.5 circlesegcollide .\nendwith", "1");
}

fn declare_matrices(lib: &mut Library) {
    let example = |code: &str| format!("with vector2d\n{code}\nendwith");
    let help = "(-- matrix) The matrix that changes nothing.";
    lib.word("identity", help, || Matrix::scaling(1.0, 1.0))
        .example(example("3 4 vec identity * ."), "(3.000000,4.000000)");
    let help = "(vector -- matrix) A matrix that adds the vector.";
    lib.word("mktranslate", help, |shift: &Vector| Matrix::translation(*shift))
        .example(example("3 4 vec 1 1 vec mktranslate * ."), "(4.000000,5.000000)");
    lib.word("mkscale", "(x y -- matrix) A matrix that stretches each axis.", Matrix::scaling)
        .example(example("3 4 vec 2 10 mkscale * ."), "(6.000000,40.000000)");
    lib.word("mkrotate", "(angle -- matrix) A matrix that turns clockwise.", Matrix::rotation)
        .example(example("0 1 vec 0.5 mkrotate * angle ."), "0.500000");
    let help = "(origin direction -- matrix) A matrix that gives coordinates from that origin, \
        with the direction as the y axis.";
    lib.word("makebasis", help, |origin: &Vector, direction: &Vector| {
        Matrix::translation(origin.times(-1.0)).then(&Matrix::rotation(-direction.bearing()))
    })
    .example(example("5 0 vec 1 1 vec 1 0 vec makebasis * ."), "(1.000000,4.000000)");
    let help = "(vector matrix -- vector) Transforms a vector, as * does.";
    lib.word("xform", help, |v: &Vector, m: &Matrix| v.transformed(m))
        .example(example("3 4 vec 2 2 mkscale xform ."), "(6.000000,8.000000)");
    let help = "(matrix -- matrix) The matrix that undoes it. Throws ex$divzero if none does.";
    lib.word("inv", help, |m: &Matrix| {
        m.inverse().ok_or_else(|| Error::new("ex$divzero", "this matrix has no inverse"))
    })
    .example(example("3 4 vec 2 2 mkscale inv * ."), "(1.500000,2.000000)");
    let help = "(matrix vector -- matrix) A matrix that does the same, and then adds the vector.";
    lib.word("translate", help, |m: &Matrix, shift: &Vector| m.then(&Matrix::translation(*shift)))
        .example(example("3 4 vec 2 2 mkscale 1 1 vec translate * ."), "(7.000000,9.000000)");
    let help = "(matrix -- matrix) The same without its translation, for transforming directions.";
    lib.word("zerotranslate", help, |m: &Matrix| Matrix([m.0[0], m.0[1], [0.0, 0.0, 1.0]]))
        .example(example("3 4 vec dup mktranslate zerotranslate * ."), "(3.000000,4.000000)");
    let help =
        "(row column matrix -- number) An element, counting from 0, or none if it is outside.";
    lib.word("mget", help, |row: i64, column: i64, m: &Matrix| {
        let row = m.0.get(usize::try_from(row).ok()?)?;
        row.get(usize::try_from(column).ok()?).map(|element| *element as f32)
    })
    .example(example("2 0 7 8 vec mktranslate mget ."), "7.000000");
    lib.word("mdump", "(matrix --) Prints a matrix.", |cx: &mut Context, m: &Matrix| {
        let layout = "[[ %3.3g, %3.3g %3.3g]\n [ %3.3g, %3.3g %3.3g]\n [ %3.3g, %3.3g %3.3g]]\n";
        let format: Value = cx.global("string$format")?;
        let text: String = cx.call(&format, (m.0.concat(), layout))?;
        cx.print(&text)
    })
    .example(
        example("2 0.5 mkscale mdump"),
        "[[   2,   0   0]\n [   0, 0.5   0]\n [   0,   0   1]]",
    );
}
