//! Square matrices, and the sweep operator (Goodnight 1979) that inverts them.

use std::ops::{Index, IndexMut, Range};

use super::lanes::{Isa, LANES, blocks, blocks_mut, vectorise};
use super::matrix::{Matrix, accumulate};
use super::vector::{Vector, add_scaled_on, inner, padded};

/// A pivot under this share of its diagonal entry is rounding error: the earlier columns explain its
/// own.
pub const SINGULAR: f64 = 4e-15;

/// The reciprocal of a pivot could overflow if its diagonal entry were under this.
const VANISHED: f64 = 1e-280;

/// From this order on, LAPACK inverts a matrix. Its last digits depend on the processor.
#[cfg(feature = "lapack")]
const LARGE: usize = 512;

/// From this order on a matrix outgrows the cache, and is swept on several pivots in each pass.
const BLOCKED: usize = 256;

/// Up to this order, a product is summed in registers.
const NARROW: usize = 32;

/// A matrix that keeps its memory when it changes order. Most are symmetric.
#[derive(Debug, Clone, Default)]
pub struct Square {
    values: Vector,
    pivot_row: Vector,
    diagonal: Vec<f64>,
    order: usize,
    stride: usize,
}

impl Square {
    /// The number of rows and of columns.
    pub fn order(&self) -> usize {
        self.order
    }

    /// Becomes a matrix of zeros.
    pub fn reset(&mut self, order: usize) {
        (self.order, self.stride) = (order, padded(order));
        if self.pivot_row.len() < order {
            self.values = Vector::zeros(self.stride * self.stride);
            self.pivot_row = Vector::zeros(order);
        } else {
            self.values[..order * self.stride].fill(0.0);
        }
    }

    /// Becomes the given rows and columns of `source`.
    pub fn select(&mut self, source: &Self, positions: &[usize]) {
        self.reset(positions.len());
        for (a, &i) in positions.iter().enumerate() {
            let from = source.row(i);
            self.row_mut(a).iter_mut().zip(positions).for_each(|(to, &j)| *to = from[j]);
        }
    }

    /// A matrix of some `order` that has these entries in the given rows and columns, and zeros elsewhere.
    pub(crate) fn scatter(&self, positions: &[usize], order: usize) -> ndarray::Array2<f64> {
        let mut whole = ndarray::Array2::zeros([order; 2]);
        for (a, &i) in positions.iter().enumerate() {
            positions.iter().enumerate().for_each(|(b, &j)| whole[(i, j)] = self[(a, b)]);
        }
        whole
    }

    /// Becomes XᵀWX on the given columns.
    pub fn assign_gram(&mut self, x: &Matrix, columns: &[usize], weights: &[f64]) {
        self.reset(columns.len());
        self.fill_gram(0, x, columns, weights);
    }

    /// Grows from XᵀWX on the first of `columns` to XᵀWX on all of them.
    pub fn extend_gram(&mut self, x: &Matrix, columns: &[usize], weights: &[f64]) {
        let known = self.order;
        self.grow(columns.len());
        self.fill_gram(known, x, columns, weights);
    }

    /// Appends rows and columns of zeros, up to an `order` that is no less than its own.
    pub fn grow(&mut self, order: usize) {
        let known = self.order;
        if known == 0 {
            return self.reset(order);
        }
        if order > self.stride {
            let old = std::mem::take(self);
            self.reset(order + order / 2);
            for i in 0..known {
                self.values[i * self.stride..][..known].copy_from_slice(&old.row(i)[..known]);
            }
        }
        self.order = order;
        self.values[known * self.stride..order * self.stride].fill(0.0);
    }

    fn fill_gram(&mut self, from: usize, x: &Matrix, columns: &[usize], weights: &[f64]) {
        let (values, stride) = (&mut *self.values, self.stride);
        let out = (&mut values[from * stride..], stride);
        x.cross::<false>((&columns[from..], columns), weights, |a| from + a + 1, out);
        for i in from..self.order {
            for j in 0..i {
                values[j * stride + i] = values[i * stride + j];
            }
        }
    }

