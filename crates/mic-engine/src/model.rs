//! Coefficients that predict.

use ndarray::{Array1, ArrayView1, ArrayView2};

use crate::error::{Result, require_length};
use crate::family::Family;
use crate::math::Vector;
use crate::response::Response;
use crate::sample::{Sample, check_offset, check_predictors};

/// A generalised linear model: η = intercept + x·β.
#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    family: Family,
    intercept: f64,
    coefficients: Array1<f64>,
}

impl Model {
    /// A model with known coefficients.
    pub fn new(family: Family, intercept: f64, coefficients: Array1<f64>) -> Self {
        Self { family, intercept, coefficients }
    }

    /// The response distribution.
    pub fn family(&self) -> Family {
        self.family
    }

    /// The intercept, which is 0 if there is none.
    pub fn intercept(&self) -> f64 {
        self.intercept
    }

    /// One coefficient for each column of `x`; exactly 0 for a column that is not in the model.
    pub fn coefficients(&self) -> ArrayView1<'_, f64> {
        self.coefficients.view()
    }

    /// The columns with a nonzero coefficient, in order.
    pub fn support(&self) -> Vec<usize> {
        (0..self.coefficients.len()).filter(|&j| self.coefficients[j] != 0.0).collect()
    }

    /// η for each row of `x`.
    ///
    /// # Errors
    /// If `x` has another number of columns than the model, or a value that is not finite.
    pub fn linear_predictor(&self, x: ArrayView2<'_, f64>) -> Result<Array1<f64>> {
        require_length("a row of x", x.ncols(), self.coefficients.len())?;
        check_predictors(x)?;
        let mut eta = Array1::from_elem(x.nrows(), self.intercept);
        for j in self.support() {
            eta.scaled_add(self.coefficients[j], &x.column(j));
        }
        Ok(eta)
    }

    /// The mean for each row of `x`: a probability if the family is binomial.
    ///
    /// # Errors
    /// As [`Self::linear_predictor`].
    pub fn predict(&self, x: ArrayView2<'_, f64>) -> Result<Array1<f64>> {
        Ok(self.linear_predictor(x)?.mapv_into(|eta| self.family.mean(eta)))
    }

    /// The mean for each row of `x`, with `offset` added to η.
    ///
    /// # Errors
    /// As [`Self::linear_predictor`], or for a bad offset.
    pub fn predict_with_offset(
        &self,
        x: ArrayView2<'_, f64>,
        offset: ArrayView1<'_, f64>,
    ) -> Result<Array1<f64>> {
        check_offset(Some(offset), x.nrows())?;
        Ok((self.linear_predictor(x)? + offset).mapv_into(|eta| self.family.mean(eta)))
    }

    /// The deviance on a sample: the residual sum of squares if the family is Gaussian.
    ///
    /// # Errors
    /// As [`Self::linear_predictor`], or for a response that the family cannot produce.
    pub fn deviance(&self, sample: &Sample<'_>) -> Result<f64> {
        let response = Response::new(self.family, sample)?;
        let eta = self.linear_predictor(sample.x)?;
        let eta = eta.iter().zip(response.offset.iter()).map(|(eta, offset)| eta + offset);
        Ok(response.deviance(&Vector::collect(eta)))
    }
}
