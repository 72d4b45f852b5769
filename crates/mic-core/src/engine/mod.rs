//! What every estimator is built from: checked data, its likelihood, and Newton's method.
//!
//! A model is a list of `columns` of the [`Problem`] with a coefficient for each. Throughout, D is
//! the deviance, the score is s = −½·∇D and the information is H = ½·∇²D, so that
//! D(β + Δ) ≈ D − 2·sᵀΔ + ΔᵀHΔ.

mod backward;
mod likelihood;
mod newton;
mod problem;
mod rank;
mod response;
mod selection;

pub use backward::eliminate;
pub use likelihood::Likelihood;
pub use newton::{Ending, Newton};
pub use problem::Problem;
pub use rank::{Basis, aliased_columns};
pub use response::Response;
pub use selection::{Candidates, Selection, TIE, Term};
