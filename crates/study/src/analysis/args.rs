//! The command lines of `study fit` and `study predict`.

/// Fits a sparse generalised linear model to a data file.
#[derive(clap::Args, Debug)]
pub struct FitArgs {}

/// Applies a saved model to new rows.
#[derive(clap::Args, Debug)]
pub struct PredictArgs {}
