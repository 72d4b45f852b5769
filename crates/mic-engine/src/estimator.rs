//! The shape that every estimator shares: a builder, `fit`, and a model that predicts.

use ndarray::{Array1, ArrayView1, ArrayView2};

use crate::error::Result;
use crate::model::Model;
use crate::sample::Sample;
use crate::warning::Warning;

/// Settings that can be fitted to data.
pub trait Estimator {
    /// What a fit returns.
    type Fit: Fitted;

    /// Checks the settings as far as is possible without data. Every fit does so too.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`](crate::Error::InvalidParameter) names the first bad setting.
    fn check(&self) -> Result<()>;

    /// Fits a sample that may have weights, an offset or trials.
    ///
    /// # Errors
    /// An [`Error`](crate::Error) for bad settings, values that are not finite or not possible,
    /// lengths that differ, a constant response, or too few rows.
    fn fit_sample(&self, sample: &Sample<'_>) -> Result<Self::Fit>;

    /// Fits `y` to the columns of `x`, which has no column for the intercept.
    ///
    /// # Errors
    /// As [`Self::fit_sample`].
    fn fit(&self, x: ArrayView2<'_, f64>, y: ArrayView1<'_, f64>) -> Result<Self::Fit> {
        self.fit_sample(&Sample::new(x, y))
    }
}

/// The result of an [`Estimator`].
pub trait Fitted {
    /// The fitted model, on the data's own scale.
    fn model(&self) -> &Model;

    /// What to know before trusting the fit; empty if all is well.
    fn warnings(&self) -> &[Warning];

    /// See [`Model::coefficients`].
    fn coefficients(&self) -> ArrayView1<'_, f64> {
        self.model().coefficients()
    }

    /// See [`Model::intercept`].
    fn intercept(&self) -> f64 {
        self.model().intercept()
    }

    /// See [`Model::support`].
    fn support(&self) -> Vec<usize> {
        self.model().support()
    }

    /// See [`Model::predict`].
    ///
    /// # Errors
    /// As [`Model::linear_predictor`].
    fn predict(&self, x: ArrayView2<'_, f64>) -> Result<Array1<f64>> {
        self.model().predict(x)
    }
}
