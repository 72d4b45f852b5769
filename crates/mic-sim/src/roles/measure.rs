//! The role that scores a fit against the truth.

use std::cell::OnceCell;

use mic_core::Family;
use ndarray::Array1;

use super::failure::{Failure, FailureKind};
use super::fitted::FittedModel;
use super::generator::{Replicate, SimulatedData, TestSample};
use super::truth::{Population, Truth};

/// Gives a number for each fit. The summary has their mean, with its Monte Carlo error.
pub trait Measure: Send + Sync {
    /// What it uses besides the fit, the truth and the training sample. Where any of that is lacking,
    /// [`Self::score`] is not called, and the fit has no value.
    fn needs(&self) -> &[Need] {
        &[]
    }

    /// The value of one fit, or `None` if it is undefined there. An error makes the fit count as failed.
    fn score(&self, scoring: &Scoring) -> Result<Option<f64>, Failure>;

    /// Change this whenever the values change, so that a folder never mixes the old with the new.
    fn version(&self) -> String {
        String::new()
    }
}

/// Something that a measure must ask for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Need {
    /// The test sample, for [`Scoring::test`], [`Scoring::predictions`] and [`Scoring::population`].
    TestSample,
    /// The fit on every column, for [`Scoring::full_fit`]. It is fitted once for each replicate.
    FullFit,
}

/// One fit, and what it may be compared with.
#[non_exhaustive]
pub struct Scoring<'a> {
    /// The fit to score.
    pub fit: &'a FittedModel,
    /// The model that the data were drawn from.
    pub truth: &'a Truth,
    /// The data that were fitted.
    pub training: &'a SimulatedData,
    /// The scenario's family.
    pub family: Family,
    test: Option<&'a TestSample>,
    full_fit: Option<&'a FittedModel>,
    predictions: &'a OnceCell<Array1<f64>>,
}

impl<'a> Scoring<'a> {
    /// What a measure with these `needs` sees, or `None` if one of them cannot be met. The measures
    /// of one fit share its `predictions`.
    pub(crate) fn new(
        needs: &[Need],
        fit: &'a FittedModel,
        family: Family,
        replicate: &'a Replicate,
        full_fit: impl Fn() -> Option<&'a FittedModel>,
        predictions: &'a OnceCell<Array1<f64>>,
    ) -> Option<Self> {
        let Replicate { truth, training, test, .. } = replicate;
        let mut scoring =
            Self { fit, truth, training, family, test: None, full_fit: None, predictions };
        for need in needs {
            match need {
                Need::TestSample => scoring.test = Some(test.as_ref()?),
                Need::FullFit => scoring.full_fit = Some(full_fit()?),
            }
        }
        Some(scoring)
    }

    /// The test sample.
    pub fn test(&self) -> Result<&'a TestSample, Failure> {
        self.test.ok_or_else(|| undeclared(Need::TestSample))
    }

    /// The fit's [predictions](FittedModel::predict) for the test sample.
    pub fn predictions(&self) -> Result<&'a Array1<f64>, Failure> {
        let x = &self.test()?.x;
        Ok(self.predictions.get_or_init(|| self.fit.predict(self.family, x)))
    }

    /// The distribution of the columns: the generator's, or else the rows of the test sample.
    pub fn population(&self) -> Result<&'a dyn Population, Failure> {
        Ok(self.truth.population.as_deref().unwrap_or(&self.test()?.x))
    }

    /// The unweighted maximum likelihood fit on every column, with an intercept if [`Self::fit`] has one.
    pub fn full_fit(&self) -> Result<&'a FittedModel, Failure> {
        self.full_fit.ok_or_else(|| undeclared(Need::FullFit))
    }
}

fn undeclared(need: Need) -> Failure {
    Failure::new(FailureKind::Setup, format!("add `Need::{need:?}` to its `needs`"))
}
