//! `study fit` and `study predict`: models of a user's own data.

mod args;

pub use args::{FitArgs, PredictArgs};

/// Runs `study fit`.
pub fn fit(_: &FitArgs) -> anyhow::Result<()> {
    anyhow::bail!("this build cannot fit data")
}

/// Runs `study predict`.
pub fn predict(_: &PredictArgs) -> anyhow::Result<()> {
    anyhow::bail!("this build cannot apply a model")
}
