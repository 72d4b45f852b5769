//! Backward elimination on the quadratic model of the deviance: a quick guess at a good support.
//!
//! With V the inverse information, dropping a term J raises the deviance by β_Jᵀ·V_JJ⁻¹·β_J, Wald's
//! statistic. The term whose leaving lowers the criterion most is swept out of V and β, until none
//! lowers it. Nothing is refitted.

use crate::candidates::Candidates;
use crate::loss::Loss;
use crate::math::Square;
use crate::math::vector::norm;

/// A fit of some terms, around which the deviance is taken as quadratic.
#[derive(Debug, Clone)]
pub struct QuadraticFit {
    /// The terms, in any order.
    pub terms: Vec<usize>,
    /// A coefficient for each of their columns.
    pub beta: Vec<f64>,
    /// The inverse of those columns' information.
    pub inverse: Square,
    /// The deviance at `beta`.
    pub deviance: f64,
}

/// Drops terms from a fit of `all` these (its β, inverse information and deviance), while that lowers
/// the criterion. A term whose coefficients have norm b pays `share(b)` of its price. Returns the terms
/// left, and their coefficients.
pub fn eliminate(
    candidates: &Candidates,
    all: &[usize],
    loss: Loss,
    (beta, inverse, deviance): (Vec<f64>, Square, f64),
    share: impl Fn(f64) -> f64,
) -> (Vec<usize>, Vec<f64>) {
    let fit = QuadraticFit { terms: all.to_vec(), beta, inverse, deviance };
    let price = |term: usize, size| candidates.terms[term].price * share(size);
    let (terms, beta, _) = eliminate_at(candidates, loss, fit, price);
    (terms, beta)
}

/// As [`eliminate`], where a term whose coefficients have norm b pays `price(term, b)`. So a price of ∞ drives a
/// term out, and one of −∞ keeps it in. Returns the deviance too.
pub fn eliminate_at(
    candidates: &Candidates,
    loss: Loss,
    QuadraticFit { mut terms, mut beta, mut inverse, mut deviance }: QuadraticFit,
    price: impl Fn(usize, f64) -> f64,
) -> (Vec<usize>, Vec<f64>, f64) {
    let mut spans = Vec::from_iter(candidates.spans(&terms).map(|(_, span)| span));
    loop {
        crate::interrupt::check();
        let precision = loss.precision(deviance);
        let places = (0..terms.len()).filter(|&place| candidates.may_leave(&terms, terms[place]));
        let changes = places.map(|place| {
            let span = &spans[place];
            let rise = inverse.cost_of_dropping(span.clone(), &beta);
            (precision * rise - price(terms[place], norm(&beta[span.clone()])), rise, place)
        });
        let is_too_large = candidates.width(&terms) > candidates.max_columns;
        match changes.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((change, rise, place)) if change < 0.0 || is_too_large => {
                deviance += rise;
                terms.remove(place);
                spans.remove(place).for_each(|k| inverse.drop_from_fit(k, &mut beta));
            }
            _ => break,
        }
    }
    (terms, spans.into_iter().flat_map(|span| &beta[span]).copied().collect(), deviance)
}
