//! Coefficients that predict.

use std::ops::Range;

use ndarray::{Array1, ArrayView1, ArrayView2};

use crate::error::{Result, require_length};
use crate::family::Family;
use crate::layout::Layout;
use crate::math::Vector;
use crate::response::Response;
use crate::sample::{Sample, check_offset, check_predictors};
use crate::survival::Baseline;

/// A model's coefficients: η = intercept + x·β.
#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    family: Family,
    intercept: f64,
    coefficients: Array1<f64>,
    layout: Layout,
}

impl Model {
    /// A model with known coefficients.
    pub fn new(family: Family, intercept: f64, coefficients: Array1<f64>) -> Self {
        let layout = Layout::of_width(family, coefficients.len());
        Self { family, intercept, coefficients, layout }
    }

    /// The model for columns in this `layout`, if its linear predictors do not all have the same number of variables.
    #[must_use]
    pub fn with_layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// Where its linear predictors lie among the coefficients.
    pub fn layout(&self) -> Layout {
        self.layout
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

    /// η for each row of `x`. Of several linear predictors it is the first: a zero-inflated model's counts'.
    ///
    /// # Errors
    /// If `x` has another number of columns than the model, or a value that is not finite.
    pub fn linear_predictor(&self, x: ArrayView2<'_, f64>) -> Result<Array1<f64>> {
        Ok(self.combine(x, self.intercept, self.layout_of(x)?.first().slopes))
    }

    /// Each of the [further](Layout::further) linear predictors for each row of `x`, such as the log odds of a
    /// structural zero.
    ///
    /// # Errors
    /// As [`Self::linear_predictor`].
    pub fn further_predictors(&self, x: ArrayView2<'_, f64>) -> Result<Vec<Array1<f64>>> {
        if self.family.roles().is_empty() {
            return Ok(Vec::new());
        }
        let further = self.layout_of(x)?.further();
        Ok(further.map(|predictor| self.combine(x, 0.0, predictor.columns())).collect())
    }

    #[doc(hidden)]
    pub fn zero_predictor(&self, x: ArrayView2<'_, f64>) -> Result<Option<Array1<f64>>> {
        Ok(self.further_predictors(x)?.into_iter().next())
    }

    /// [`Self::further_predictors`], padded for the kernels.
    pub(crate) fn further(&self, x: ArrayView2<'_, f64>) -> Result<Vec<Vector>> {
        let further = self.further_predictors(x)?;
        Ok(further.iter().map(|values| Vector::collect(values.iter().copied())).collect())
    }

    fn layout_of(&self, x: ArrayView2<'_, f64>) -> Result<Layout> {
        require_length("a row of x", x.ncols(), self.coefficients.len())?;
        check_predictors(x)?;
        Layout::of(self.family, x, Some(self.layout))
    }

    fn combine(
        &self,
        x: ArrayView2<'_, f64>,
        intercept: f64,
        columns: Range<usize>,
    ) -> Array1<f64> {
        let mut eta = Array1::from_elem(x.nrows(), intercept);
        for j in columns.filter(|&j| self.coefficients[j] != 0.0) {
            eta.scaled_add(self.coefficients[j], &x.column(j));
        }
        eta
    }

    /// The mean for each row of `x`: a probability if the family is binomial, and for survival times the
    /// risk relative to a row of zeros.
    ///
    /// # Errors
    /// As [`Self::linear_predictor`].
    pub fn predict(&self, x: ArrayView2<'_, f64>) -> Result<Array1<f64>> {
        self.means(x, self.linear_predictor(x)?)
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
        self.means(x, self.linear_predictor(x)? + offset)
    }

    fn means(&self, x: ArrayView2<'_, f64>, eta: Array1<f64>) -> Result<Array1<f64>> {
        let mut means = Vec::from_iter(eta.iter().map(|&eta| self.family.mean(eta)));
        if let Some(joint) = self.family.joint() {
            joint.adjust_means(&mut means, &self.further(x)?);
        }
        Ok(means.into())
    }

    /// The deviance on a sample: the residual sum of squares if the family is Gaussian. A negative
    /// binomial's is at [`Self::theta`], as in R.
    ///
    /// # Errors
    /// As [`Self::linear_predictor`], or for a response that the family cannot produce.
    pub fn deviance(&self, sample: &Sample<'_>) -> Result<f64> {
        let (mut response, eta) = self.on(sample)?;
        let further = self.further(sample.x)?;
        response.theta = response.shape(&eta, &further).map(|shape| shape.theta);
        Ok(response.joint_deviance(&eta, &further))
    }

    /// The ML estimate of θ on a sample at these coefficients, if the family has one.
    ///
    /// # Errors
    /// As [`Self::deviance`].
    pub fn theta(&self, sample: &Sample<'_>) -> Result<Option<f64>> {
        let (response, eta) = self.on(sample)?;
        Ok(response.shape(&eta, &self.further(sample.x)?).map(|shape| shape.theta))
    }

    /// A Cox model's baseline hazard in each stratum of the sample that it was fitted to. Other models have
    /// none.
    ///
    /// # Errors
    /// As [`Self::deviance`].
    pub fn baselines(&self, sample: &Sample<'_>) -> Result<Vec<Baseline>> {
        let (response, eta) = self.on(sample)?;
        Ok(response.risk_sets.as_ref().map_or_else(Vec::new, |at_risk| {
            Baseline::estimate(at_risk, &response.y, &response.weights, &eta)
        }))
    }

    /// A sample's response, and η with its offset.
    fn on(&self, sample: &Sample<'_>) -> Result<(Response, Vector)> {
        let (response, eta) =
            (Response::new(self.family, sample)?, self.linear_predictor(sample.x)?);
        let mut eta = Vector::collect(
            eta.iter().zip(response.offset.iter()).map(|(eta, offset)| eta + offset),
        );
        if let Some(edges) = response.edges() {
            edges.undo_rounding(&mut eta);
        }
        Ok((response, eta))
    }
}
