//! The scale on which each column is penalised.

use mic_engine::math::vector::{Vector, dot, weighted_squares};
use mic_engine::{Ability, CheckedSample, Intercept};

/// A column whose variance is under this share of its mean square is constant.
const CONSTANT: f64 = 1e-20;

/// Under this share, what centring leaves of it is rounding error.
const ROUNDING: f64 = 1e-30;

/// Under this share, the mean square less the squared mean has lost too many digits to be its variance.
const CANCELLED: f64 = 1e-2;

/// Whether a constant may be taken from each column: an intercept absorbs it, and so does a baseline hazard.
pub fn is_centred(data: &CheckedSample) -> bool {
    data.intercept != Intercept::Absent || !data.family().has(Ability::Intercept)
}

/// Gives each column a variance of 1. With no intercept the columns are not centred, but are still divided by
/// their standard deviations, as in glmnet. A constant one then gets a mean square of 1.
pub fn standardise(data: &mut CheckedSample) {
    data.standardise();
    if is_centred(data) {
        return;
    }
    for j in 1..data.x.width() {
        let (column, response) = (data.x.column(j), &data.response);
        let mean = dot(column, &response.weights) / response.total_weight;
        let squares = column.iter().zip(response.weights.iter());
        let squares: f64 = squares.map(|(x, weight)| weight * (x - mean) * (x - mean)).sum();
        let variance = squares / response.total_weight;
        if variance > CONSTANT {
            data.rescale(j, 1.0 / variance.sqrt());
        }
    }
}

/// What standardises a column: (x − centre)·factor.
#[derive(Debug, Clone, Copy)]
pub struct Scale {
    pub centre: f64,
    pub factor: f64,
}

impl Scale {
    pub const NONE: Self = Self { centre: 0.0, factor: 1.0 };

    /// What [`standardise`] would do to each column of `data` if its rows had these `weights`.
    pub fn of_columns(data: &CheckedSample, weights: &[f64]) -> Vec<Self> {
        let (total, mut scales) = (weights.iter().sum::<f64>(), vec![Self::NONE]);
        let all = Vec::from_iter(1..data.x.width());
        // Few enough columns at a time for the second pass to find them in the cache.
        for columns in all.chunks(4) {
            let [mut sums, mut squares] = [[0.0; 4]; 2];
            data.x.project(columns, weights, &mut sums);
            data.x.squares(columns, weights, &mut squares);
            for ((&j, sum), squares) in columns.iter().zip(sums).zip(squares) {
                let (mut mean, square) = (sum / total, squares / total);
                let mut variance = square - mean * mean;
                if variance < CANCELLED * square {
                    (mean, variance) = moments_about(mean, data.x.column(j), weights, total);
                }
                scales.push(Self::new(is_centred(data), mean, variance, square));
            }
        }
        scales
    }

    fn new(is_centred: bool, mean: f64, variance: f64, square: f64) -> Self {
        let (centre, spread) = match is_centred {
            false => (0.0, if variance > CONSTANT * square { variance } else { square }),
            true => (mean, if variance > ROUNDING * square { variance } else { 0.0 }),
        };
        Self { centre, factor: if spread > 0.0 { 1.0 / spread.sqrt() } else { 0.0 } }
    }
}

/// The mean and the variance, to full precision, given a number near the mean.
fn moments_about(near: f64, column: &[f64], weights: &[f64], total: f64) -> (f64, f64) {
    let gaps = Vector::collect(column.iter().map(|x| x - near));
    let shift = dot(&gaps, weights) / total;
    (near + shift, weighted_squares(&gaps, weights) / total - shift * shift)
}

/// Every column of the model, in order.
pub fn model_columns(data: &CheckedSample) -> Vec<usize> {
    (usize::from(data.intercept == Intercept::Absent)..data.x.width()).collect()
}

/// Whether a column was constant beside an intercept, or zero.
pub fn is_empty(data: &CheckedSample, column: usize) -> bool {
    data.x.column(column).iter().all(|&x| x == 0.0)
}
