//! A matrix rounded to 16-bit integers, which bounds its products at a quarter of the cost.

use super::lanes::{Isa, SHORTS, Shorts, vectorise};
use super::matrix::Matrix;
use super::square::Square;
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
        let mut coarse = Self::empty(x.height());
        coarse.values.reserve(coarse.height * x.width());
        (0..x.width()).for_each(|j| coarse.push(x.column(j)));
        coarse
    }

    /// With no column yet.
    pub fn empty(rows: usize) -> Self {
        let height = rows.max(1).next_multiple_of(SHORTS);
        // No entry moves by over ½. Cauchy and Schwarz then bound the effect of each side's rounding.
        let shift = (height as f64).sqrt() / 2.0;
        Self { values: Vec::new(), height, units: Vec::new(), error: shift * (2.0 * NORM + shift) }
    }

    /// Drops every column.
    pub fn clear(&mut self) {
        self.units.clear();
    }

    /// Appends a padded column.
    pub fn push(&mut self, column: &[f64]) {
        let start = self.units.len() * self.height;
        self.values.resize(self.values.len().max(start + self.height), 0);
        self.units.push(round(column, &mut self.values[start..][..self.height]));
    }

    /// The `N` columns from place `first` in a list of so many. The last fills up a short tile.
    #[inline(always)]
    fn tile<const N: usize>(
        &self,
        first: usize,
        count: usize,
        column: impl Fn(usize) -> usize,
    ) -> [&[Shorts]; N] {
        let mut tile = [&[][..]; N];
        for (k, entry) in (first..).zip(&mut tile) {
            *entry =
                self.values[column(k.min(count - 1)) * self.height..][..self.height].as_chunks().0;
        }
        tile
    }

    /// Calls `each` with k, an estimate of x\[columnsₖ\]ᵀ·v, and a bound on that estimate's error.
    pub fn project(&self, columns: &[usize], v: &[f64], mut each: impl FnMut(usize, f64, f64)) {
        let mut rounded = vec![0; self.height];
        let unit = round(v, &mut rounded);
        let mut sums = vec![[0; 4]; columns.len().div_ceil(4)];
        vectorise!(|isa| {
            for (first, sums) in (0..).step_by(4).zip(&mut sums) {
                let tile = self.tile(first, columns.len(), |k| columns[k]);
                [*sums] = isa.integer_products([rounded.as_chunks().0], tile);
            }
        });
        for (k, (&j, &sum)) in columns.iter().zip(sums.as_flattened()).enumerate() {
            let unit = unit * self.units[j];
            each(k, unit * f64::from(sum), unit * self.error);
        }
    }

    /// Grows the products of the first columns with each other to those of them all. Each is typically off by
    /// 10⁻⁵ of the two norms' product, and the matrix is positive semidefinite all the same.
    pub fn extend_gram(&self, out: &mut Square) {
        let (known, order) = (out.order(), self.units.len());
        out.grow(order);
        vectorise!(|isa| {
            for b in (0..order).step_by(4) {
                crate::interrupt::check();
                let right = self.tile(b, order, |k| k);
                for a in (known.max(b)..order).step_by(2) {
                    let sums = isa.integer_products::<2>(self.tile(a, order, |k| k), right);
                    for (i, sums) in (a..order).zip(sums) {
                        for (j, sum) in (b..=i).zip(sums) {
                            let product = self.units[i] * self.units[j] * f64::from(sum);
                            (out[(i, j)], out[(j, i)]) = (product, product);
                        }
                    }
                }
            }
        });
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
    fn a_gram_matrix_grows_to_nearly_the_exact_one() {
        let (mut rng, mut x) = (ChaCha8Rng::seed_from_u64(1), Matrix::zeros(203, 14));
        (0..14).for_each(|j| {
            x.column_mut(j)[..203].fill_with(|| j as f64 * rng.random_range(-1.0..2.0))
        });
        let (mut coarse, mut gram) = (Coarse::new(&x), Square::default());
        coarse.clear();
        for added in [0..1, 1..6, 6..6, 6..14] {
            added.for_each(|j| coarse.push(x.column(j)));
            coarse.extend_gram(&mut gram);
        }
        let exact = |i: usize, j: usize| dot(x.column(i), x.column(j));
        for (i, j) in (0..14).flat_map(|i| (0..14).map(move |j| (i, j))) {
            assert!(
                (gram[(i, j)] - exact(i, j)).abs() <= 1e-4 * (exact(i, i) * exact(j, j)).sqrt()
            );
        }
    }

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
