//! Cross-validation of a path.

use mic_engine::math::Vector;
use mic_engine::{CheckedSample, Error, Result};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;

use super::path::{solver, with_next};
use super::solver::{Settings, Step};

/// logit(1 − 10⁻⁵). Held-out probabilities count as no surer than this, as in R's packages, so that
/// one confident mistake cannot decide λ.
const LARGEST_LOGIT: f64 = 11.512_915_464_920_228;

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

/// A fold label from 0 to `folds` − 1 for each of `n` rows, at random, with sizes as equal as can be.
pub fn random_folds(n: usize, folds: usize, seed: u64) -> Vec<usize> {
    stratified_folds(&vec![0.0; n], folds, seed)
}

/// As [`random_folds`], with the rows of each stratum spread evenly too.
pub fn stratified_folds(strata: &[f64], folds: usize, seed: u64) -> Vec<usize> {
    let mut order: Vec<_> = (0..strata.len()).collect();
    order.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    order.sort_by(|&a, &b| strata[a].total_cmp(&strata[b]));
    let mut labels = vec![0; strata.len()];
    order.into_iter().enumerate().for_each(|(rank, row)| labels[row] = rank % folds.max(1));
    labels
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
        labels: &[usize],
    ) -> Result<Self> {
        let mut distinct = labels.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let (mut folds, mut converged, mut skipped) = (Vec::new(), vec![true; lambdas.len()], 0);
        for label in distinct {
            let (held_out, training): (Vec<_>, Vec<_>) =
                (0..labels.len()).partition(|&i| labels[i] == label);
            let (held_out, mut training) = (data.subset(&held_out), data.subset(&training));
            if training.prepare().is_err() {
                skipped += 1;
            } else if held_out.n > 0 {
                training.standardise();
                let means = validate(
                    &training,
                    &held_out,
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

/// The mean held-out deviance at each λ until the training path ends.
fn validate(
    training: &CheckedSample,
    held_out: &CheckedSample,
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
        let limit = if held_out.family().takes_trials() { LARGEST_LOGIT } else { f64::INFINITY };
        eta.iter_mut().for_each(|eta| *eta = (*eta + restored[0]).clamp(-limit, limit));
        means.push(held_out.response.deviance(&eta) / held_out.response.total_weight);
    }
    means
}
