//! How one method did on one replicate, or on one real data set.

use serde::{Deserialize, Serialize};

use super::estimate::Estimate;
use crate::plan::{CellContents, Id};

/// How the causes begin that are the machine's as much as the method's. Stored records are known by
/// these words, which therefore cannot change.
pub const NO_REPLY_IN_TIME: &str = "the worker gave no reply within its timeout";
pub const NO_REPLY_ENDED: &str = "the worker ended without a reply";
pub const NO_REPLY_CLOSED: &str = "the worker closed its standard output without a reply";
const START_FAILED: &str = "the method to start from failed: ";

/// Why a fit gave no estimate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{cause}")]
pub struct Failure {
    pub cause: String,
    /// The end of what a worker wrote to standard error during the fit.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub stderr: String,
    /// Whether the fault is the installation's and not the fit's. The run then stops, and records
    /// nothing of the replicate.
    #[serde(skip)]
    pub is_fatal: bool,
}

impl Failure {
    /// Whether a time-out, a signal or a crash cost the fit, so that another try may succeed.
    pub fn is_lost(&self) -> bool {
        let cause = self.cause.trim_start_matches(START_FAILED);
        [NO_REPLY_IN_TIME, NO_REPLY_ENDED, NO_REPLY_CLOSED].iter().any(|own| cause.starts_with(own))
    }

    /// The failure of a method that was to start from the fit that failed so.
    pub fn of_start(self) -> Self {
        Self { cause: format!("{START_FAILED}{}", self.cause), ..self }
    }

    /// The cause, above the worker's standard error.
    pub fn in_full(&self) -> String {
        self.stderr.lines().fold(self.cause.clone(), |text, line| format!("{text}\n  {line}"))
    }
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self { cause, stderr: String::new(), is_fatal: false }
    }
}

impl From<mic_model::Error> for Failure {
    fn from(error: mic_model::Error) -> Self {
        error.to_string().into()
    }
}

/// How an estimate compares with the truth.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Scores {
    /// The mean of (μ − μ̂)² over the test sample. For survival times it is the variance of η̂ − η.
    pub model_error: f64,
    /// The number of selected columns.
    pub size: usize,
    pub false_positives: usize,
    pub false_negatives: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accuracy: Option<Accuracy>,
}

/// The further scores of a study that has the `accuracy` table.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Accuracy {
    /// E(η̂ − η)² in the population.
    pub risk: f64,
    /// Var(xᵀβ).
    pub signal: f64,
    /// The variance of a Gaussian response's noise, if it has one.
    pub noise: Option<f64>,
    /// The Euclidean distance from the true slopes.
    pub distance: f64,
    pub true_negatives: usize,
    /// That of the maximum likelihood fit on every column, if there is one.
    pub full_model_error: Option<f64>,
    /// For a binary response.
    pub auc: Option<f64>,
    /// For survival times.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub concordance: Option<f64>,
}

/// How a fit ended.
#[derive(Debug, Clone, PartialEq)]
#[allow(clippy::large_enum_variant, reason = "nearly all are fitted, so a box would save nothing")]
pub enum Outcome {
    Fitted { estimate: Estimate, scores: Scores },
    Failed(Failure),
}

impl Outcome {
    /// See [`Failure::is_lost`].
    pub fn is_lost(&self) -> bool {
        matches!(self, Self::Failed(failure) if failure.is_lost())
    }
}

/// One method on one replicate.
#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    pub outcome: Outcome,
    /// Elapsed time of the fit alone, less any for which the program was suspended.
    pub seconds: f64,
}

/// One method on one real data set.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(clippy::large_enum_variant, reason = "nearly all are fitted, so a box would save nothing")]
pub enum DataOutcome {
    /// With the BIC of the refit on the selected columns.
    Fitted {
        estimate: Estimate,
        bic: Option<f64>,
    },
    Failed(Failure),
}

/// Where the fits of a study are read from.
pub trait Records: Sync {
    /// A cell's replicates in order, each as its records in the order of the cell's methods.
    fn replicates<'a>(
        &'a self,
        cell: &'a CellContents,
    ) -> impl Iterator<Item = anyhow::Result<Vec<Record>>> + 'a;

    /// The fit to real data that goes by `id`.
    fn data_fit(&self, id: Id) -> anyhow::Result<&DataOutcome>;
}
