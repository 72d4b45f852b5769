//! The tuning criterion along a path, and whether the path has gone far enough.

use mic_engine::{CheckedSample, Criterion};

use super::folds::CrossValidation;
use super::path::Path;

/// A criterion that has risen by less than this share is level.
const LEVEL: f64 = 1e-6;

/// The criterion at each λ of a path, as far as every fold reached.
#[derive(Debug)]
pub struct Curve {
    /// The training deviance at each λ of the path.
    pub deviances: Vec<f64>,
    pub validation: Option<CrossValidation>,
    /// The size of the validation set, if that gave the scores.
    pub validation_rows: Option<usize>,
    pub scores: Vec<f64>,
    /// The share of the penalised fit in the path's coefficients.
    pub blend: f64,
    /// The limit on the degrees of freedom, if the scores end at it.
    pub size_limit: Option<usize>,
    /// The number of λ in the grid.
    pub planned: usize,
}

/// The index of the least score. Of scores that differ only by rounding, the first wins.
pub fn first_least(scores: &[f64]) -> usize {
    let lowest = scores.iter().copied().fold(f64::INFINITY, f64::min);
    scores.iter().position(|&score| score <= lowest + 1e-12 * lowest.abs()).unwrap_or(0)
}

impl Curve {
    pub fn best(&self) -> usize {
        first_least(&self.scores)
    }

    pub fn last(&self) -> usize {
        self.scores.len() - 1
    }

    pub fn ended_early(&self) -> bool {
        self.scores.len() < self.planned
    }

    /// How far the last score is above the least.
    pub fn rise(&self) -> f64 {
        self.scores[self.last()] - self.scores[self.best()]
    }

    /// Whether the criterion is as low at the end as anywhere. SCAD and MCP stay level for as long as no term
    /// enters, so the first of the least scores can be far from the end.
    pub fn is_least_at_end(&self) -> bool {
        self.rise() <= LEVEL * self.scores[self.best()].abs()
    }

    /// Whether the criterion has clearly risen from its least: by a standard error, or by two coefficients'
    /// worth of BIC.
    pub fn has_turned(&self, data: &CheckedSample) -> bool {
        let margin = match (&self.validation, self.validation_rows) {
            (Some(validation), _) => validation.standard_error[self.best()],
            // That of a mean of so many squared normal errors.
            (None, Some(rows)) => self.scores[self.best()] * (2.0 / rows as f64).sqrt(),
            (None, None) => 2.0 * Criterion::Bic.penalty(data.units.criterion_size(), data.p()),
        };
        self.rise() > margin && !self.is_least_at_end()
    }

    /// In wide data BIC falls without end as the fit nears the rows. So past the first `given` λ, this ends the
    /// curve at n/ln n coefficients, as best subset does. Returns whether the path has come that far.
    pub fn limit_size(&mut self, data: &CheckedSample, path: &Path, given: usize) -> bool {
        let most = data.n as f64 / libm::log(data.n as f64);
        let applies = data.p() + 1 >= data.n;
        let over =
            (given - 1..self.scores.len()).find(|&step| applies && path.size(step) as f64 > most);
        if let Some(step) = over {
            self.planned = step.max(given);
            self.scores.truncate(self.planned);
        }
        over.is_some()
    }
}
