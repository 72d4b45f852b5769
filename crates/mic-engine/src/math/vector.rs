//! Aligned, zero-padded vectors and the kernels on them.

use std::ops::{Deref, DerefMut};

use super::lanes::{Isa, LANES, blocks, blocks_mut, vectorise};

/// Numbers that start on a cache line and are padded with zeros to whole blocks.
#[derive(Debug, Default)]
pub struct Vector {
    // Over-allocated by a block: far quicker than an aligned allocation, and zeroed lazily.
    storage: Vec<f64>,
    start: usize,
    end: usize,
}

/// `length` rounded up to whole blocks.
pub const fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

impl Vector {
    /// At least `length` zeros.
    #[inline]
    pub fn zeros(length: usize) -> Self {
        let storage = vec![0.0; padded(length) + LANES];
        let start = first_aligned(&storage);
        Self { storage, start, end: start + padded(length) }
    }

    /// The values, padded.
    pub fn collect(values: impl ExactSizeIterator<Item = f64>) -> Self {
        let mut vector = Self::zeros(values.len());
        vector.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        vector
    }

    /// Makes it `length` zeros, in the same memory if that is enough.
    pub fn reset(&mut self, length: usize) {
        self.end = self.start;
        self.storage.truncate(self.end);
        self.grow(length);
    }

    /// Appends zeros until there are at least `length` numbers.
    #[inline]
    pub fn grow(&mut self, length: usize) {
        if length > self.end - self.start {
            self.reserve(length);
            self.end = self.start + padded(length);
            self.storage.resize(self.end, 0.0);
        }
    }

    /// Sets memory aside for `length` numbers, or for twice as many as there are.
    pub(super) fn reserve(&mut self, length: usize) {
        if self.start + padded(length) > self.storage.capacity() {
            let mut storage = Vec::with_capacity(padded(length).max(2 * self.len()) + LANES);
            let start = first_aligned(&storage);
            storage.resize(start, 0.0);
            storage.extend_from_slice(self);
            *self = Self { end: storage.len(), storage, start };
        }
    }
}

fn first_aligned(storage: &[f64]) -> usize {
    storage.as_ptr().align_offset(LANES * size_of::<f64>()).min(LANES)
}

impl Clone for Vector {
    fn clone(&self) -> Self {
        Self::collect(self.iter().copied())
    }
}

impl Deref for Vector {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.storage[self.start..self.end]
    }
}

impl DerefMut for Vector {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start..self.end]
    }
}

/// Σ aᵢ·bᵢ over padded vectors.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    vectorise!(|isa| {
        let mut sum = isa.splat(0.0);
        for (a, b) in blocks(a).iter().zip(blocks(b)) {
            sum = sum + isa.load(a) * isa.load(b);
        }
        sum.total()
    })
}

/// Σ wᵢ·aᵢ² over padded vectors.
pub fn weighted_squares(a: &[f64], weights: &[f64]) -> f64 {
    vectorise!(|isa| {
        let mut sum = isa.splat(0.0);
        for (a, weight) in blocks(a).iter().zip(blocks(weights)) {
            sum = sum + isa.load(a) * isa.load(a) * isa.load(weight);
        }
        sum.total()
    })
}

/// y ← y + c·x over padded vectors.
#[inline]
pub fn add_scaled(y: &mut [f64], c: f64, x: &[f64]) {
    vectorise!(|isa| add_scaled_on(isa, y, c, x));
}

#[inline(always)]
pub(super) fn add_scaled_on<I: Isa>(isa: I, y: &mut [f64], c: f64, x: &[f64]) {
    for (y, x) in blocks_mut(y).iter_mut().zip(blocks(x)) {
        *y = (isa.load(y) + isa.load(x) * c).store();
    }
}

/// max |aᵢ| over a padded vector.
pub fn largest(a: &[f64]) -> f64 {
    let lanes = vectorise!(|isa| {
        let mut largest = isa.splat(0.0);
        for a in blocks(a) {
            largest = largest.max(isa.load(a).abs());
        }
        largest.store()
    });
    lanes.into_iter().fold(0.0, f64::max)
}

/// Σ aᵢ·bᵢ over short slices that need not be padded.
#[inline]
pub fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

/// The Euclidean norm of a short slice.
#[inline]
pub fn norm(a: &[f64]) -> f64 {
    if let [only] = a { only.abs() } else { inner(a, a).sqrt() }
}
