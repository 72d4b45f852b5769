//! Wald tests and intervals.

use ndarray::Array2;

use crate::checked::CheckedSample;
use crate::math::Square;
use crate::math::distribution::Reference;
use crate::model::Model;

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

/// A [`Wald`] for each of `estimates` that has a variance in `covariance`.
pub fn wald_tests(
    estimates: &Model,
    covariance: Option<&Covariance>,
    reference: Reference,
) -> Inference {
    let mut inference =
        Inference { intercept: None, slopes: vec![None; estimates.coefficients().len()] };
    let Some(Covariance { columns, matrix, .. }) = covariance else { return inference };
    for (k, j) in columns.iter().enumerate() {
        let (slot, estimate) = match j.checked_sub(1) {
            None => (&mut inference.intercept, estimates.intercept()),
            Some(slope) => (&mut inference.slopes[slope], estimates.coefficients()[slope]),
        };
        let standard_error = matrix[(k, k)].sqrt();
        *slot = standard_error.is_normal().then_some(Wald { estimate, standard_error, reference });
    }
    inference
}

/// The covariance of the coefficients of some of a sample's columns, on the data's own scale.
#[derive(Debug, Clone)]
pub struct Covariance {
    columns: Vec<usize>,
    matrix: Square,
    width: usize,
}

impl Covariance {
    /// From the inverse information of `columns`.
    pub fn new(
        data: &CheckedSample,
        columns: &[usize],
        mut matrix: Square,
        dispersion: f64,
    ) -> Self {
        if let Some(at) = columns.iter().position(|&j| j == 0) {
            // Undoing the centring takes Σ meanⱼ·βⱼ off the intercept.
            matrix.transform(|v| {
                v[at] -= columns.iter().zip(&*v).map(|(&j, v)| data.centre_of(j) * v).sum::<f64>();
            });
        }
        matrix.parts_mut().0.iter_mut().for_each(|entry| *entry *= dispersion);
        Self { columns: columns.to_vec(), matrix, width: data.x.width() }
    }

    /// With a row and a column for the intercept and for every predictor.
    pub fn whole(&self) -> Array2<f64> {
        self.matrix.scatter(&self.columns, self.width)
    }
}
