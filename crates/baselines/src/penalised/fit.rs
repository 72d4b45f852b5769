//! A path with one λ chosen.

use mic_engine::{CheckedSample, Criterion, Fitted, GlmLikelihood, Model, Newton, Warning};

use super::folds::CrossValidation;
use super::path::Path;
use super::penalty::Penalty;
use super::ridge::degrees_of_freedom;
use super::solver::Settings;
use super::tuning::Tuning;

/// A fitted [`Penalised`](super::Penalised).
#[derive(Debug, Clone)]
pub struct PenalisedFit {
    model: Model,
    warnings: Vec<Warning>,
    chosen: usize,
    path: Path,
    validation: Option<CrossValidation>,
}

/// The index of the least value. Of values that differ only by rounding, the first wins.
fn least(values: &[f64]) -> usize {
    let lowest = values.iter().copied().fold(f64::INFINITY, f64::min);
    values.iter().position(|&value| value <= lowest + 1e-12 * lowest.abs()).unwrap_or(0)
}

fn bic(data: &CheckedSample, settings: Settings<'_>, path: &Path) -> Vec<f64> {
    let penalty = Criterion::Bic.penalty(data.n, data.p());
    let size = |step: usize| match settings.penalty {
        Penalty::Ridge => {
            degrees_of_freedom(data, settings.fixed, &path.reached(step), path.lambdas()[step])
        }
        Penalty::Lasso | Penalty::Scad(_) | Penalty::Mcp(_) => {
            path.coefficients().row(step).iter().filter(|&&beta| beta != 0.0).count() as f64
        }
    };
    let deviances = path.deviances().iter().enumerate();
    deviances.map(|(step, &deviance)| data.loss().value(deviance) + penalty * size(step)).collect()
}

/// Whether an ML fit of the model's columns would have infinite estimates. With p ≥ n that is
/// expected and harmless, so it is not looked for.
fn separates(data: &CheckedSample, model: &Model) -> bool {
    let columns: Vec<_> = [0].into_iter().chain(model.support().iter().map(|j| j + 1)).collect();
    data.p() < data.n && Newton::separates(&GlmLikelihood::by_rows(data), &columns)
}

impl PenalisedFit {
    pub(super) fn choose(
        data: &CheckedSample,
        settings: Settings<'_>,
        path: Path,
        validation: Option<CrossValidation>,
        tuning: Tuning,
        planned: usize,
    ) -> Self {
        let scores = validation
            .as_ref()
            .map_or_else(|| bic(data, settings, &path), |cv| cv.deviance.clone());
        let mut chosen = least(&scores);
        if let (Tuning::CvOneSe, Some(cv)) = (tuning, &validation) {
            let ceiling = scores[chosen] + cv.standard_error[chosen];
            chosen = scores.iter().position(|&score| score <= ceiling).unwrap_or(chosen);
        }
        let model = path.reached(chosen);
        let converged =
            path.converged[chosen] && validation.as_ref().is_none_or(|cv| cv.converged[chosen]);
        let skipped = validation.as_ref().map_or(0, |cv| cv.skipped);
        let constant: Vec<_> =
            (0..data.p()).filter(|j| data.x.column(j + 1).iter().all(|&x| x == 0.0)).collect();
        let warnings = [
            (!constant.is_empty()).then_some(Warning::Aliased(constant)),
            (skipped > 0).then_some(Warning::FoldsSkipped(skipped)),
            separates(data, &model).then_some(Warning::Separation),
            (scores.len() < planned && chosen + 1 == scores.len()).then_some(Warning::PathEnded),
            (!converged).then_some(Warning::NotConverged),
        ];
        Self { model, warnings: warnings.into_iter().flatten().collect(), chosen, path, validation }
    }

    /// The chosen λ.
    pub fn lambda(&self) -> f64 {
        self.path.lambdas()[self.chosen]
    }

    /// The chosen λ's index on the path.
    pub fn chosen(&self) -> usize {
        self.chosen
    }

    /// The deviance at the chosen λ, on the training data.
    pub fn deviance(&self) -> f64 {
        self.path.deviances()[self.chosen]
    }

    /// The whole path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The held-out deviances, unless λ was chosen by BIC. They stop short of the path's end if a
    /// fold's path did.
    pub fn cross_validation(&self) -> Option<&CrossValidation> {
        self.validation.as_ref()
    }
}

impl Fitted for PenalisedFit {
    fn model(&self) -> &Model {
        &self.model
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
