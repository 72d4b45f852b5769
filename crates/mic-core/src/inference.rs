//! Wald tests and intervals.

use crate::math::distribution::Reference;

/// An estimate with its standard error.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wald {
    /// The estimate.
    pub estimate: f64,
    /// Its standard error.
    pub standard_error: f64,
    pub(crate) reference: Reference,
}

impl Wald {
    /// An estimate that is referred to the normal distribution.
    pub fn normal(estimate: f64, standard_error: f64) -> Self {
        Self { estimate, standard_error, reference: Reference::Normal }
    }

    /// The estimate over its standard error.
    pub fn statistic(&self) -> f64 {
        self.estimate / self.standard_error
    }

    /// The two-sided p-value for a true value of 0: from Student's t in a Gaussian
    /// [`Glm`](crate::Glm), and from the normal distribution otherwise.
    pub fn p_value(&self) -> f64 {
        self.reference.two_tails(self.statistic())
    }

    /// The two-sided interval at a `level` such as 0.95. It is NaN unless 0 ≤ `level` < 1.
    pub fn interval(&self, level: f64) -> (f64, f64) {
        let margin = self.reference.critical_value(level) * self.standard_error;
        (self.estimate - margin, self.estimate + margin)
    }
}

/// A [`Wald`] for each term that has one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Inference {
    /// For the intercept.
    pub intercept: Option<Wald>,
    /// For each column of `x`. `None` if it is not in the model, or has no finite standard error.
    pub slopes: Vec<Option<Wald>>,
}
