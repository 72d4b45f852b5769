//! A column-major data matrix and its products.

use std::ops::Range;

use super::lanes::{Block, Isa, LANES, Pack, blocks, blocks_mut, vectorise};
use super::vector::{Vector, padded};

/// Rows that a cross-product takes at a time, so that its columns stay in cache.
const STRIP: usize = 512;

/// Columns of equal length, each padded with zeros.
#[derive(Debug, Clone, Default)]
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

    /// Makes it a matrix of zeros, in the same memory if that is enough.
    pub fn reset(&mut self, rows: usize, width: usize) {
        (self.height, self.width) = (padded(rows), width);
        self.values.reset(self.height * width);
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

    /// Sets memory aside for `width` columns. None of it is touched until it is [needed](Self::widen).
    pub fn reserve(&mut self, width: usize) {
        self.values.reserve(width * self.height);
    }

    /// Appends columns of zeros until there are `width`.
    pub fn widen(&mut self, width: usize) {
        self.width = self.width.max(width);
        self.values.grow(self.width * self.height);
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
                for (b, right) in (0..).step_by(4).zip(right.chunks(4)) {
                    let z = self.strips(repeat_last::<4>(right), &rows);
                    for (a, left) in (0..).step_by(2).zip(left.chunks(2)) {
                        if extent(a + left.len() - 1) <= b {
                            continue;
                        }
                        let x = self.strips(repeat_last::<2>(left), &rows);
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
        let (v, rows) = (blocks(&v[..self.height]), 0..self.height);
        let (fours, rest) = columns.as_chunks::<4>();
        let (out_fours, out_rest) = out[..columns.len()].as_chunks_mut::<4>();
        for (columns, out) in fours.iter().zip(out_fours) {
            *out = totals(products::<_, SQUARE, 4>(isa, self.strips(*columns, &rows), v));
        }
        if let [j] = *rest {
            out_rest[0] = products::<_, SQUARE, 1>(isa, self.strips([j], &rows), v)[0].total();
        } else if !rest.is_empty() {
            let sums = products::<_, SQUARE, 3>(isa, self.strips(repeat_last(rest), &rows), v);
            for (out, sum) in out_rest.iter_mut().zip(sums) {
                *out = sum.total();
            }
        }
    }
}

#[inline(always)]
fn products<I: Isa, const SQUARE: bool, const N: usize>(
    isa: I,
    x: [&[Block]; N],
    v: &[Block],
) -> [Pack<I>; N] {
    let (x, mut sums) = (cut(x, v.len()), [isa.splat(0.0); N]);
    for (i, v) in v.iter().enumerate() {
        for (sum, x) in sums.iter_mut().zip(x) {
            let x = isa.load(&x[i]);
            *sum = *sum + isa.load(v) * if SQUARE { x * x } else { x };
        }
    }
    sums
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
pub(super) fn accumulate<I: Isa, const N: usize>(
    isa: I,
    x: [&[Block]; N],
    c: [f64; N],
    out: &mut [Block],
) {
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
    let mut sums = tile_sums::<I, SQUARE>(isa, x, z, weights);
    if I::IS_NARROW {
        // Only half of each pass's lanes are used, so the compiler drops the work on the others.
        let again = tile_sums::<I, SQUARE>(isa, x, z, weights);
        for (sum, again) in sums.as_flattened_mut().iter_mut().zip(again.as_flattened()) {
            *sum = sum.join(*again);
        }
    }
    [totals(sums[0]), totals(sums[1])]
}

#[inline(always)]
fn tile_sums<I: Isa, const SQUARE: bool>(
    isa: I,
    x: [&[Block]; 2],
    z: [&[Block]; 4],
    weights: &[Block],
) -> [[Pack<I>; 4]; 2] {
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
    sums
}