    /// A row, with its padding.
    #[inline(always)]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.values[i * self.stride..][..padded(self.order)]
    }

    /// A row to write to. Its padding must stay zero.
    #[inline(always)]
    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.values[i * self.stride..][..padded(self.order)]
    }

    /// The entries and the distance between rows. The padding must stay zero.
    pub fn parts_mut(&mut self) -> (&mut [f64], usize) {
        (&mut self.values, self.stride)
    }

    /// out ← Aᵀ·v, where `out` is padded.
    #[inline]
    pub fn multiply(&self, v: &[f64], out: &mut [f64]) {
        self.multiply_rows(0..self.order, v, out);
    }

    /// out ← Σ vₖ·(the kth of `rows`), where `out` is padded.
    pub fn multiply_rows(
        &self,
        rows: impl Iterator<Item = usize> + Clone,
        v: &[f64],
        out: &mut [f64],
    ) {
        if self.order > NARROW {
            return self.multiply_long_rows(rows.zip(v.iter().copied()), out);
        }
        let (values, stride) = (blocks(&self.values), self.stride / LANES);
        vectorise!(|isa| {
            // Two blocks at a time hide the latency of the additions.
            for (b, out) in
                (0..).step_by(2).zip(blocks_mut(&mut out[..padded(self.order)]).chunks_mut(2))
            {
                let (mut first, mut last, end) = (isa.splat(0.0), isa.splat(0.0), out.len() - 1);
                for (i, &v) in rows.clone().zip(v) {
                    first = first + isa.load(&values[i * stride + b]) * v;
                    last = last + isa.load(&values[i * stride + b + end]) * v;
                }
                (out[0], out[end]) = (first.store(), last.store());
            }
        });
    }

    /// [`Self::multiply_rows`] to the bit, reading four whole rows at a time.
    fn multiply_long_rows(&self, terms: impl Iterator<Item = (usize, f64)>, out: &mut [f64]) {
        let out = &mut out[..padded(self.order)];
        out.fill(0.0);
        let (mut rows, mut factors, mut held) = ([&[][..]; 4], [0.0; 4], 0);
        vectorise!(|isa| {
            for (i, factor) in terms {
                (rows[held], factors[held]) = (blocks(self.row(i)), factor);
                held = (held + 1) % 4;
                if held == 0 {
                    accumulate(isa, rows, factors, blocks_mut(out));
                }
            }
            for k in 0..held {
                accumulate(isa, [rows[k]], [factors[k]], blocks_mut(out));
            }
        });
    }

    /// A ← A + c·u·vᵀ.
    pub fn add_outer(&mut self, c: f64, u: &[f64], v: &[f64]) {
        for (i, u) in u.iter().enumerate() {
            self.row_mut(i).iter_mut().zip(v).for_each(|(entry, v)| *entry += c * u * v);
        }
    }

    /// A ← M·A·Mᵀ, given the map v ← M·v.
    pub fn transform(&mut self, map: impl Fn(&mut [f64])) {
        (0..self.order).for_each(|i| map(self.row_mut(i)));
        for i in 0..self.order {
            (0..i).for_each(|j| self.values.swap(i * self.stride + j, j * self.stride + i));
        }
        (0..self.order).for_each(|i| map(self.row_mut(i)));
    }

    /// With this the inverse information of a least-squares fit `beta`, the rise in its RSS if these
    /// columns were dropped.
    #[inline]
    pub fn cost_of_dropping(&self, span: Range<usize>, beta: &[f64]) -> f64 {
        let (k, beta) = (span.start, &beta[span.clone()]);
        if let [only] = beta {
            return only * only / self[(k, k)].max(f64::MIN_POSITIVE);
        }
        let mut block = Self::default();
        block.select(self, &Vec::from_iter(span));
        block.invert();
        beta.iter().enumerate().map(|(i, b)| b * inner(block.row(i), beta)).sum()
    }

    /// With this the inverse information of a least-squares fit `beta`, takes column `k` out of both.
    pub fn drop_from_fit(&mut self, k: usize, beta: &mut [f64]) {
        if self[(k, k)] > 0.0 {
            let multiplier = beta[k] / self[(k, k)];
            beta.iter_mut().zip(self.row(k)).for_each(|(beta, entry)| *beta -= multiplier * entry);
            vectorise!(|isa| self.sweep(isa, k, 0..self.order));
        }
        beta[k] = 0.0;
        self.clear(k);
    }

    /// Inverts in place, and returns the smallest pivot as a share of its diagonal entry.
    ///
    /// A column whose share is under [`SINGULAR`] is left out, and its row and column become zero.
    /// A symmetric matrix was positive definite if no column was.
    pub fn invert(&mut self) -> f64 {
        #[cfg(feature = "lapack")]
        if self.order >= LARGE
            && let copy = ndarray::Array2::from_shape_fn([self.order; 2], |index| self[index])
            && let Some((inverse, smallest)) = super::lapack::invert(copy)
            && smallest >= SINGULAR
        {
            inverse.indexed_iter().for_each(|(index, &entry)| self[index] = entry);
            return smallest;
        }
        self.invert_unsymmetric()
    }

    /// [`Self::invert`] for a matrix that need not be symmetric: Gauss and Jordan's elimination.
    pub fn invert_unsymmetric(&mut self) -> f64 {
        self.diagonal.clear();
        self.diagonal.extend((0..self.order).map(|k| self.values[k * self.stride + k]));
        let smallest =
            if self.order < BLOCKED { self.sweep_all() } else { self.sweep_all_in_blocks() };
        // Sweeping every column leaves −A⁻¹.
        vectorise!(|isa| {
            for block in blocks_mut(&mut self.values[..self.order * self.stride]) {
                *block = (isa.splat(0.0) - isa.load(block)).store();
            }
        });
        smallest
    }

    /// Pivot `k` as a share of its first diagonal entry, or 0 if its column must be left out.
    #[inline(always)]
    fn pivot_share(&self, k: usize) -> f64 {
        let share = self[(k, k)] / self.diagonal[k];
        if self.diagonal[k] > VANISHED && share >= SINGULAR { share } else { 0.0 }
    }

    fn sweep_all(&mut self) -> f64 {
        let mut smallest = 1.0_f64;
        vectorise!(|isa| {
            for k in 0..self.order {
                let share = self.pivot_share(k);
                smallest = smallest.min(share);
                if share > 0.0 { self.sweep(isa, k, 0..self.order) } else { self.clear(k) }
            }
        });
        smallest
    }

    /// [`Self::sweep_all`] to the bit, in an eighth of the passes. Eight pivots are swept out of their own
    /// rows, and then out of each other row at once.
    fn sweep_all_in_blocks(&mut self) -> f64 {
        let (mut smallest, mut pivot_rows) = (1.0_f64, Matrix::zeros(self.order, LANES));
        for first in (0..self.order).step_by(LANES) {
            crate::interrupt::check();
            let block = first..self.order.min(first + LANES);
            let mut swept = Vec::new();
            for k in block.clone() {
                let share = self.pivot_share(k);
                smallest = smallest.min(share);
                if share > 0.0 {
                    pivot_rows.column_mut(k - first).copy_from_slice(self.row(k));
                    swept.push(k - first);
                    vectorise!(|isa| self.sweep(isa, k, block.clone()));
                } else {
                    self.clear(k);
                    (0..LANES).for_each(|lane| pivot_rows.column_mut(lane)[k] = 0.0);
                }
            }
            for i in (0..self.order).filter(|i| !block.contains(i)) {
                // Each factor depends on the earlier pivots, through the block's own columns alone.
                let (row, mut factors) = (self.row_mut(i), [0.0; LANES]);
                let mut lanes = blocks(row)[first / LANES];
                for (factor, &lane) in factors.iter_mut().zip(&swept) {
                    let pivot_row = blocks(pivot_rows.column(lane))[first / LANES];
                    *factor = -(lanes[lane] * (1.0 / pivot_row[lane]));
                    lanes
                        .iter_mut()
                        .zip(pivot_row)
                        .for_each(|(lanes, entry)| *lanes += entry * *factor);
                    lanes[lane] = -*factor;
                }
                pivot_rows.accumulate(&swept, &factors, row);
                blocks_mut(row)[first / LANES] = lanes;
            }
        }
        smallest
    }

    /// Sweeps pivot `k` out of some `rows`, its own among them.
    #[inline(always)]
    fn sweep<I: Isa>(&mut self, isa: I, k: usize, rows: Range<usize>) {
        let (stride, width) = (self.stride, padded(self.order));
        let (values, pivot_row) = (&mut *self.values, &mut self.pivot_row[..width]);
        let reciprocal = 1.0 / values[k * stride + k];
        for (to, from) in blocks_mut(pivot_row).iter_mut().zip(blocks(&values[k * stride..])) {
            *to = isa.load(from).store();
        }
        for row in values[rows.start * stride..].chunks_exact_mut(stride).take(rows.len()) {
            let factor = row[k] * reciprocal;
            add_scaled_on(isa, &mut row[..width], -factor, pivot_row);
            row[k] = factor;
        }
        for (to, from) in blocks_mut(&mut values[k * stride..]).iter_mut().zip(blocks(pivot_row)) {
            *to = (isa.load(from) * reciprocal).store();
        }
        values[k * stride + k] = -reciprocal;
    }

    fn clear(&mut self, k: usize) {
        self.row_mut(k).fill(0.0);
        (0..self.order).for_each(|i| self[(i, k)] = 0.0);
    }
}

