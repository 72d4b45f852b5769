//! One replicate: its data, and the scores of a fit to them.

use mic_model::Problem;

use super::sampler::{Drawn, Sampler, means};
use crate::record::{Estimate, Failure, Scores};

pub struct Replicate<'a> {
    sampler: &'a Sampler<'a>,
    pub training: Drawn,
    test: Drawn,
    /// From which the folds and each method's own randomness are derived.
    pub seed: u64,
}

impl<'a> Replicate<'a> {
    pub fn draw(sampler: &'a Sampler, number: usize) -> Self {
        let (training, test) = (sampler.training(number), sampler.test(number));
        Self { sampler, training, test, seed: sampler.fitting_seed(number) }
    }

    pub fn problem(&self) -> Result<Problem<'_>, Failure> {
        let Drawn { x, y } = &self.training;
        if !y.iter().all(|y| y.is_finite()) {
            return Err("the simulated response overflows: make `beta` smaller".to_owned().into());
        }
        let mut problem = Problem::new(self.sampler.design.family, x.view(), y.view());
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
