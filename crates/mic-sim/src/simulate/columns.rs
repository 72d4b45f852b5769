//! Draws X, column by column. Only a given matrix costs more than O(np).

use mic_engine::random::Random;
use ndarray::{Array2, ShapeBuilder};

use super::streams::{Part, Streams};
use crate::design::{Design, Predictors};

/// The distribution of a design's X.
pub struct ColumnDistribution {
    pub(super) predictors: Predictors,
    pub(super) is_binary: Vec<bool>,
}

/// How rows are taken from a table of real data.
#[derive(Clone, Copy, PartialEq)]
pub enum Replacement {
    With,
    Without,
}

impl ColumnDistribution {
    pub fn new(design: &Design) -> Self {
        let mut is_binary = vec![false; design.p()];
        for &column in &design.binary {
            is_binary[column] = true;
        }
        Self { predictors: design.predictors.clone(), is_binary }
    }

    /// `n` rows, in column-major order.
    pub fn draw(&self, n: usize, replacement: Replacement, streams: &mut Streams) -> Array2<f64> {
        let p = self.is_binary.len();
        let mut x = match &self.predictors {
            Predictors::Rows(table) => take_rows(table, n, replacement, streams.of(Part::Rows)),
            _ => {
                let mut x = Vec::with_capacity(n * p);
                for column in 0..p {
                    let random = streams.of(Part::Column(column));
                    x.extend((0..n).map(|_| random.normal()));
                }
                x
            }
        };
        match self.predictors {
            Predictors::Independent | Predictors::Rows(_) => {}
            Predictors::Ar1 { rho } => autoregress(&mut x, n, rho),
            Predictors::Exchangeable { rho } => exchange(&mut x, n, rho),
            Predictors::Block { size, rho } => {
                x.chunks_mut(n * size.min(p)).for_each(|block| exchange(block, n, rho));
            }
            Predictors::Matrix(ref given) => multiply(&mut x, n, &given.factor),
        }
        for (column, _) in x.chunks_mut(n).zip(&self.is_binary).filter(|(_, binary)| **binary) {
            column.iter_mut().for_each(|x| *x = f64::from(*x < 0.0));
        }
        Array2::from_shape_vec((n, p).f(), x).expect("n·p values were drawn")
    }
}

/// xⱼ = ρ·xⱼ₋₁ + √(1 − ρ²)·zⱼ.
fn autoregress(x: &mut [f64], n: usize, rho: f64) {
    let innovation = (1.0 - rho * rho).sqrt();
    for index in n..x.len() {
        x[index] = rho * x[index - n] + innovation * x[index];
    }
}

/// xⱼ = √(1 − ρ)·zⱼ + c·Σₖzₖ: the symmetric square root, which allows a negative ρ too.
fn exchange(x: &mut [f64], n: usize, rho: f64) {
    let p = (x.len() / n) as f64;
    let separate = (1.0 - rho).sqrt();
    let shared = ((1.0 + (p - 1.0) * rho).sqrt() - separate) / p;
    let mut sums = vec![0.0; n];
    x.chunks(n).for_each(|column| add_multiple(&mut sums, 1.0, column));
    for column in x.chunks_mut(n) {
        column.iter_mut().zip(&sums).for_each(|(x, sum)| *x = separate * *x + shared * sum);
    }
}

/// x = Lz in each row, from the last column back so that it can be done in place.
fn multiply(x: &mut [f64], n: usize, factor: &Array2<f64>) {
    for j in (0..factor.nrows()).rev() {
        let (earlier, rest) = x.split_at_mut(j * n);
        let column = &mut rest[..n];
        column.iter_mut().for_each(|x| *x *= factor[[j, j]]);
        for (z, &weight) in earlier.chunks(n).zip(factor.row(j)).filter(|(_, w)| **w != 0.0) {
            add_multiple(column, weight, z);
        }
    }
}

fn add_multiple(sum: &mut [f64], weight: f64, column: &[f64]) {
    sum.iter_mut().zip(column).for_each(|(sum, x)| *sum += weight * x);
}

fn take_rows(table: &Array2<f64>, n: usize, how: Replacement, random: &mut Random) -> Vec<f64> {
    let available = table.nrows();
    let rows: Vec<usize> = match how {
        Replacement::With => (0..n).map(|_| random.below(available)).collect(),
        Replacement::Without => {
            let mut rows: Vec<usize> = (0..available).collect();
            (0..n).for_each(|i| rows.swap(i, i + random.below(available - i)));
            rows.truncate(n);
            // In the file's order, so that asking for every row gives one fixed design.
            rows.sort_unstable();
            rows
        }
    };
    (0..table.ncols()).flat_map(|j| rows.iter().map(move |&i| table[[i, j]])).collect()
}
