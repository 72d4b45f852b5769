//! The methods that MIC is measured against, for GLMs and Cox regression.
//!
//! [`BestSubset`] is the exact minimiser of an information criterion, and [`Penalised`] is the LASSO
//! (plain, adaptive or relaxed), SCAD, MCP, ridge or the elastic net.
//! Both have the shape of every estimator in [`mic_core`]: a builder,
//! [`fit`](Estimator::fit) on `ndarray` views, and a [`Fitted`] result that predicts.
//!
//! [`Stepwise`] has that shape too. It and best subset can take their size from a [`SizeRule`] instead.

mod held_out;
mod penalised;
mod position;
mod sizes;
mod stepwise;
mod subset;

#[doc(no_inline)]
pub use mic_core::{
    Criterion, Error, Estimator, Family, Fitted, Intercept, Result, Sample, Selective,
    SelectiveTest, Unavailable, Warning,
};
pub use penalised::{
    CrossValidation, Path, Penalised, PenalisedFit, Penalty, Tuning, random_folds, split_folds,
    stratified_folds,
};
pub use sizes::{SizeFit, SizeRule, Subset};
pub use stepwise::{Direction, Step, Stepwise, StepwiseFit};
pub use subset::{BestSubset, BestSubsetFit, Progress};
