//! The tuning criterion along a path, and whether the path has gone far enough.

use mic_engine::{CheckedSample, Criterion, Sample, refit};

use super::folds::CrossValidation;
use super::path::Path;
use super::scaling::model_columns;

/// A fit is as good as the unpenalised one when their deviances differ by this much of one row's.
const NEGLIGIBLE: f64 = 0.5;

/// A fit interpolates when its deviance is under this share of the least held-out one.
const INTERPOLATING: f64 = 0.01;

/// A criterion that has risen by less than this share is level.
const LEVEL: f64 = 1e-6;

/// A path with the criterion at each λ, as far as every fold reached.
#[derive(Debug)]
pub struct Curve {
    pub path: Path,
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

    fn rise(&self) -> f64 {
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
            (None, None) => 2.0 * Criterion::Bic.penalty(data.units.independent(), data.p()),
        };
        self.rise() > margin && !self.is_least_at_end()
    }

    /// Whether a smaller λ has nothing to add, as the last fit is already the unpenalised one or interpolates.
    pub fn is_complete(&self, data: &CheckedSample, sample: &Sample<'_>) -> bool {
        let response = &data.response;
        let within = if data.family().is_quasi() { 0.0 } else { response.deviance_within_rows() };
        let deviance = self.path.deviances()[self.last()];
        if data.p() + 1 < data.n {
            let least = refit(data, sample, &model_columns(data)).deviance();
            return deviance - least <= NEGLIGIBLE * (least + within) / data.n as f64;
        }
        let held_out = self.scores[self.best()] * response.total_weight;
        (self.validation.is_some() || self.validation_rows.is_some())
            && deviance + within < INTERPOLATING * held_out
    }

    /// In wide data BIC falls without end as the fit nears the rows. So past the first `given` λ, this ends the
    /// curve at n/ln n coefficients, as best subset does. Returns whether the path has come that far.
    pub fn limit_size(&mut self, data: &CheckedSample, given: usize) -> bool {
        let most = data.n as f64 / libm::log(data.n as f64);
        let applies = data.p() + 1 >= data.n;
        let over = (given - 1..self.scores.len())
            .find(|&step| applies && self.path.size(step) as f64 > most);
        if let Some(step) = over {
            self.planned = step.max(given);
            self.scores.truncate(self.planned);
        }
        over.is_some()
    }
}
