//! The command lines of `study fit` and `study predict`.

use std::path::PathBuf;

use baselines::Tuning;
use clap::Args;
use mic_core::{Criterion, Family, Solver};

use super::methods::Method;
use crate::input::ReadOptions;

/// Fit a sparse generalised linear model to a data file
#[derive(Args, Debug)]
pub struct FitArgs {
    /// CSV or other delimited text, an xlsx workbook, or - for standard input
    #[arg(value_name = "DATA")]
    pub(super) data: PathBuf,

    /// The column to explain
    #[arg(long, value_name = "COL")]
    pub(super) response: String,

    /// gaussian, binomial or poisson [default: binomial for two values, else gaussian]
    #[arg(long)]
    pub(super) family: Option<Family>,

    /// The methods to set side by side
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        ignore_case = true,
        default_value = "mic"
    )]
    method: Vec<Method>,

    /// Print JSON instead of the table
    #[arg(long)]
    pub(super) json: bool,

    /// Also write the table, the plots and the model into this folder
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,

    #[command(flatten)]
    pub(super) model: ModelArgs,

    #[command(flatten)]
    pub(super) settings: Settings,

    #[command(flatten)]
    pub(super) file: ReadOptions,
}

impl FitArgs {
    /// The methods in the order given, each once.
    pub(super) fn methods(&self) -> Vec<Method> {
        let first = |&(at, method): &(usize, &Method)| !self.method[..at].contains(method);
        self.method.iter().enumerate().filter(first).map(|(_, &method)| method).collect()
    }
}

/// The parts that columns play.
#[derive(Args, Debug)]
#[command(next_help_heading = "The model")]
pub struct ModelArgs {
    /// Columns, and products such as a:b; "." is every other column [default: .]
    #[arg(long, value_name = "TERMS")]
    pub predictors: Vec<String>,

    /// Columns to leave out
    #[arg(long, value_name = "COLS")]
    pub exclude: Vec<String>,

    /// Columns to take as categories, whatever they hold
    #[arg(long, value_name = "COLS")]
    pub factor: Vec<String>,

    /// Terms that every model keeps, unpenalised
    #[arg(long, value_name = "TERMS")]
    pub keep: Vec<String>,

    /// A column to add to the linear predictor, or its logarithm: "log(COL)"
    #[arg(long, value_name = "COL")]
    pub offset: Option<String>,

    /// A column of prior weights, as in R's glm
    #[arg(long, value_name = "COL")]
    pub weights: Option<String>,

    /// A column of binomial trials; the response then counts successes
    #[arg(long, value_name = "COL")]
    pub trials: Option<String>,

    /// Which of the response's two values is the event [default: the later in sorted order]
    #[arg(long, value_name = "LABEL", allow_negative_numbers = true)]
    pub event: Option<String>,

    /// Take labels that differ only in letter case, such as Aa and aa, as different levels
    #[arg(long)]
    pub match_case: bool,
}

/// The methods' settings.
#[derive(Args, Debug)]
#[command(next_help_heading = "The methods")]
pub struct Settings {
    /// mic: the sharpness of the dent tanh(a·γ²), a number or n
    #[arg(long, default_value = "n", value_parser = sharpness, allow_negative_numbers = true)]
    pub a: Sharpness,

    /// mic: the power k in β = γ·w(γ)^k
    #[arg(long, value_name = "K", default_value_t = 1)]
    pub power: u32,

    /// mic: search, anneal or local
    #[arg(long, default_value = "search")]
    pub solver: Solver,

    /// mic and bic: bic, aic, ebic or the price of a coefficient [default: bic, or ebic if p ≥ n]
    #[arg(long)]
    pub criterion: Option<Criterion>,

    /// mic and bic: a factor's dummies enter or leave together
    #[arg(long)]
    pub grouped: bool,

    /// bic: how many nodes to search before settling for an unproven answer
    #[arg(long, value_name = "N")]
    pub node_budget: Option<u64>,

    /// lasso, scad and mcp: how λ is chosen: cv, cv-1se or bic
    #[arg(long, default_value = "cv")]
    pub tuning: Tuning,

    /// lasso, scad and mcp: the number of folds, if there are as many rows
    #[arg(long, value_name = "K", default_value_t = 10)]
    pub folds: usize,

    /// The seed of the folds and of annealing
    #[arg(long, value_name = "S", default_value_t = 1)]
    pub seed: u64,
}

/// MIC's `a`. `None` is n.
#[derive(Clone, Copy, Debug)]
pub struct Sharpness(pub Option<f64>);

fn sharpness(text: &str) -> Result<Sharpness, &'static str> {
    if text.eq_ignore_ascii_case("n") {
        return Ok(Sharpness(None));
    }
    text.parse().map(|a| Sharpness(Some(a))).map_err(|_| "expected a positive number, or n")
}

/// Apply a saved model to new rows, and print the predicted means as CSV
#[derive(Args, Debug)]
pub struct PredictArgs {
    /// The model.json that `study fit --out` wrote
    #[arg(value_name = "MODEL")]
    pub(super) model: PathBuf,

    /// The new rows, in any form that `study fit` reads
    #[arg(value_name = "DATA")]
    pub(super) data: PathBuf,

    #[command(flatten)]
    pub(super) file: ReadOptions,
}
