//! The scale on which each column is penalised.

use mic_engine::math::vector::dot;
use mic_engine::{CheckedSample, Intercept};

/// A column whose variance is under this share of its mean square is constant.
const CONSTANT: f64 = 1e-20;

/// Gives each column a variance of 1. With no intercept the columns are not centred, but are still divided by
/// their standard deviations, as in glmnet. A constant one then gets a mean square of 1.
pub fn standardise(data: &mut CheckedSample) {
    data.standardise();
    if data.intercept != Intercept::Absent {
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

/// Every column of the model, in order.
pub fn model_columns(data: &CheckedSample) -> Vec<usize> {
    (usize::from(data.intercept == Intercept::Absent)..data.x.width()).collect()
}

/// Whether a column was constant beside an intercept, or zero.
pub fn is_empty(data: &CheckedSample, column: usize) -> bool {
    data.x.column(column).iter().all(|&x| x == 0.0)
}
