//! The tuning criterion along a path, and whether the path has gone far enough.

use mic_engine::{CheckedSample, Criterion, DesignEffects, Sample, refit};

use super::folds::CrossValidation;
use super::path::Path;
use super::penalty::Penalty;
use super::ridge::degrees_of_freedom;
use super::solver::Settings;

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
    pub scores: Vec<f64>,
    /// The number of λ in the grid.
    pub planned: usize,
}

/// −2·L + ln n·(the number of coefficients, each times its design effect), at each λ.
pub fn bic(
    data: &CheckedSample,
    settings: Settings<'_>,
    path: &Path,
    effects: &DesignEffects,
) -> Vec<f64> {
    let penalty = Criterion::Bic.penalty(data.units.independent(), data.p());
    let effects = &effects.by_column[1..];
    let size = |step: usize| match settings.penalty {
        Penalty::Ridge => {
            let mean = effects.iter().sum::<f64>() / effects.len().max(1) as f64;
            mean * degrees_of_freedom(
                data,
                settings.fixed,
                &path.reached(step),
                path.lambdas()[step],
            )
        }
        Penalty::Lasso | Penalty::Scad(_) | Penalty::Mcp(_) => {
            path.reached(step).support().iter().map(|&j| effects[j]).sum()
        }
    };
    let deviances = path.deviances().iter().enumerate();
    deviances.map(|(step, &deviance)| data.loss().value(deviance) + penalty * size(step)).collect()
}

impl Curve {
    /// The index of the least score. Of scores that differ only by rounding, the first wins.
    pub fn best(&self) -> usize {
        let lowest = self.scores.iter().copied().fold(f64::INFINITY, f64::min);
        self.scores.iter().position(|&score| score <= lowest + 1e-12 * lowest.abs()).unwrap_or(0)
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
        let margin = match &self.validation {
            Some(validation) => validation.standard_error[self.best()],
            None => 2.0 * Criterion::Bic.penalty(data.units.independent(), data.p()),
        };
        self.rise() > margin && !self.is_least_at_end()
    }

    /// Whether a smaller λ has nothing to add, as the last fit is already the unpenalised one or interpolates.
    pub fn is_complete(&self, data: &CheckedSample, sample: &Sample<'_>) -> bool {
        let response = &data.response;
        let within = if data.family().is_quasi() { 0.0 } else { response.deviance_within_rows() };
        let deviance = self.path.deviances()[self.last()];
        if data.p() + 1 < data.n {
            let least = refit(data, sample, &Vec::from_iter(0..=data.p())).deviance();
            return deviance - least <= NEGLIGIBLE * (least + within) / data.n as f64;
        }
        let held_out = self.scores[self.best()] * response.total_weight;
        self.validation.is_some() && deviance + within < INTERPOLATING * held_out
    }

    /// In wide data BIC falls without end as the fit nears the rows. So past the first `given` λ, this ends the
    /// curve at n/ln n coefficients, as best subset does. Returns whether the path has come that far.
    pub fn limit_size(&mut self, data: &CheckedSample, given: usize) -> bool {
        let most = data.n as f64 / libm::log(data.n as f64);
        let applies = self.validation.is_none() && data.p() + 1 >= data.n;
        let over = (given - 1..self.scores.len())
            .find(|&step| applies && self.path.size(step) as f64 > most);
        if let Some(step) = over {
            self.planned = step.max(given);
            self.scores.truncate(self.planned);
        }
        over.is_some()
    }
}
