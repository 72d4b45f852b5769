//! The deviance of any GLM family under any link, a row at a time.

use super::definition::{Derivatives, GlmFamily, Rows};
use crate::link::Link;

/// Which information a row has in η. They are the same under a canonical link.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Information {
    /// The deviance's own curvature if that is always positive, as Newton's method then converges fastest.
    ForSolving,
    /// The deviance's own curvature, which may be negative. Unlike Fisher's, it is finite on a boundary.
    Observed,
    /// Fisher's, from which R takes its standard errors.
    Expected,
}

/// The sum of the rows' unit deviances. Every η of positive weight must give a possible mean.
pub fn deviance(
    (family, link, theta): (&dyn GlmFamily, Link, f64),
    (eta, rows): (&[f64], &Rows),
    (derivatives, information): (Option<Derivatives>, Information),
) -> f64 {
    let (is_observed, least) = match information {
        Information::ForSolving => (family.is_convex(link), 0.0),
        Information::Observed => (true, f64::NEG_INFINITY),
        Information::Expected => (false, 0.0),
    };
    let mut out = derivatives
        .map(|(scores, weights)| (scores.as_flattened_mut(), weights.as_flattened_mut()));
    let (mut sum, responses) = (0.0, rows.y.as_flattened().iter().zip(rows.weights.as_flattened()));
    for (row, ((&y, &weight), &eta)) in responses.zip(eta).enumerate() {
        let (mut score, mut curvature) = (0.0, 0.0);
        if weight > 0.0 {
            let mean = link.mean(eta);
            let unit = family.unit(y, mean, theta);
            let ratio = mean.slope / unit.variance;
            sum += weight * unit.deviance;
            (score, curvature) = (ratio * unit.residual, ratio * mean.slope);
            if is_observed {
                let change = mean.curvature / unit.variance - ratio * unit.variance_slope * ratio;
                curvature = (curvature - unit.residual * change).max(least);
            }
        }
        if let Some((scores, curvatures)) = &mut out {
            (scores[row], curvatures[row]) = (weight * score, weight * curvature);
        }
    }
    sum
}