impl Index<(usize, usize)> for Square {
    type Output = f64;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.values[i * self.stride + j]
    }
}

impl IndexMut<(usize, usize)> for Square {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.values[i * self.stride + j]
    }
}

/// A symmetric matrix times a vector.
pub(crate) fn product(matrix: &Square, vector: &[f64]) -> Vec<f64> {
    let mut out = Vector::zeros(vector.len());
    matrix.multiply(vector, &mut out);
    out[..vector.len()].to_vec()
}

#[cfg(test)]
mod tests {
    use rand::rngs::ChaCha8Rng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn gram(order: usize, duplicate: Option<usize>) -> Square {
        let (rows, mut rng) = (2 * order + 1030, ChaCha8Rng::seed_from_u64(1));
        let mut x = Matrix::zeros(rows, order);
        (0..order).for_each(|j| x.column_mut(j)[..rows].fill_with(|| rng.random_range(-1.0..1.0)));
        let mut columns: Vec<_> = (0..order).collect();
        duplicate.into_iter().for_each(|j| columns[j] = 0);
        let (mut gram, ones) = (Square::default(), Vector::collect(vec![1.0; rows].into_iter()));
        gram.assign_gram(&x, &columns[..order / 2], &ones);
        gram.extend_gram(&x, &columns, &ones);
        for (i, j) in [(0, 0), (0, order - 1), (order - 1, order / 2)] {
            assert!(
                (gram[(i, j)] - inner(x.column(columns[i]), x.column(columns[j]))).abs() < 1e-9
            );
        }
        gram
    }

