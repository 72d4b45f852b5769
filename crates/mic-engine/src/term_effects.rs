//! The design effect of a whole term, which does not depend on how the term is coded.
//!
//! With V the model's covariance of some coefficients and R their robust one, tr(V⁻¹·R) is the same for any
//! basis of their columns. A part of a product has no coefficient of its own until the product is left out, so it
//! is charged what it adds to the trace of its products.

use crate::math::Square;
use crate::math::square::product;
use crate::math::vector::inner;

/// The columns of a term, and those of the products that it is a part of.
#[derive(Debug, Default)]
pub struct TermColumns {
    /// The term's own.
    pub own: Vec<usize>,
    /// Those of its products.
    pub products: Vec<usize>,
}

/// Gives each column of the `terms` its term's mean ratio of `robust` to `model` variance. The `ratios` and both
/// covariances have a place for each of the `columns`.
pub fn pool(
    ratios: &mut [f64],
    columns: &[usize],
    terms: &[TermColumns],
    [robust, model]: [&Square; 2],
) {
    let places = |of: &[usize]| {
        Vec::from_iter(of.iter().filter_map(|j| columns.iter().position(|k| k == j)))
    };
    let trace_and_rank = |places: &[usize]| {
        let (mut precision, mut covariance) = (Square::default(), Square::default());
        precision.select(model, places);
        precision.invert();
        covariance.select(robust, places);
        let rows = 0..places.len();
        let trace: f64 = rows.clone().map(|i| inner(precision.row(i), covariance.row(i))).sum();
        (trace, rows.filter(|&i| precision[(i, i)] != 0.0).count())
    };
    for term in terms {
        let (own, products) = (places(&term.own), places(&term.products));
        let (trace, rank) = trace_and_rank(&[&products[..], &own].concat());
        let (trace_without, rank_without) = trace_and_rank(&products);
        if rank > rank_without {
            let mean = (trace - trace_without) / (rank - rank_without) as f64;
            own.iter().for_each(|&place| ratios[place] = mean);
        }
    }
}

/// The covariance of some `contrasts` of coefficients that have this `covariance`.
pub fn covariance_of(contrasts: &[Vec<f64>], covariance: &Square) -> Square {
    let mut out = Square::default();
    out.reset(contrasts.len());
    for (i, contrast) in contrasts.iter().enumerate() {
        let row = product(covariance, contrast);
        contrasts.iter().enumerate().for_each(|(j, other)| out[(i, j)] = inner(other, &row));
    }
    out
}
