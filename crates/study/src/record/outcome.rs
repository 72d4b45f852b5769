//! How one method did on one replicate, or on one real data set.

use serde::{Deserialize, Serialize};

use super::estimate::Estimate;
use crate::plan::{CellContents, Id};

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
    /// The mean of (μ − μ̂)² over the test sample.
    pub model_error: f64,
    /// The number of selected columns.
    pub size: usize,
    pub false_positives: usize,
    pub false_negatives: usize,
}

/// How a fit ended.
#[derive(Debug, Clone, PartialEq)]
pub enum Outcome {
    Fitted { estimate: Estimate, scores: Scores },
    Failed(Failure),
}

/// One method on one replicate.
#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    pub outcome: Outcome,
    /// Elapsed time of the fit alone.
    pub seconds: f64,
}

/// One method on one real data set.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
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