    #[test]
    fn inverts_small_and_large_matrices_and_leaves_out_a_repeated_column() {
        for (order, duplicate) in
            [(1, None), (13, None), (13, Some(4)), (520, None), (520, Some(9))]
        {
            let matrix = gram(order, duplicate);
            let mut inverse = matrix.clone();
            assert_eq!(inverse.invert() < SINGULAR, duplicate.is_some());
            let mut product = Vector::zeros(order);
            for i in (0..order).filter(|&i| Some(i) != duplicate) {
                inverse.multiply(matrix.row(i), &mut product);
                for j in 0..order {
                    assert!((product[j] - f64::from(i == j)).abs() < 1e-10, "{order}: {i}, {j}");
                }
            }
        }
    }

    #[test]
    fn sweeping_in_blocks_changes_no_bit() {
        for (order, duplicate) in [(5, None), (16, Some(8)), (43, None), (43, Some(21))] {
            let mut plain = gram(order, duplicate);
            plain[(1, 3)] += 0.5;
            plain.diagonal = (0..order).map(|k| plain[(k, k)]).collect();
            let mut blocked = plain.clone();
            assert_eq!(plain.sweep_all(), blocked.sweep_all_in_blocks());
            assert_eq!(plain.values[..], blocked.values[..], "{order}");
        }
    }

    /// Only the last digits tell the two methods apart.
    #[cfg(feature = "lapack")]
    #[test]
    fn lapack_inverts_a_large_matrix_as_the_sweep_does() {
        let mut by_lapack = gram(LARGE, None);
        let mut swept = by_lapack.clone();
        assert!((by_lapack.invert() / swept.invert_unsymmetric() - 1.0).abs() < 1e-10);
        let gaps = by_lapack.values.iter().zip(&*swept.values).map(|(a, b)| (a - b).abs());
        let largest = gaps.fold(0.0, f64::max);
        assert!(largest > 0.0 && largest < 1e-12 * swept[(0, 0)], "{largest}");
    }
}
