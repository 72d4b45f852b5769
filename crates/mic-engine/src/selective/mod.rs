//! Intervals and tests that allow for the selection, after Liu, Markovic and Tibshirani (2018), "More
//! powerful post-selection inference".
//!
//! The target is βⱼ of the full model, and the only condition is that its term was selected.
//!
//! 1. Move the sufficient statistic xⱼᵀy, and hold the others. The full model's estimate b moves with
//!    it, and the deviance gains a term that is linear in βⱼ.
//! 2. Rerun the selection as b moves, to find the values at which the term is not selected.
//! 3. Given selection, b is normal around βⱼ, truncated to the other values. Inverting its distribution
//!    function gives the limits, the median-unbiased estimate and the p-value.
//!
//! An estimator takes part by implementing the hidden trait `Selector`, and making a [`Selective`].

mod analysis;
mod excluded;
mod line;
mod selector;
mod shifted;
mod truncated;
mod unavailable;

pub use analysis::Selective;
#[doc(hidden)]
pub use selector::{Choice, Selector};
pub use truncated::SelectiveTest;
pub use unavailable::Unavailable;
