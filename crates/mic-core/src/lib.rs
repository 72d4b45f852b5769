//! Sparse generalised linear models by minimising an approximated information criterion.
//!
//! MIC is the method of Su, Fan, Levine, Nunn and Tsai, "Sparse Estimation of Generalized Linear
//! Models (GLM) via Approximated Information Criteria" (arXiv:1607.05169). It selects variables
//! much as best subset does, and has no tuning parameter to choose.
//!
//! Every estimator has one shape. Build it, [`fit`](Estimator::fit) it to `ndarray` views, and ask
//! the [`Fitted`] result for coefficients, predictions and [`Warning`]s. Bad settings or data give an
//! [`Error`]. [`Mic`] selects, and [`Glm`] is the plain maximum likelihood fit.
//! [`Mic::selective`] gives intervals that allow for the selection.
//!
//! Columns and rows are counted from 0. Results are the same, bit for bit, on every processor,
//! unless the `lapack` feature is on and a model has 512 columns or more. Comments cite the paper's
//! equations by their numbers.

mod anneal;
mod dent;
mod fit;
mod mic;
mod objective;
mod polish;
mod reparameterisation;
mod search;
mod sharpness;
mod solver;

pub use dent::Dent;
pub use fit::MicFit;
pub use mic::Mic;
pub use mic_engine::selective::{Selective, SelectiveTest, Unavailable};
pub use mic_engine::{
    Ability, Baseline, Block, Criterion, Error, Estimator, Family, Fitted, Geometry, Glm, GlmFit,
    Inference, Intercept, Layout, Likelihood, LikelihoodFit, LinearPredictor, Link, Loss, Model,
    Result, Sample, Ties, Wald, Warning, Weighting, aliased_columns, with_zero_part,
};
pub use search::search_support;
pub use sharpness::Sharpness;
pub use solver::Solver;

/// Raised by every release that changes a number fitted with the same explicit settings, if only in its
/// last digit. Results from different versions should not be mixed.
pub const NUMERICS_VERSION: u32 = 2;
