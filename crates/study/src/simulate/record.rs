//! What is kept of one method on one replicate.

use serde::{Deserialize, Serialize};

use crate::methods::{Estimate, Failure};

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
pub struct Fit {
    pub outcome: Outcome,
    /// Elapsed time of the fit alone.
    pub seconds: f64,
}
