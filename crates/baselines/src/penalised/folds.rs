//! Cross-validation of a path.

use mic_engine::math::Vector;
use mic_engine::{Error, Part, Result};

use super::adaptive;
use super::follower::Follower;
use super::held_out::HeldOut;
use super::relaxed::blend;
use super::solver::Settings;
use super::training::{Source, Training};

/// The held-out deviance at each λ that every fold reached.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CrossValidation {
    /// The mean for a row: the mean squared error if the family is Gaussian. For survival times a fold's is the
    /// deviance of all the rows less that of the others (Verweij and van Houwelingen 1993).
    pub deviance: Vec<f64>,
    /// Its standard error, from the spread of the folds' means.
    pub standard_error: Vec<f64>,
    pub(super) converged: Vec<bool>,
    pub(super) skipped: usize,
}

impl CrossValidation {
    /// One for each of so many `blends`, at no more than `length` λ.
    pub(super) fn of(
        (folds, skipped): (&[Fold<'_>], usize),
        blends: usize,
        length: usize,
    ) -> Result<Vec<Self>> {
        let length = folds.iter().map(Fold::reached).fold(length, usize::min);
        if folds.len() < 2 {
            return Err(Error::Unsupported(
                "too few folds can be fitted to cross-validate; use more rows, or tune by BIC",
            ));
        }
        if length == 0 {
            return Err(Error::Unsupported(
                "a fold's fit is separated, or on a boundary, at the first λ; tune by BIC",
            ));
        }
        let converged = Vec::from_iter((0..length).map(|k| folds.iter().all(|f| f.converged[k])));
        let total: f64 = folds.iter().map(|fold| fold.held_out.weight).sum();
        let summarise = |index: usize| {
            let means = folds.iter().map(|fold| (fold.held_out.weight, fold.means[index]));
            let mean = means.clone().map(|(weight, of_fold)| weight * of_fold).sum::<f64>() / total;
            let squares =
                means.map(|(weight, of_fold)| weight * ((of_fold - mean) * (of_fold - mean)));
            (mean, (squares.sum::<f64>() / total / (folds.len() - 1) as f64).sqrt())
        };
        let at_blend = |blend: usize| {
            let (deviance, standard_error) =
                (0..length).map(|k| summarise(k * blends + blend)).unzip();
            Self { deviance, standard_error, converged: converged.clone(), skipped }
        };
        Ok((0..blends).map(at_blend).collect())
    }
}

/// The path of the rows outside a fold, as it is judged on those inside.
pub(super) struct Fold<'d> {
    follower: Follower<'d>,
    held_out: HeldOut<'d>,
    /// The mean held-out deviance, by λ and then by blend.
    means: Vec<f64>,
    converged: Vec<bool>,
    /// The held-out η of the solution, of its refit, and of a blend.
    etas: [Vector; 3],
}

impl<'d> Fold<'d> {
    /// `None` if it holds no observation out.
    ///
    /// # Errors
    /// If the other rows cannot be fitted.
    pub fn new(
        source: &'d Source<'d>,
        settings: Settings<'_>,
        held_out: &[Part],
        others: &[Part],
    ) -> Result<Option<Self>> {
        let mut training = Training::fold(source, others)?;
        let held_out = HeldOut::new(source, held_out);
        if held_out.weight == 0.0 {
            return Ok(None);
        }
        if let Some(exponent) = settings.penalty.adaptive_exponent() {
            let factors = adaptive::factors(Training::fold(source, others)?, settings, exponent);
            factors.into_iter().for_each(|(j, factor)| training.rescale(j, factor));
        }
        settings.stretches.iter().for_each(|&(j, stretch)| training.rescale(j, stretch));
        let etas = [held_out.height(); 3].map(Vector::zeros);
        let follower = Follower::new(training, settings);
        Ok(Some(Self { follower, held_out, means: Vec::new(), converged: Vec::new(), etas }))
    }

    /// The number of λ that it has reached.
    pub fn reached(&self) -> usize {
        self.converged.len()
    }

    pub fn training(&mut self) -> &mut Training<'d> {
        self.follower.solver.training()
    }

    /// Moves to the next λ of `grid`, unless the path has ended.
    pub fn advance(&mut self, grid: &[f64], blends: &[f64]) -> bool {
        if self.follower.reached > self.reached() {
            return false;
        }
        let Some(converged) = self.follower.advance(grid) else { return false };
        let [eta, refit_eta, blended] = &mut self.etas;
        self.held_out.predict(&self.follower.solution, eta);
        if let Some(refit) = &self.follower.refit {
            self.held_out.predict(refit, refit_eta);
        }
        let (training, first) = (self.follower.solver.solution().0, self.means.len());
        for &share in blends {
            blend((eta, refit_eta), share, self.held_out.range, blended);
            self.means.push(self.held_out.deviance(blended, training) / self.held_out.weight);
        }
        // Risks can be too far apart to be compared. The path ends once those of every blend are.
        let is_judged = self.means[first..].iter().any(|mean| mean.is_finite());
        self.converged.extend(is_judged.then_some(converged));
        is_judged
    }
}
