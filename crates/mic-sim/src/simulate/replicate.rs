//! One replicate: its data, and the scores of a fit to them.

use std::sync::{Arc, OnceLock};

use mic_core::{Family, Model};
use mic_model::Problem;
use ndarray::Array1;

use super::accuracy;
use super::sampler::{Drawn, Sampler, linear, zero_chances};
use super::truth::Truth;
use crate::plan::{Recipe, Sandwich};
use crate::record::{Accuracy, Estimate, Failure, Scores};

/// The maximum likelihood fit on every column, with an intercept or without, if there is one.
pub type FullFit = fn(Family, &Drawn, bool) -> Option<Model>;

pub struct Replicate<'a> {
    sampler: &'a Sampler<'a>,
    number: usize,
    pub truth: Arc<Truth>,
    pub training: Drawn,
    /// Drawn when a method first needs it.
    validation: OnceLock<Drawn>,
    /// The model error of the full fit, without an intercept and with one.
    full_errors: [OnceLock<Option<f64>>; 2],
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
        let truth = sampler.truth(number);
        let (training, test) = (sampler.training(number, &truth), sampler.test(number, &truth));
        let (design, weights) = (sampler.design, sampler.weights(number));
        let clusters = design
            .departures
            .clusters
            .as_ref()
            .map(|own| (0..design.n).map(|row| row / own.size).collect());
        Self {
            sampler,
            number,
            truth,
            training,
            validation: OnceLock::new(),
            full_errors: Default::default(),
            weights,
            clusters,
            rows: (0..design.n).collect(),
            test,
            seed: sampler.fitting_seed(number),
        }
    }

    /// The training sample, with what the method of `recipe` is told about it.
    pub fn problem(&self, recipe: &Recipe) -> Result<Problem<'_>, Failure> {
        let (Drawn { y, status, .. }, remedy) = (&self.training, recipe.remedy());
        let family = self.sampler.design.family;
        let draw = || self.sampler.validation(self.number, &self.truth);
        let validation = recipe.needs_validation().then(|| self.validation.get_or_init(draw));
        if !y.iter().chain(validation.iter().flat_map(|own| &own.y)).all(|y| y.is_finite()) {
            let fault =
                if family.is_bounded() { "mean is out of range" } else { "response overflows" };
            return Err(format!("the simulated {fault}: make `beta` smaller").into());
        }
        let mut problem = Problem::new(
            remedy.family_for(family).unwrap_or(family),
            self.training.design(),
            y.view(),
        );
        problem.status = status.as_deref();
        problem.weights = remedy.weighting.and(self.weights.as_ref()).map(|weights| weights.view());
        problem.weighting = remedy.weighting.unwrap_or_default();
        problem.clusters = remedy.sandwich.and_then(|sandwich| match sandwich {
            Sandwich::Clusters => self.clusters.as_deref(),
            Sandwich::Rows => Some(&self.rows[..]),
        });
        problem.groups = self.sampler.groups.as_deref();
        problem.truth = Some(&self.truth.columns);
        problem.validation = validation.map(|own| (own.design(), own.y.view()));
        problem.validation_status = validation.and_then(|own| own.status.as_deref());
        Ok(problem)
    }

    /// The number of columns drawn.
    pub fn p(&self) -> usize {
        self.sampler.design.p()
    }

    /// The column of a zero part's intercept, among those that a method is given.
    pub fn zero_intercept(&self) -> Option<usize> {
        self.sampler.design.family.has_zero_part().then(|| self.p())
    }

    pub fn score(
        &self,
        estimate: &Estimate,
        recipe: &Recipe,
        full: FullFit,
    ) -> Result<Scores, String> {
        let intercept = estimate.intercept.filter(|_| recipe.predicts_with_intercept());
        let intercept = intercept.map(|own| own.beta);
        let predicted = self.predict(
            intercept,
            estimate.zero_intercept.map(|own| own.beta),
            estimate.selected(),
        );
        let model_error = self.model_error(&predicted).ok_or("the model error overflows")?;
        let size = estimate.selected().count();
        let found =
            estimate.selected().filter(|&(column, _)| self.truth.slope(column) != 0.0).count();
        let (false_positives, false_negatives) = (size - found, self.truth.support.len() - found);
        let mut scores =
            Scores { model_error, size, false_positives, false_negatives, accuracy: None };
        if recipe.has_accuracy() {
            let Sampler { design, law, .. } = self.sampler;
            let (truth, errors) = (&self.truth, accuracy::errors(estimate, &self.truth));
            let noise = design.noise_shape.variance().filter(|_| design.family.is_least_squares());
            let of_counts = &errors[..errors.partition_point(|own| own.0 < design.p())];
            let own = Accuracy {
                risk: match design.family.is_survival() {
                    true => law.variance(&errors),
                    false => {
                        accuracy::risk(law, intercept.unwrap_or(0.0) - truth.intercept, of_counts)
                    }
                },
                signal: law.variance(&truth.slopes),
                noise: noise.map(|variance| variance * truth.sigma * truth.sigma),
                distance: errors.iter().map(|(_, error)| error * error).sum::<f64>().sqrt(),
                true_negatives: design.slopes() - size - false_negatives,
                full_model_error: self.full_error(full, intercept.is_some()),
                auc: design
                    .family
                    .takes_trials()
                    .then(|| accuracy::auc(&predicted, &self.test.y))
                    .flatten(),
                concordance: design
                    .family
                    .is_survival()
                    .then(|| accuracy::concordance(&predicted, &self.test.y))
                    .flatten(),
            };
            if !(own.risk + own.signal + own.distance + own.noise.unwrap_or(0.0)).is_finite() {
                return Err("the risk overflows".into());
            }
            scores.accuracy = Some(own);
        }
        Ok(scores)
    }

    /// The test sample's means or, for survival times, log relative risks.
    fn predict(
        &self,
        intercept: Option<f64>,
        zero_intercept: Option<f64>,
        slopes: impl Iterator<Item = (usize, f64)>,
    ) -> Array1<f64> {
        let (family, x, p) = (self.sampler.design.family, &self.test.x, self.p());
        let (slopes, mut zero_slopes): (Vec<_>, Vec<_>) = slopes.partition(|own| own.0 < p);
        zero_slopes.iter_mut().for_each(|own| own.0 -= p);
        let eta = linear(x, intercept.unwrap_or(0.0), &slopes);
        if family.is_survival() {
            return eta;
        }
        let means = eta.mapv_into(|eta| family.inverse_link(eta));
        match zero_intercept {
            Some(intercept) => means * (1.0 - zero_chances(x, intercept, &zero_slopes)),
            None => means,
        }
    }

    fn model_error(&self, predicted: &Array1<f64>) -> Option<f64> {
        let mean =
            |values: &mut dyn Iterator<Item = f64>| values.sum::<f64>() / predicted.len() as f64;
        let pairs = || predicted.iter().zip(&self.test.y);
        let error = if self.sampler.design.family.is_survival() {
            // The baseline hazard takes up any constant.
            let errors = || pairs().map(|(eta, &risk)| eta - libm::log(risk));
            let centre = mean(&mut errors());
            mean(&mut errors().map(|error| (error - centre) * (error - centre)))
        } else {
            mean(&mut pairs().map(|(a, b)| (a - b) * (a - b)))
        };
        error.is_finite().then_some(error)
    }

    fn full_error(&self, full: FullFit, has_intercept: bool) -> Option<f64> {
        *self.full_errors[usize::from(has_intercept)].get_or_init(|| {
            let model = full(self.sampler.design.family, &self.training, has_intercept)?;
            let mut slopes = model.coefficients().to_vec();
            let zero_intercept = self.zero_intercept().map(|column| slopes.remove(column));
            self.model_error(&self.predict(
                Some(model.intercept()),
                zero_intercept,
                slopes.into_iter().enumerate(),
            ))
        })
    }
}
