//! Points are row vectors, so `a * b` is the transform that does `a` first.

use std::array::from_fn;

#[derive(Clone, Copy, PartialEq)]
pub struct Vector(pub f64, pub f64);

impl Vector {
    pub fn plus(self, other: Vector) -> Vector {
        Vector(self.0 + other.0, self.1 + other.1)
    }

    pub fn minus(self, other: Vector) -> Vector {
        Vector(self.0 - other.0, self.1 - other.1)
    }

    pub fn times(self, factor: f64) -> Vector {
        Vector(self.0 * factor, self.1 * factor)
    }

    pub fn dot(self, other: Vector) -> f64 {
        self.0 * other.0 + self.1 * other.1
    }

    pub fn magnitude(self) -> f64 {
        self.0.hypot(self.1)
    }

    /// Clockwise from the y axis.
    pub fn bearing(self) -> f64 {
        self.0.atan2(self.1)
    }

    pub fn transformed(self, Matrix([x, y, shift]): &Matrix) -> Vector {
        let part = |column: usize| self.0 * x[column] + self.1 * y[column] + shift[column];
        Vector(part(0), part(1))
    }

    pub fn distance_to_segment(self, start: Vector, end: Vector) -> f64 {
        let (along, offset) = (end.minus(start), self.minus(start));
        let fraction = if start == end { 0.0 } else { offset.dot(along) / along.dot(along) };
        offset.minus(along.times(fraction.clamp(0.0, 1.0))).magnitude()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Matrix(pub [[f64; 3]; 3]);

impl Matrix {
    pub fn scaling(x: f64, y: f64) -> Matrix {
        Matrix([[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, 1.0]])
    }

    pub fn translation(Vector(x, y): Vector) -> Matrix {
        Matrix([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [x, y, 1.0]])
    }

    /// Clockwise.
    pub fn rotation(angle: f64) -> Matrix {
        let (sin, cos) = angle.sin_cos();
        Matrix([[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]])
    }

    pub fn then(&self, next: &Matrix) -> Matrix {
        let element = |row: usize, column: usize| {
            (0..3).map(|k| self.0[row][k] * next.0[k][column]).sum::<f64>()
        };
        Matrix(from_fn(|row| from_fn(|column| element(row, column))))
    }

    pub fn inverse(&self) -> Option<Matrix> {
        let at = |row: usize, column: usize| self.0[row % 3][column % 3];
        let cofactor = |r: usize, c: usize| {
            at(r + 1, c + 1) * at(r + 2, c + 2) - at(r + 1, c + 2) * at(r + 2, c + 1)
        };
        let determinant: f64 = (0..3).map(|column| at(0, column) * cofactor(0, column)).sum();
        (determinant != 0.0)
            .then(|| Matrix(from_fn(|row| from_fn(|column| cofactor(column, row) / determinant))))
    }
}
