//! Draws each replicate's data, and scores a fit against the truth.

mod accuracy;
mod censoring;
mod population;
mod predictors;
mod replicate;
mod sampler;
mod streams;
#[cfg(test)]
pub mod tests;
mod truth;

pub use replicate::Replicate;
pub use sampler::{Drawn, Sampler};

/// Raised whenever a release changes any draw, seed or score, so that old records are not resumed.
pub const NUMERICS_VERSION: u32 = 1;
