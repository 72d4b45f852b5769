//! Where else a GLM's likelihood may have a maximum, if it is not concave and η must be over 0.
//!
//! Near η = 0 a row's deviance can have a narrow dip, as that of a small gamma response has under the identity link. A
//! fit that puts the row in its dip and one that leaves it outside can then both be maxima. So each row that the model
//! could afford to move in or out gives a further start.

use crate::checked::CheckedSample;
use crate::math::square::product;
use crate::math::{Square, Vector};

/// An η is low if it is under this share of the null model's, and a dip is far if it is under this share of the row's η.
const LOW: f64 = 0.5;

/// A row is moved into a far dip if the quadratic model prices that at under this many times the row's deviance.
const AFFORDABLE: f64 = 4.0;

/// A row with a low η and over this leverage may be in a dip. It is moved out to so many times its η, and at least to this
/// share of the null model's.
const LEVERAGE: f64 = 0.3;
const OUTWARDS: f64 = 4.0;
const LEAST_OUTSIDE: f64 = 0.1;

/// A start that is out of range goes this share of the way from the null model to the end of the range.
const WITHIN: f64 = 0.99;

const MAX_STARTS: usize = 6;

/// Starts for a model of `columns`, whose fit has these coefficients, `inverse` information and linear predictor.
/// Unless the search is thorough, there are none while no η is low.
pub fn restarts(
    data: &CheckedSample,
    (columns, beta): (&[usize], &[f64]),
    (inverse, eta): (&Square, &[f64]),
    is_thorough: bool,
) -> Vec<Vec<f64>> {
    let (response, family) = (&data.response, data.family());
    let (link, null_eta) = (family.link(), family.link().apply(response.mean()));
    let used = || (0..data.rows()).filter(|&row| response.weights[row] > 0.0);
    if !is_thorough && used().all(|row| eta[row] >= LOW * null_eta) {
        return Vec::new();
    }
    let (variances, theta) =
        (variances(data, columns, inverse), response.theta_and_cost(eta, &[]).0);
    // Each move is a rank, a row, and the change in that row's η.
    let mut moves = Vec::new();
    for row in used() {
        let (y, weight, mean) = (response.y[row], response.weights[row], link.mean(eta[row]));
        let (unit, dip) = (family.definition().unit(y, mean, theta), link.apply(y));
        let price = (dip - eta[row]) * (dip - eta[row]) / variances[row] / (weight * unit.deviance);
        let leverage = variances[row] * weight * mean.slope * mean.slope / unit.variance;
        if (0.0..LOW * eta[row]).contains(&dip) && price < AFFORDABLE {
            moves.push((price, row, dip - eta[row]));
        } else if leverage > LEVERAGE && eta[row] < LOW * null_eta {
            let change = (OUTWARDS * eta[row]).max(LEAST_OUTSIDE * null_eta);
            moves.push((1.0 / leverage.min(1.0), row, change));
        }
    }
    moves.sort_by(|a, b| a.0.total_cmp(&b.0));

    let null =
        Vec::from_iter(columns.iter().map(|&j| if j == 0 { data.null_intercept() } else { 0.0 }));
    let [mut from, mut to] = [data.rows(); 2].map(Vector::zeros);
    data.linear_predictor(columns, &null, &mut from);
    let start = |(_, row, change): (f64, usize, f64)| {
        // The other rows follow this one by their regression on it.
        let x = Vec::from_iter(columns.iter().map(|&j| data.x.column(j)[row]));
        let steps = product(inverse, &x).into_iter().map(|by| by * change / variances[row]);
        let moved = Vec::from_iter(beta.iter().zip(steps).map(|(beta, step)| beta + step));
        data.linear_predictor(columns, &moved, &mut to);
        let outside = used().filter(|&row| to[row] <= 0.0);
        let share =
            outside.map(|row| WITHIN * from[row] / (from[row] - to[row])).fold(1.0, f64::min);
        null.iter().zip(moved).map(|(null, moved)| null + share * (moved - null)).collect()
    };
    moves.into_iter().take(MAX_STARTS).map(start).collect()
}

/// xᵀ·H⁻¹·x for each row: the variance of its η.
fn variances(data: &CheckedSample, columns: &[usize], inverse: &Square) -> Vector {
    let [mut variances, mut products] = [data.rows(); 2].map(Vector::zeros);
    for (k, &j) in columns.iter().enumerate() {
        products.fill(0.0);
        data.x.accumulate(columns, inverse.row(k), &mut products);
        let terms = products.iter().zip(data.x.column(j)).map(|(product, x)| product * x);
        variances.iter_mut().zip(terms).for_each(|(variance, term)| *variance += term);
    }
    variances
}
