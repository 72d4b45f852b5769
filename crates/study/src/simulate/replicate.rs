//! One replicate: its data, and the scores of a fit to them.

use mic_model::Problem;
use ndarray::Array1;

use super::sampler::{Drawn, Sampler, means};
use crate::plan::{Remedy, Sandwich};
use crate::record::{Estimate, Failure, Scores};

pub struct Replicate<'a> {
    sampler: &'a Sampler<'a>,
    pub training: Drawn,
    /// Of the training sample, if the design has them.
    pub weights: Option<Array1<f64>>,
    pub clusters: Option<Vec<usize>>,
    /// Each row's number, as the label of a cluster of its own.
    rows: Vec<usize>,
    test: Drawn,
    /// From which the folds and each method's own randomness are derived.
    pub seed: u64,
}

impl<'a> Replicate<'a> {
    pub fn draw(sampler: &'a Sampler, number: usize) -> Self {
        let (training, test) = (sampler.training(number), sampler.test(number));
        let (design, weights) = (sampler.design, sampler.weights(number));
        let clusters = design
            .departures
            .clusters
            .as_ref()
            .map(|own| (0..design.n).map(|row| row / own.size).collect());
        Self {
            sampler,
            training,
            weights,
            clusters,
            rows: (0..design.n).collect(),
            test,
            seed: sampler.fitting_seed(number),
        }
    }

    /// The training sample, with what a method that has this `remedy` is told about it.
    pub fn problem(&self, remedy: Remedy) -> Result<Problem<'_>, Failure> {
        let Drawn { x, y } = &self.training;
        if !y.iter().all(|y| y.is_finite()) {
            return Err("the simulated response overflows: make `beta` smaller".to_owned().into());
        }
        let mut problem =
            Problem::new(remedy.family.unwrap_or(self.sampler.design.family), x.view(), y.view());
        problem.weights = remedy.weighting.and(self.weights.as_ref()).map(|weights| weights.view());
        problem.weighting = remedy.weighting.unwrap_or_default();
        problem.clusters = remedy.sandwich.and_then(|sandwich| match sandwich {
            Sandwich::Clusters => self.clusters.as_deref(),
            Sandwich::Rows => Some(&self.rows[..]),
        });
        problem.groups = self.sampler.groups.as_deref();
        problem.truth = Some(&self.sampler.support);
        Ok(problem)
    }

    pub fn score(&self, estimate: &Estimate, with_intercept: bool) -> Result<Scores, String> {
        let design = self.sampler.design;
        let intercept = estimate.intercept.filter(|_| with_intercept).unwrap_or_default().beta;
        let predicted = means(design.family, &self.test.x, intercept, estimate.selected());
        let squares = predicted.iter().zip(&self.test.y).map(|(a, b)| (a - b) * (a - b));
        let model_error = squares.sum::<f64>() / design.test_size as f64;
        if !model_error.is_finite() {
            return Err("the model error overflows".into());
        }
        let size = estimate.selected().count();
        let found = estimate.selected().filter(|&(column, _)| design.beta[column] != 0.0).count();
        let false_negatives = self.sampler.support.len() - found;
        Ok(Scores { model_error, size, false_positives: size - found, false_negatives })
    }
}
