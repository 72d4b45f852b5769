//! An order of the columns that depends on their contents alone.

use crate::checked::CheckedSample;
use crate::math::Vector;
use crate::math::vector::dot;

/// The share of a column's key that breaks ties between equal correlations.
const TIE_BREAK: f64 = 0.01;

/// The sample's columns, the intercept's aside, from the most correlated with the response to the least.
///
/// Neither their order, their units nor the order of the rows changes it. Discrete columns often have the
/// same correlation, so each one's correlations with the others count a little too.
pub fn by_relevance(data: &CheckedSample) -> Vec<usize> {
    let (weights, columns) = (&data.response.weights, Vec::from_iter(1..data.x.width()));
    let mut squares = vec![0.0; columns.len()];
    data.x.squares(&columns, weights, &mut squares);
    let products = |values: &[f64]| {
        let weighted = Vector::collect(values.iter().zip(weights.iter()).map(|(v, w)| v * w));
        let mut products = vec![0.0; columns.len()];
        data.x.project(&columns, &weighted, &mut products);
        products.iter_mut().zip(&squares).for_each(|(p, s)| *p /= s.max(f64::MIN_POSITIVE));
        products
    };
    let y = &data.response.y;
    let mean = dot(y, weights) / data.response.total_weight;
    let slopes = products(&Vector::collect(y.iter().map(|y| y - mean)));
    let mut fitted = Vector::zeros(data.rows());
    data.x.accumulate(&columns, &slopes, &mut fitted);
    let (indirect, share) = (products(&fitted), TIE_BREAK / columns.len() as f64);
    let key = |j: usize| (slopes[j - 1] + share * indirect[j - 1]).abs() * squares[j - 1].sqrt();
    let mut order = columns.clone();
    order.sort_by(|&a, &b| key(b).total_cmp(&key(a)));
    order
}
