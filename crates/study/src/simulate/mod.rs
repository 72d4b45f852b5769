//! Draws each replicate's data, fits the methods to it, and scores them against the truth.

mod identity;
mod interrupt;
mod predictors;
mod progress;
mod random;
mod record;
mod replicate;
mod run;
mod sampler;

pub use predictors::cholesky;
pub use record::{Fit, Outcome, Scores};
pub use replicate::Replicate;
pub use run::{Options, run};
pub use sampler::{Data, Sampler};

/// Raised whenever a release changes any draw, seed or score, so that old records are not resumed.
pub const NUMERICS_VERSION: u32 = 1;

#[cfg(test)]
mod tests;
