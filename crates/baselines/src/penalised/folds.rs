//! Cross-validation of a path.

use mic_engine::math::Vector;
use mic_engine::{CheckedSample, Error, Result};

use super::partition::Partition;
use super::path::{solver, with_next};
use super::solver::{Settings, Step};
use crate::held_out::largest_eta;

/// The held-out deviance at each λ that every fold reached.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CrossValidation {
    /// The mean for a row: the mean squared error if the family is Gaussian.
    pub deviance: Vec<f64>,
    /// Its standard error, from the spread of the folds' means.
    pub standard_error: Vec<f64>,
    pub(super) converged: Vec<bool>,
    pub(super) skipped: usize,
}

/// One fold's weight, and its mean held-out deviance at each λ.
struct Fold {
    weight: f64,
    means: Vec<f64>,
}

impl CrossValidation {
    pub(super) fn run(
        data: &CheckedSample,
        settings: Settings<'_>,
        lambdas: &[f64],
        partition: &Partition,
    ) -> Result<Self> {
        let limit = largest_eta(data);
        let (mut folds, mut converged, mut skipped) = (Vec::new(), vec![true; lambdas.len()], 0);
        for (held_out, training) in partition.splits() {
            let (held_out, mut training) = (data.subset(&held_out), data.subset(&training));
            if training.prepare().is_err() {
                skipped += 1;
            } else if held_out.n > 0 {
                training.standardise();
                let means = validate(
                    &training,
                    (&held_out, limit),
                    settings,
                    &lambdas[..converged.len()],
                    &mut converged,
                );
                converged.truncate(means.len());
                folds.push(Fold { weight: held_out.response.total_weight, means });
            }
        }
        if folds.len() < 2 || converged.is_empty() {
            return Err(Error::Unsupported(
                "too few folds can be fitted to cross-validate; use more rows, or tune by BIC",
            ));
        }
        let total: f64 = folds.iter().map(|fold| fold.weight).sum();
        let average = |f: &dyn Fn(&Fold) -> f64| {
            folds.iter().map(|fold| fold.weight * f(fold)).sum::<f64>() / total
        };
        let (deviance, standard_error) = (0..converged.len())
            .map(|k| {
                let mean = average(&|fold| fold.means[k]);
                let variance = average(&|fold| (fold.means[k] - mean) * (fold.means[k] - mean));
                (mean, (variance / (folds.len() - 1) as f64).sqrt())
            })
            .unzip();
        Ok(Self { deviance, standard_error, converged, skipped })
    }
}

/// The mean held-out deviance at each λ until the training path ends, with no η beyond ±`limit`.
fn validate(
    training: &CheckedSample,
    (held_out, limit): (&CheckedSample, f64),
    settings: Settings<'_>,
    lambdas: &[f64],
    converged: &mut [bool],
) -> Vec<f64> {
    let mut solver = solver(training, settings);
    let (mut eta, mut means) = (Vector::zeros(held_out.rows()), Vec::with_capacity(lambdas.len()));
    let (mut restored, mut slopes) = (vec![0.0; training.x.width()], Vec::new());
    for ((lambda, next), converged) in with_next(lambdas).zip(converged) {
        match solver.advance(lambda, next) {
            Step::Ended => break,
            step => *converged &= step == Step::Converged,
        }
        let (columns, beta) = solver.solution();
        restored[0] = 0.0;
        training.restore(columns, beta, &mut restored);
        slopes.clear();
        slopes.extend(columns.iter().map(|&j| if j == 0 { 0.0 } else { restored[j] }));
        held_out.linear_predictor(columns, &slopes, &mut eta);
        eta.iter_mut().for_each(|eta| *eta = (*eta + restored[0]).clamp(-limit, limit));
        means.push(held_out.response.deviance(&eta) / held_out.response.total_weight);
    }
    means
}
