//! The role that draws a replicate.

use std::sync::Arc;

use mic_core::Family;
use mic_engine::random::Random;
use ndarray::{Array1, Array2};

use super::Options;
use super::failure::{Failure, FailureKind};
use super::truth::Truth;
use crate::config::{Id, digest};

/// Draws the data of a scenario.
pub trait Generator: Send + Sync {
    /// Draws one replicate, whose training sample has `request.n` rows.
    fn draw(&self, request: &DrawRequest) -> Result<Replicate, Failure>;

    /// Draws further rows of the same model, when a method is tuned on a validation set.
    ///
    /// By default this is another call of [`Self::draw`] with other random numbers, which serves if
    /// the truth is the same in every replicate.
    fn draw_validation(
        &self,
        request: &DrawRequest,
        truth: &Truth,
    ) -> Result<SimulatedData, Failure> {
        let stream = Id::of([&request.stream.bytes()[..], b"validation"]);
        let again = self.draw(&DrawRequest { n: request.validation_size, stream, ..*request })?;
        if (again.truth.intercept, again.truth.signals()) == (truth.intercept, truth.signals()) {
            return Ok(again.training);
        }
        let cause = "its truth is random, so a validation set needs a `draw_validation` of its own";
        Err(Failure::new(FailureKind::Setup, cause))
    }

    /// Change this whenever the draws change, so that a folder never mixes the old with the new.
    fn version(&self) -> String {
        String::new()
    }
}

/// Which replicate is wanted.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct DrawRequest<'a> {
    /// The scenario's family.
    pub family: Family,
    /// The rows of the training sample.
    pub n: usize,
    /// The rows that the config asks for in the test sample.
    pub test_size: usize,
    /// The rows that the config asks for in a validation set.
    pub validation_size: usize,
    /// The scenario's options.
    pub options: &'a Options,
    /// The replicate's number.
    pub number: usize,
    pub(crate) stream: Id,
}

impl DrawRequest<'_> {
    /// The random numbers of one `purpose`, such as `"training"`. They depend on the seed, the
    /// scenario's definition, the replicate's number and the purpose, and on nothing else.
    pub fn random(&self, purpose: &str) -> Random {
        Random::new(self.key(purpose))
    }

    /// A seed for another library's random numbers, which depends on the same four things.
    pub fn seed(&self, purpose: &str) -> u64 {
        Id::of([self.key(purpose)]).0
    }

    pub(crate) fn key(&self, purpose: &str) -> [u8; 32] {
        digest([&self.stream.bytes()[..], &(self.number as u64).to_le_bytes(), purpose.as_bytes()])
    }
}

/// What a generator draws.
#[non_exhaustive]
pub struct Replicate {
    /// What the methods fit.
    pub training: SimulatedData,
    /// What the measures compare a fit with.
    pub truth: Arc<Truth>,
    /// Without it there is no model error, nor any other measure that needs one.
    pub test: Option<TestSample>,
    /// One label for each column. MIC and best subset take a label's columns together or not at all.
    pub groups: Option<Vec<usize>>,
}

impl Replicate {
    /// A replicate without a test sample or groups.
    pub fn new(training: SimulatedData, truth: impl Into<Arc<Truth>>) -> Self {
        Self { training, truth: truth.into(), test: None, groups: None }
    }

    /// Adds a test sample: further rows `x`, and the true `mean` of each.
    #[must_use]
    pub fn with_test(self, x: Array2<f64>, mean: Array1<f64>) -> Self {
        Self { test: Some(TestSample { x, mean }), ..self }
    }
}

/// Rows with their responses.
#[non_exhaustive]
pub struct SimulatedData {
    /// The predictors, without a column for the intercept.
    pub x: Array2<f64>,
    /// The response.
    pub y: Array1<f64>,
    /// For survival times, whether each ended in an event.
    pub status: Option<Vec<bool>>,
    /// Each row's cluster, for the methods with `sandwich = "clusters"`.
    pub clusters: Option<Vec<usize>>,
    /// Each row's weight, for the methods with `weights_as`.
    pub weights: Option<Array1<f64>>,
}

impl SimulatedData {
    /// Independent rows of equal weight.
    pub fn new(x: Array2<f64>, y: Array1<f64>) -> Self {
        Self { x, y, status: None, clusters: None, weights: None }
    }
}

/// Rows on which a fit's predictions are judged.
#[non_exhaustive]
pub struct TestSample {
    /// The predictors.
    pub x: Array2<f64>,
    /// The true mean of each row, or for survival times its true relative risk.
    pub mean: Array1<f64>,
}
