//! What every estimator of a sparse generalised linear model is built from.
//!
//! To fit models, use `mic-core` and `baselines`, which re-export the types that their users need.
//! This crate is for writing an estimator, a family or a likelihood. Each layer uses only those above
//! it:
//!
//! | Layer | Items |
//! |---|---|
//! | Kernels and random numbers | [`math`], [`random`], and [`interrupt`] to stop long loops |
//! | What a solver sees of a model | [`Likelihood`], [`Loss`], [`Geometry`] |
//! | Response distributions | [`Family`], with its [`Link`] or [`Ties`] |
//! | Data | [`Sample`] as given, [`CheckedSample`] as fitted, with its [likelihood](CheckedSample::likelihood) |
//! | Maximum likelihood | [`Newton`], [`refit`], [`Glm`] |
//! | Selection | [`Selection`], its [`Candidates`] with their [`Dependence`] and [`DesignEffects`], and backward elimination by [`eliminate`] |
//! | Inference after it | [`selective`] |
//!
//! A model is a list of `columns` with a coefficient for each. Throughout, D is the deviance, the
//! score is s = −½·∇D and the information is H = ½·∇²D, so that D(β + Δ) ≈ D − 2·sᵀΔ + ΔᵀHΔ.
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
mod candidates;
mod checked;
mod criterion;
mod curvature;
mod dependence;
mod design_effect;
mod deviances;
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
mod ties;
mod units;
mod warning;
mod weighting;
mod zero_part;

pub use ability::Ability;
pub use backward::eliminate;
pub use block::Block;
pub use candidates::{Candidate, Candidates};
pub use checked::CheckedSample;
pub use criterion::Criterion;
pub use curvature::Curvature;
pub use dependence::Dependence;
pub use design_effect::DesignEffects;
pub use deviances::deviances;
pub use error::{Error, Result};
pub use estimator::{Estimator, Fitted};
pub use family::Family;
pub use glm::{Glm, GlmFit, refit, robust_covariance};
pub use inference::{Covariance, Inference, Wald, wald_tests};
pub use intercept::Intercept;
pub use layout::{Layout, LinearPredictor};
pub use likelihood::{Geometry, Likelihood};
pub use likelihood_fit::LikelihoodFit;
pub use link::Link;
pub use loss::Loss;
pub use model::Model;
pub use named::find_named;
pub use newton::{Ending, Newton};
pub use rank::aliased_columns;
pub use relevance::by_relevance;
pub use response::Response;
pub use sample::Sample;
pub use selection::{Selection, TIE};
pub use survival::Baseline;
pub use ties::Ties;
pub use units::{Part, Units};
pub use warning::Warning;
pub use weighting::Weighting;
pub use zero_part::with_zero_part;
