//! Sparse generalised linear models by minimising an approximated information criterion.
//!
//! MIC is the method of Su, Fan, Levine, Nunn and Tsai, "Sparse Estimation of Generalized Linear
//! Models (GLM) via Approximated Information Criteria" (arXiv:1607.05169). It selects variables
//! much as best subset does, and has no tuning parameter to choose.
//!
//! Every estimator has one shape. Build it, [`fit`](Estimator::fit) it to `ndarray` views, and ask
//! the [`Fitted`] result for coefficients, predictions and [`Warning`]s. Bad settings or data give an
//! [`Error`]. [`Mic`] selects, and [`Glm`] is the plain maximum likelihood fit.
//!
//! Columns and rows are counted from 0. Results are the same, bit for bit, on every processor, for
//! models of under 512 columns.

mod criterion;
mod dent;
mod engine;
mod error;
mod family;
mod glm;
mod inference;
mod math;
mod mic;
mod model;
mod named;
mod sample;

pub use criterion::Criterion;
pub use dent::Dent;
pub use engine::aliased_columns;
pub use error::{Error, Result, Warning};
pub use family::Family;
pub use glm::{Glm, GlmFit};
pub use inference::{Inference, Wald};
pub use mic::{Mic, MicFit, Solver};
pub use model::{Estimator, Fitted, Intercept, Model};
pub use sample::Sample;

/// Raised by every release that changes a fitted number, if only in its last digit. Results from
/// different versions should not be mixed.
pub const NUMERICS_VERSION: u32 = 1;

/// What the `baselines` crate builds on. It is not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::engine::{
        Candidates, Ending, Likelihood, Newton, Problem, Response, Selection, TIE, Term, eliminate,
    };
    pub use crate::error::{require, require_columns, require_length};
    pub use crate::glm::refit;
    pub use crate::math::square::SINGULAR;
    pub use crate::math::vector::{add_scaled, weighted_squares};
    pub use crate::math::{Matrix, Square, Vector};
    pub use crate::mic::stepwise;
    pub use crate::named::find_named;
}
