//! Cross-validation of a path.

use mic_engine::math::Vector;
use mic_engine::{CheckedSample, Error, Result};

use super::adaptive::reweight;
use super::partition::Partition;
use super::path::{solver, with_next};
use super::relaxed::{Refitter, blended_deviances};
use super::scaling::standardise;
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

/// One fold's weight, and its mean held-out deviance by λ and then by blend.
struct Fold {
    weight: f64,
    means: Vec<Vec<f64>>,
}

impl CrossValidation {
    /// One for each blend.
    pub(super) fn run(
        data: &CheckedSample,
        settings: Settings<'_>,
        lambdas: &[f64],
        partition: &Partition,
    ) -> Result<Vec<Self>> {
        let limit = largest_eta(data);
        let (mut folds, mut converged, mut skipped) = (Vec::new(), vec![true; lambdas.len()], 0);
        for (held_out, training) in partition.splits() {
            let (held_out, mut training) = (data.subset(&held_out), data.subset(&training));
            if training.prepare().is_err() {
                skipped += 1;
            } else if held_out.n > 0 {
                standardise(&mut training);
                reweight(&mut training, settings);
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
        let at_blend = |blend: usize| {
            let (deviance, standard_error) = (0..converged.len())
                .map(|k| {
                    let mean = average(&|fold| fold.means[k][blend]);
                    let gap = |fold: &Fold| fold.means[k][blend] - mean;
                    let variance = average(&|fold| gap(fold) * gap(fold));
                    (mean, (variance / (folds.len() - 1) as f64).sqrt())
                })
                .unzip();
            Self { deviance, standard_error, converged: converged.clone(), skipped }
        };
        Ok((0..settings.blends.len()).map(at_blend).collect())
    }
}

/// The mean held-out deviance at each λ and blend until the training path ends, with no η beyond ±`limit`.
fn validate(
    training: &CheckedSample,
    (held_out, limit): (&CheckedSample, f64),
    settings: Settings<'_>,
    lambdas: &[f64],
    converged: &mut [bool],
) -> Vec<Vec<f64>> {
    let (mut solver, mut refitter) =
        (solver(training, settings), Refitter::new(training, settings));
    let [mut eta, mut refit_eta] = [held_out.rows(); 2].map(Vector::zeros);
    let (mut restored, mut slopes) = (vec![0.0; training.x.width()], Vec::new());
    let mut predict = |(columns, beta): (&[usize], &[f64]), eta: &mut [f64]| {
        restored[0] = 0.0;
        training.restore(columns, beta, &mut restored);
        slopes.clear();
        slopes.extend(columns.iter().map(|&j| if j == 0 { 0.0 } else { restored[j] }));
        held_out.linear_predictor(columns, &slopes, eta);
        eta.iter_mut().for_each(|eta| *eta += restored[0]);
    };
    let mut means = Vec::with_capacity(lambdas.len());
    for ((lambda, next), converged) in with_next(lambdas).zip(converged) {
        match solver.advance(lambda, next) {
            Step::Ended => break,
            step => *converged &= step == Step::Converged,
        }
        let (columns, beta) = solver.solution();
        predict((columns, beta), &mut eta);
        if let Some(refitter) = &mut refitter {
            predict(refitter.refit(columns, beta), &mut refit_eta);
        }
        let mut own = blended_deviances(held_out, (&eta, &refit_eta), settings.blends, limit);
        own.iter_mut().for_each(|sum| *sum /= held_out.response.total_weight);
        means.push(own);
    }
    means
}
