//! The response of a fit, and its deviance at a linear predictor.

use crate::error::Result;
use crate::family::Family;
use crate::family::definition::{Derivatives, Precomputed, Rows};
use crate::math::Vector;
use crate::math::lanes::{blocks, blocks_mut};
use crate::sample::Sample;

/// Padded vectors with a value for each row. The padding has weight 0.
#[derive(Debug, Clone)]
pub struct Response {
    /// The distribution.
    pub family: Family,
    /// The responses; proportions if there are trials.
    pub y: Vector,
    /// Weights times trials.
    pub weights: Vector,
    /// The known part of η.
    pub offset: Vector,
    /// The sum of the weights.
    pub total_weight: f64,
    precomputed: Precomputed,
    unit_weights: bool,
}

impl Response {
    pub(crate) fn new(family: Family, sample: &Sample<'_>) -> Result<Self> {
        sample.check_response(family)?;
        let (rows, unit) = (|| 0..sample.y.len(), sample.weight_unit());
        Ok(Self::assemble(
            family,
            Vector::collect(rows().map(|i| sample.y[i] / sample.trials_at(i).max(1.0))),
            Vector::collect(rows().map(|i| sample.weight_at(i) / unit * sample.trials_at(i))),
            Vector::collect(rows().map(|i| sample.offset.map_or(0.0, |offset| offset[i]))),
        ))
    }

    pub(crate) fn assemble(family: Family, y: Vector, weights: Vector, offset: Vector) -> Self {
        let precomputed = family.definition().precompute(&y, &weights);
        let unit_weights = weights.iter().all(|&w| w == 0.0 || w == 1.0);
        let total_weight = weights.iter().sum();
        Self { family, y, weights, offset, total_weight, precomputed, unit_weights }
    }

    /// The deviance of the single trials at a perfect fit of their proportions; 0 without trials.
    pub fn deviance_within_rows(&self) -> f64 {
        self.precomputed.saturated
    }

    /// Whether there is nothing for a model to explain.
    pub fn is_constant(&self) -> bool {
        let used = || (0..self.y.len()).filter(|&i| self.weights[i] > 0.0);
        let Some(first) = used().next() else { return true };
        let (y, offset) = (self.y[first], self.offset[first]);
        let extreme = self.family.definition().is_boundary(y);
        used().all(|i| self.y[i] == y && (extreme || self.offset[i] == offset))
    }

    /// The deviance at η, offset included. It is finite for any η.
    pub fn deviance(&self, eta: &[f64]) -> f64 {
        self.evaluate(eta, None)
    }

    /// The deviance, with w·(y − μ) in `residuals` and w·Var(μ) in `variances`.
    pub fn derivatives(&self, eta: &[f64], residuals: &mut [f64], variances: &mut [f64]) -> f64 {
        self.evaluate(eta, Some((blocks_mut(residuals), blocks_mut(variances))))
    }

    fn evaluate(&self, eta: &[f64], derivatives: Option<Derivatives>) -> f64 {
        let rows = Rows {
            y: blocks(&self.y),
            weights: blocks(&self.weights),
            precomputed: blocks(&self.precomputed.by_row),
            unit_weights: self.unit_weights,
        };
        let total = self.family.definition().deviance(blocks(eta), &rows, derivatives);
        (total - self.precomputed.saturated).max(0.0)
    }
}
