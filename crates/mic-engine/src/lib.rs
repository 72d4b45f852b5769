//! What every estimator of a sparse generalised linear model is built from.
//!
//! To fit models, use `mic-core` and `baselines`, which re-export the types that their users need.
//!
//! | For | Items |
//! |---|---|
//! | A model of your own | [`Likelihood`] with its [`Block`]s, [`Loss`] and [`Geometry`], and its [`LikelihoodFit`] |
//! | The models that come with it | [`Family`] with its [`Link`] or [`Ties`], each [`Ability`], and its [`Layout`] |
//! | Data and fits | [`Sample`], [`Glm`], [`Model`], [`selective`] |
//! | Random numbers, and stopping long loops | [`random`], [`interrupt`] |
//!
//! A model is a list of `columns` with a coefficient for each. Throughout, D is the deviance, the
//! score is s = −½·∇D and the information is H = ½·∇²D, so that D(β + Δ) ≈ D − 2·sᵀΔ + ΔᵀHΔ.
//!
//! The kernels, solvers and other parts that the estimators share are public, but hidden from these pages.
//! With them, Newton's method on a family's likelihood is:
//!
//! ```
//! use mic_engine::{CheckedSample, Ending, Family, Intercept, Newton, Sample};
//! use ndarray::array;
//!
//! let (x, y) = (array![[0.0], [0.0], [1.0], [1.0]], array![1.0, 3.0, 5.0, 7.0]);
//! let sample = Sample::new(x.view(), y.view());
//! let data = CheckedSample::new(Family::Poisson, &sample, Intercept::Unpenalised)?;
//!
//! // Column 0 is the intercept's.
//! let (beta, ending) = Newton::owning(data.likelihood()).fit_afresh(&[0, 1]);
//! assert_eq!(ending, Ending::Converged);
//! assert!((beta[1].exp() - 3.0).abs() < 1e-4); // the ratio of the two means
//! # Ok::<(), mic_engine::Error>(())
//! ```

mod ability;
mod backward;
mod block;
mod boundary;
mod candidates;
mod checked;
mod criterion;
mod curvature;
mod dependence;
mod design_effect;
mod deviances;
#[doc(hidden)]
pub mod error;
mod estimator;
mod family;
mod glm;
mod identified;
mod inference;
mod intercept;
pub mod interrupt;
mod layout;
mod likelihood;
mod likelihood_fit;
mod likelihoods;
mod link;
mod loss;
#[doc(hidden)]
pub mod math;
mod model;
mod named;
mod newton;
mod offer;
pub mod random;
mod rank;
mod relevance;
mod residuals;
mod response;
mod sample;
mod sandwich;
mod selection;
pub mod selective;
mod supports;
mod survival;
mod term_effects;
mod ties;
mod units;
mod warning;
mod weighting;
mod zero_part;

pub use ability::Ability;
pub use block::Block;
pub use criterion::Criterion;
#[doc(inline)]
pub use error::{Error, Result};
pub use estimator::{Estimator, Fitted};
pub use family::Family;
pub use glm::{Glm, GlmFit};
pub use inference::{Inference, Wald};
pub use intercept::Intercept;
pub use layout::{Layout, LinearPredictor};
pub use likelihood::{Geometry, Likelihood};
pub use likelihood_fit::LikelihoodFit;
pub use link::Link;
pub use loss::Loss;
pub use model::Model;
pub use rank::aliased_columns;
pub use sample::Sample;
pub use survival::Baseline;
pub use ties::Ties;
pub use units::Part;
pub use warning::Warning;
pub use weighting::Weighting;
pub use zero_part::with_zero_part;

// The estimators are built from these, and their users need none of them.
#[doc(hidden)]
pub use self::{
    backward::{QuadraticFit, eliminate, eliminate_at},
    boundary::{Boundary, Multiplier},
    candidates::{Candidate, Candidates},
    checked::CheckedSample,
    curvature::Curvature,
    dependence::Dependence,
    design_effect::DesignEffects,
    deviances::deviances,
    glm::{refit, robust_covariance},
    inference::{Covariance, wald_tests},
    named::find_named,
    newton::{Ending, Newton},
    relevance::by_relevance,
    response::Response,
    selection::{Selection, TIE},
    survival::merge_near_ties,
    term_effects::TermColumns,
    units::Units,
};
