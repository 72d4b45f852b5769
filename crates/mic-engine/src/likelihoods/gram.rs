//! Least squares from XᵀWX and XᵀWy, at a cost that does not depend on n.

use std::sync::{Arc, OnceLock};

use crate::checked::CheckedSample;
use crate::math::vector::weighted_squares;
use crate::math::{Square, Vector};

/// Up to this many columns, the whole Gram matrix costs less than its columns one by one.
const WHOLE: usize = 64;

/// A pass over the data takes this many columns of the Gram matrix in little more time than one.
const BATCH: usize = 4;

/// The same for data of more numbers than a cache holds, and that number.
const LONG_BATCH: usize = 16;
const IN_CACHE: usize = 1 << 21;

/// Columns of the data that stay in cache from one product to the next.
const TOGETHER: usize = 8;

/// An RSS under this share of the squares that cancel to give it has lost too many digits, as with a
/// nearly perfect fit or nearly collinear columns.
const CANCELLED: f64 = 1e-7;

/// A position, and the products that all copies share.
#[derive(Debug, Clone)]
pub struct Gram {
    products: Arc<Products>,
    columns: Vec<usize>,
    beta: Vec<f64>,
    /// Columns that a model may soon have.
    upcoming: Vec<usize>,
}

#[derive(Debug)]
struct Products {
    /// Each column of XᵀWX, once a model has needed it.
    xx: Vec<OnceLock<Vec<f64>>>,
    diagonal: Vec<f64>,
    xy: Vec<f64>,
    yy: f64,
}

impl Gram {
    pub fn new(data: &CheckedSample) -> Self {
        let (x, response) = (&data.x, &data.response);
        let all: Vec<_> = (0..x.width()).collect();
        let weighted =
            Vector::collect(response.y.iter().zip(&*response.weights).map(|(y, w)| y * w));
        let (mut xy, mut diagonal) = (vec![0.0; all.len()], vec![0.0; all.len()]);
        for columns in all.chunks(TOGETHER) {
            x.project(columns, &weighted, &mut xy[columns[0]..]);
            x.squares(columns, &response.weights, &mut diagonal[columns[0]..]);
        }
        let xx = if all.len() <= WHOLE {
            let mut whole = Square::default();
            whole.assign_gram(x, &all, &response.weights);
            all.iter().map(|&j| whole.row(j).to_vec().into()).collect()
        } else {
            vec![OnceLock::new(); all.len()]
        };
        let yy = weighted_squares(&response.y, &response.weights);
        let products = Arc::new(Products { xx, diagonal, xy, yy });
        Self { products, columns: Vec::new(), beta: Vec::new(), upcoming: Vec::new() }
    }

    /// Moves to a model, and returns its RSS unless too few digits of that are right.
    pub fn move_to(
        &mut self,
        data: &CheckedSample,
        columns: &[usize],
        beta: &[f64],
    ) -> Option<f64> {
        self.load(data, columns);
        columns.clone_into(&mut self.columns);
        beta[..columns.len()].clone_into(&mut self.beta);
        let Products { diagonal, xy, yy, .. } = &*self.products;
        let explained = columns.iter().zip(beta).map(|(&j, beta)| {
            let products = self.column(j);
            let fitted = columns.iter().zip(&self.beta).map(|(&k, b)| products[k] * b);
            beta * (2.0 * xy[j] - fitted.sum::<f64>())
        });
        let rss = yy - explained.sum::<f64>();
        let sizes = columns.iter().zip(beta).map(|(&j, beta)| beta * beta * diagonal[j]);
        (rss > CANCELLED * (yy + sizes.sum::<f64>())).then_some(rss)
    }

    pub fn score(&self, columns: &[usize], out: &mut [f64]) {
        gather(&self.products.xy, columns, out);
        for (&k, beta) in self.columns.iter().zip(&self.beta) {
            let products = self.column(k);
            out.iter_mut().zip(columns).for_each(|(out, &j)| *out -= products[j] * beta);
        }
    }

    pub fn cross(
        &self,
        data: &CheckedSample,
        (left, right): (&[usize], &[usize]),
        (out, stride): (&mut [f64], usize),
    ) {
        self.load(data, left);
        for (a, &j) in left.iter().enumerate() {
            gather(self.column(j), right, &mut out[a * stride..]);
        }
    }

    pub fn diagonal(&self, columns: &[usize], out: &mut [f64]) {
        gather(&self.products.diagonal, columns, out);
    }

    pub fn anticipate(&mut self, columns: &mut dyn Iterator<Item = usize>) {
        self.upcoming.clear();
        if self.products.xx.len() > WHOLE {
            self.upcoming.extend(columns);
        }
    }

    /// A column of XᵀWX, which is empty until it is loaded.
    fn column(&self, j: usize) -> &[f64] {
        self.products.xx[j].get().map_or(&[], Vec::as_slice)
    }

    fn load(&self, data: &CheckedSample, columns: &[usize]) {
        let is_missing = |j: &usize| self.column(*j).is_empty();
        let mut missing: Vec<_> = columns.iter().copied().filter(is_missing).collect();
        if missing.is_empty() {
            return;
        }
        let (width, weights) = (data.x.width(), &data.response.weights);
        let batch = if data.x.height() * width > IN_CACHE { LONG_BATCH } else { BATCH };
        for j in self.upcoming.iter().copied().filter(is_missing) {
            if missing.len() < batch && !missing.contains(&j) {
                missing.push(j);
            }
        }
        let (all, mut out) = (Vec::from_iter(0..width), vec![0.0; missing.len() * width]);
        data.x.cross::<false>((&missing, &all), weights, |_| width, (&mut out, width));
        for (&j, products) in missing.iter().zip(out.chunks(width)) {
            self.products.xx[j].get_or_init(|| products.to_vec());
        }
    }
}

fn gather(values: &[f64], places: &[usize], out: &mut [f64]) {
    out.iter_mut().zip(places).for_each(|(out, &place)| *out = values[place]);
}
