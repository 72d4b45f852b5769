//! A path with one λ chosen.

use mic_engine::{CheckedSample, Fitted, Model, Newton, Warning};

use super::curve::Curve;
use super::ending::Ending;
use super::folds::CrossValidation;
use super::independent::without_aliasing;
use super::path::Path;
use super::scaling::{is_empty, model_columns};
use super::solver::Settings;
use super::tuning::Tuning;

/// A fitted [`Penalised`](super::Penalised).
#[derive(Debug, Clone)]
pub struct PenalisedFit {
    model: Model,
    pub(super) warnings: Vec<Warning>,
    chosen: usize,
    blend: f64,
    theta: Option<f64>,
    path: Path,
    validation: Option<CrossValidation>,
}

/// The warning, if an ML fit of the model's columns would have no maximum. With p ≥ n that is
/// expected and harmless, so it is not looked for.
fn divergence(data: &CheckedSample, model: &Model) -> Option<Warning> {
    let mut columns = model_columns(data);
    columns.retain(|&j| j == 0 || model.coefficients()[j - 1] != 0.0);
    (data.p() < data.n).then(|| Newton::divergence(&*data.likelihood_by_rows(), &columns))?
}

impl PenalisedFit {
    pub(super) fn choose(
        (data, ending): (&CheckedSample, &Ending<'_, '_>),
        settings: Settings<'_>,
        (mut path, curve): (Path, Curve),
        tuning: Tuning,
    ) -> Self {
        let (mut chosen, last, ended_early) = (curve.best(), curve.last(), curve.ended_early());
        let is_cut_short = curve.is_least_at_end() && !ending.is_complete(&curve);
        let Curve { deviances, validation, scores, blend, size_limit, .. } = curve;
        path.blend(blend, deviances);
        if let (Tuning::CvOneSe, Some(cv)) = (tuning, &validation) {
            let ceiling = scores[chosen] + cv.standard_error[chosen];
            chosen = scores.iter().position(|&score| score <= ceiling).unwrap_or(chosen);
        }
        if let Some(model) =
            without_aliasing(data, settings, &path.reached(chosen), path.lambdas()[chosen])
        {
            path.replace(chosen, &model);
        }
        let model = path.reached(chosen);
        let converged =
            path.converged[chosen] && validation.as_ref().is_none_or(|cv| cv.converged[chosen]);
        let skipped = validation.as_ref().map_or(0, |cv| cv.skipped);
        let constant: Vec<_> = (0..data.p()).filter(|j| is_empty(data, j + 1)).collect();
        let warnings = [
            (!constant.is_empty()).then_some(Warning::Aliased(constant)),
            (skipped > 0).then_some(Warning::FoldsSkipped(skipped)),
            divergence(data, &model),
            (ended_early && chosen == last).then_some(Warning::PathEnded),
            (!ended_early
                && (last > 0 || size_limit.is_some())
                && (chosen == last || is_cut_short))
                .then_some(size_limit.map_or(Warning::EndOfPath, Warning::SizeLimit)),
            (!converged).then_some(Warning::NotConverged),
        ];
        let warnings = warnings.into_iter().flatten().collect();
        Self { model, warnings, chosen, blend, theta: data.response.theta, path, validation }
    }

    /// The chosen λ.
    pub fn lambda(&self) -> f64 {
        self.path.lambdas()[self.chosen]
    }

    /// The chosen one of the [`blends`](super::Penalised::blends): 1 is the penalised fit, and 0 its ML refit.
    pub fn blend(&self) -> f64 {
        self.blend
    }

    /// The θ that a negative binomial path was fitted and tuned at. Its deviances are at this θ too.
    pub fn theta(&self) -> Option<f64> {
        self.theta
    }

    /// The chosen λ's index on the path.
    pub fn chosen(&self) -> usize {
        self.chosen
    }

    /// The deviance at the chosen λ, on the training data.
    pub fn deviance(&self) -> f64 {
        self.path.deviances()[self.chosen]
    }

    /// The whole path, at the chosen [blend](Self::blend).
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The held-out deviances, if λ was chosen by cross-validation. They stop short of the path's end if a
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
