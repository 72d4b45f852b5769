//! Counts that are mixed with structural zeros (Lambert 1992).

use super::definition::{Joint, Role, Rows};
use crate::link::{LARGEST_EXPONENT, Link};
use crate::math::Vector;

/// The first linear predictor is the counts', and the second gives the log odds of a structural zero.
pub struct ZeroInflation;

impl Joint for ZeroInflation {
    fn roles(&self) -> &'static [Role] {
        &[Role { prefix: "zero:", subject: "a structural zero", link: Link::Logit }]
    }

    fn adjust_means(&self, means: &mut [f64], further: &[Vector]) {
        for (mean, zeta) in means.iter_mut().zip(further[0].iter()) {
            *mean *= Link::Logit.inverse(-zeta);
        }
    }

    fn deviance(&self, rows: &Rows, eta: &[f64], further: &[Vector], _theta: f64) -> f64 {
        let (y, weights) = (rows.y.as_flattened(), rows.weights.as_flattened());
        let each = |row: usize| {
            let eta = eta[row].min(LARGEST_EXPONENT);
            weights[row] * deviance(y[row], (eta, libm::exp(eta)), further[0][row])
        };
        (0..eta.len()).map(each).sum()
    }
}

/// ln(1 + eˣ).
fn softplus(x: f64) -> f64 {
    x.max(0.0) + libm::log1p(libm::exp(-x.abs()))
}

/// A row's deviance, against a Poisson count at its own value. Its count has the mean e^`eta`, and `zeta`
/// is the log odds of a structural zero.
pub fn deviance(y: f64, (eta, mean): (f64, f64), zeta: f64) -> f64 {
    if y > 0.0 {
        return 2.0 * (softplus(zeta) + (mean - y) - y * (eta - libm::log(y)));
    }
    // −ln(π + (1 − π)·e^−μ), from whichever of the two is the larger.
    if zeta + mean > 0.0 {
        2.0 * (softplus(-zeta) - softplus(-zeta - mean))
    } else {
        2.0 * (softplus(zeta) + mean - softplus(zeta + mean))
    }
}
