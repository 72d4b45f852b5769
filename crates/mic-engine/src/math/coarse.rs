//! A matrix rounded to 16-bit integers, which bounds its products at a quarter of the cost.

use super::lanes::{Isa, SHORTS, vectorise};
use super::matrix::Matrix;
use super::vector::dot;

/// Each vector is scaled to this norm, so that its entries fit in 16 bits and its products in 32.
const NORM: f64 = 32_000.0;

/// 1.5·2⁵²: adding it rounds a number to an integer, whose two's complement lands in the low bits.
const INTEGER: f64 = 6_755_399_441_055_744.0;

/// The rounded columns of a [`Matrix`]. Sums of integers are exact, and so the same on every instruction set.
#[derive(Debug, Clone)]
pub struct Coarse {
    values: Vec<i16>,
    height: usize,
    /// What 1 stands for in each column.
    units: Vec<f64>,
    /// Rounding moves no product of two vectors of norm [`NORM`] by more.
    error: f64,
}

impl Coarse {
    /// Rounds each column of `x`.
    pub fn new(x: &Matrix) -> Self {
        let height = x.height().max(1).next_multiple_of(SHORTS);
        let mut values = vec![0; height * x.width()];
        let columns = values.chunks_exact_mut(height).enumerate();
        let units = columns.map(|(j, out)| round(x.column(j), out)).collect();
        // No entry moves by over ½. Cauchy and Schwarz then bound the effect of each side's rounding.
        let shift = (height as f64).sqrt() / 2.0;
        Self { values, height, units, error: shift * (2.0 * NORM + shift) }
    }

    /// Calls `each` with k, an estimate of x\[columnsₖ\]ᵀ·v, and a bound on that estimate's error.
    pub fn project(&self, columns: &[usize], v: &[f64], mut each: impl FnMut(usize, f64, f64)) {
        let mut rounded = vec![0; self.height];
        let unit = round(v, &mut rounded);
        let mut sums = vec![0; columns.len()];
        vectorise!(|isa| {
            for (sum, &j) in sums.iter_mut().zip(columns) {
                let column = &self.values[j * self.height..][..self.height];
                *sum = isa.integer_product(column.as_chunks().0, rounded.as_chunks().0);
            }
        });
        for (k, (&j, sum)) in columns.iter().zip(sums).enumerate() {
            let unit = unit * self.units[j];
            each(k, unit * f64::from(sum), unit * self.error);
        }
    }
}

/// Scales a padded vector to [`NORM`] and rounds it. Returns what 1 then stands for.
fn round(values: &[f64], out: &mut [i16]) -> f64 {
    // The floor keeps the entries in range where their squares underflow.
    let unit = (dot(values, values).sqrt() / NORM).max(1e-150);
    let factor = 1.0 / unit;
    vectorise!(|_isa| {
        for (out, value) in out.iter_mut().zip(values) {
            *out = (value * factor + INTEGER).to_bits() as i16;
        }
    });
    unit
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn every_product_is_within_its_bound_and_the_bound_is_close() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        for rows in [1, 37, 1000] {
            let mut x = Matrix::zeros(rows, 7);
            for (j, scale) in [1.0, 1e-170, 1e90].into_iter().enumerate() {
                x.column_mut(j)[..rows].fill_with(|| scale * rng.random_range(-1.0..1.0));
            }
            // Equal entries all round one way, and a lone one is as large as can be.
            x.column_mut(3)[..rows].fill(0.7);
            x.column_mut(4)[..rows].fill(-0.7);
            x.column_mut(5)[rows - 1] = -3.0;
            let (coarse, all) = (Coarse::new(&x), Vec::from_iter(0..7));
            for v in all.iter().map(|&j| x.column(j)) {
                coarse.project(&all, v, |j, estimate, error| {
                    let column = x.column(j);
                    assert!((estimate - dot(column, v)).abs() <= error, "{rows}, {j}");
                    let norms = dot(column, column).sqrt() * dot(v, v).sqrt();
                    assert!(norms == 0.0 || error < 1.1e-3 * norms, "{rows}, {j}");
                });
            }
        }
    }
}
