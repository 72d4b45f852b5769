//! A column-major data matrix and its products.

use std::ops::Range;

use super::lanes::{Block, Isa, LANES, Pack, blocks, blocks_mut, vectorise};
use super::vector::{Vector, padded};

/// Rows that a cross-product takes at a time, so that its columns stay in cache.
const STRIP: usize = 1024;

/// Columns of equal length, each padded with zeros.
#[derive(Debug, Clone)]
pub struct Matrix {
    values: Vector,
    height: usize,
    width: usize,
}

impl Matrix {
    /// A matrix of zeros.
    pub fn zeros(rows: usize, width: usize) -> Self {
        Self { values: Vector::zeros(padded(rows) * width), height: padded(rows), width }
    }

    /// The padded length of a column.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// A column, with its padding.
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[f64] {
        &self.values[j * self.height..][..self.height]
    }

    /// A column to write to. Its padding must stay zero.
    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [f64] {
        &mut self.values[j * self.height..][..self.height]
    }

    /// The entries and the distance between columns. The padding must stay zero.
    pub fn parts_mut(&mut self) -> (&mut [f64], usize) {
        (&mut self.values, self.height)
    }

    /// out ← out + Σ cₖ·x\[columnsₖ\].
    pub fn accumulate(&self, columns: &[usize], c: &[f64], out: &mut [f64]) {
        let (rows, out) = (0..self.height, blocks_mut(&mut out[..self.height]));
        let (fours, rest) = columns.as_chunks::<4>();
        let (c_fours, c_rest) = c[..columns.len()].as_chunks::<4>();
        vectorise!(|isa| {
            for (columns, c) in fours.iter().zip(c_fours) {
                accumulate(isa, self.strips(*columns, &rows), *c, out);
            }
            for (&j, &c) in rest.iter().zip(c_rest) {
                accumulate(isa, self.strips([j], &rows), [c], out);
            }
        });
    }

    /// outₖ ← x\[columnsₖ\]ᵀ·v.
    pub fn project(&self, columns: &[usize], v: &[f64], out: &mut [f64]) {
        vectorise!(|isa| self.reduce::<_, false>(isa, columns, v, out));
    }

    /// outₖ ← Σᵢ wᵢ·x\[i, columnsₖ\]².
    pub fn squares(&self, columns: &[usize], weights: &[f64], out: &mut [f64]) {
        vectorise!(|isa| self.reduce::<_, true>(isa, columns, weights, out));
    }

    /// out\[a·stride + b\] ← x\[leftₐ\]ᵀ·W·x\[right_b\], for every b < `extent(a)` and perhaps a few
    /// more. `extent` must not decrease. With `SQUARE`, the right columns' entries are squared.
    pub fn cross<const SQUARE: bool>(
        &self,
        (left, right): (&[usize], &[usize]),
        weights: &[f64],
        extent: impl Fn(usize) -> usize,
        (out, stride): (&mut [f64], usize),
    ) {
        vectorise!(|isa| {
            for start in (0..self.height).step_by(STRIP) {
                crate::interrupt::check();
                let rows = start..self.height.min(start + STRIP);
                let weights = blocks(&weights[rows.clone()]);
                for (a, left) in (0..).step_by(2).zip(left.chunks(2)) {
                    let right = &right[..extent(a + left.len() - 1)];
                    let x = self.strips(repeat_last::<2>(left), &rows);
                    for (b, right) in (0..).step_by(4).zip(right.chunks(4)) {
                        let z = self.strips(repeat_last::<4>(right), &rows);
                        let sums = tile::<_, SQUARE>(isa, x, z, weights);
                        for (a, sums) in (a..a + left.len()).zip(sums) {
                            let out = &mut out[a * stride + b..][..right.len()];
                            for (out, sum) in out.iter_mut().zip(sums) {
                                *out = if start == 0 { sum } else { *out + sum };
                            }
                        }
                    }
                }
            }
        });
    }

    #[inline(always)]
    fn strips<const N: usize>(&self, columns: [usize; N], rows: &Range<usize>) -> [&[Block]; N] {
        let mut strips = [&[][..]; N];
        let all = blocks(&self.values);
        for (strip, j) in strips.iter_mut().zip(columns) {
            *strip = &all[(j * self.height + rows.start) / LANES..][..rows.len() / LANES];
        }
        strips
    }

    #[inline(always)]
    fn reduce<I: Isa, const SQUARE: bool>(
        &self,
        isa: I,
        columns: &[usize],
        v: &[f64],
        out: &mut [f64],
    ) {
        let v = blocks(&v[..self.height]);
        for (columns, out) in columns.chunks(4).zip(out[..columns.len()].chunks_mut(4)) {
            let x = cut(self.strips(repeat_last::<4>(columns), &(0..self.height)), v.len());
            let mut sums = [isa.splat(0.0); 4];
            for (i, v) in v.iter().enumerate() {
                for (sum, x) in sums.iter_mut().zip(x) {
                    let x = isa.load(&x[i]);
                    *sum = *sum + isa.load(v) * if SQUARE { x * x } else { x };
                }
            }
            for (out, total) in out.iter_mut().zip(totals(sums)) {
                *out = total;
            }
        }
    }
}

/// Fills up a short tile with its last column, whose surplus results are thrown away.
#[inline(always)]
fn repeat_last<const N: usize>(columns: &[usize]) -> [usize; N] {
    std::array::from_fn(|k| columns[k.min(columns.len() - 1)])
}

/// Shows the compiler that the strips have one length, which removes the loops' bounds checks.
#[inline(always)]
fn cut<const N: usize>(mut strips: [&[Block]; N], length: usize) -> [&[Block]; N] {
    for strip in &mut strips {
        *strip = &strip[..length];
    }
    strips
}

#[inline(always)]
fn totals<I: Isa>([a, b, c, d]: [Pack<I>; 4]) -> [f64; 4] {
    [a.total(), b.total(), c.total(), d.total()]
}

#[inline(always)]
fn accumulate<I: Isa, const N: usize>(isa: I, x: [&[Block]; N], c: [f64; N], out: &mut [Block]) {
    let x = cut(x, out.len());
    for (i, out) in out.iter_mut().enumerate() {
        let mut sum = isa.load(out);
        for (x, c) in x.iter().zip(c) {
            sum = sum + isa.load(&x[i]) * c;
        }
        *out = sum.store();
    }
}

#[inline(always)]
fn tile<I: Isa, const SQUARE: bool>(
    isa: I,
    x: [&[Block]; 2],
    z: [&[Block]; 4],
    weights: &[Block],
) -> [[f64; 4]; 2] {
    let (x, z) = (cut(x, weights.len()), cut(z, weights.len()));
    let mut sums = [[isa.splat(0.0); 4]; 2];
    for (i, weight) in weights.iter().enumerate() {
        for (sums, x) in sums.iter_mut().zip(x) {
            let weighted = isa.load(&x[i]) * isa.load(weight);
            for (sum, z) in sums.iter_mut().zip(z) {
                let z = isa.load(&z[i]);
                *sum = *sum + weighted * if SQUARE { z * z } else { z };
            }
        }
    }
    [totals(sums[0]), totals(sums[1])]
}
