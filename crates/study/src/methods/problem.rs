//! A data set as every method sees it.

use mic_core::{Estimator, Family, Glm, Intercept};
use ndarray::{ArrayView1, ArrayView2};

use super::{Estimate, Id};

pub struct Problem<'a> {
    pub family: Family,
    pub x: ArrayView2<'a, f64>,
    pub y: ArrayView1<'a, f64>,
    /// What a method uses if its config does not say.
    pub intercept: Intercept,
    /// One label per column, for the methods that select groups.
    pub groups: Option<&'a [usize]>,
    /// The true support, which only a simulation knows.
    pub truth: Option<&'a [usize]>,
    seed: u64,
}

impl<'a> Problem<'a> {
    /// The folds and each method's own randomness are derived from `seed`.
    pub fn new(family: Family, x: ArrayView2<'a, f64>, y: ArrayView1<'a, f64>, seed: u64) -> Self {
        Self { family, x, y, intercept: Intercept::Unpenalised, groups: None, truth: None, seed }
    }

    /// R's BIC of the maximum likelihood fit on the columns that `estimate` selects.
    pub fn refit_bic(&self, estimate: &Estimate) -> mic_core::Result<f64> {
        let refit = Glm::new(self.family)
            .intercept(self.intercept != Intercept::Absent)
            .columns(estimate.selected().map(|(column, _)| column));
        Ok(refit.fit(self.x, self.y)?.bic())
    }

    /// Each row's fold, from 0. Every method that asks for `count` folds gets the same ones.
    pub(super) fn folds(&self, count: usize) -> Vec<usize> {
        let n = self.y.len();
        let seed = Id::of([&self.seed.to_le_bytes()[..], b"folds"]).0;
        baselines::random_folds(n, count.min(n), seed)
    }

    pub(super) fn method_seed(&self, stream: Id) -> u64 {
        Id::of([&self.seed.to_le_bytes()[..], b"method", &stream.bytes()]).0
    }
}
