//! The command lines of `study fit`, `study predict` and `study describe`.

use std::path::PathBuf;

use clap::Args;
use mic_model::front::Options;
use mic_model::{Kind, Value};

use super::flags::{FileFlags, Given, MethodFlags, ModelFlags, SYNTAX};

/// Fit a sparse generalised linear model to a data file
#[derive(Args, Debug)]
pub struct FitArgs {
    /// CSV or other delimited text, xlsx, Stata, SPSS, SAS or Parquet, or - for standard input
    #[arg(value_name = "DATA")]
    pub(super) data: PathBuf,

    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = "mic")]
    #[arg(value_parser = Options::kind, help = format!("The methods to set side by side: {}", Options::kind_names()))]
    pub(super) method: Vec<&'static Kind>,

    /// The seed of the folds, of annealing and of the resamples [default: 1]
    #[arg(long, value_name = "S")]
    pub(super) seed: Option<u64>,

    /// Repeat each method on B resamples, to see how often each term and model is chosen again
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u32).range(1..=i64::from(Options::MOST_RESAMPLES)))]
    pub(super) bootstrap: Option<u32>,

    /// Skip the selective intervals, which rerun the selection many times for each selected term
    #[arg(long)]
    pub(super) no_selective: bool,

    /// The level of every interval [default: 0.95]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    pub(super) level: Option<f64>,

    /// Threads to use, which changes no number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = crate::threads::parse)]
    pub(super) threads: Option<usize>,

    /// Print JSON instead of the table
    #[arg(long)]
    pub(super) json: bool,

    /// Also write the table, the plots and the model into this folder
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,

    #[command(flatten)]
    pub(super) model: Given<ModelFlags>,

    #[command(flatten)]
    pub(super) settings: Given<MethodFlags>,

    #[command(flatten)]
    pub(super) file: Given<FileFlags>,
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

    /// For a Cox model, also the probability of no event up to each of these times
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true)]
    pub(super) times: Vec<f64>,

    /// For a Cox model, the row whose risk is 1: one of `zeros`, or one at the `means`, as in R
    #[arg(long, value_name = "WORD", default_value_t)]
    pub(super) relative_to: mic_model::RelativeTo,

    #[command(flatten)]
    pub(super) file: Given<FileFlags>,
}

/// Show how a data file is read: its columns' types and values, and what is set aside
#[derive(Args, Debug)]
pub struct DescribeArgs {
    /// A file in any form that `study fit` reads
    #[arg(value_name = "DATA")]
    pub(super) data: PathBuf,

    /// Columns to take as categories, whatever they hold
    #[arg(long, value_name = "COLS")]
    pub(super) factor: Vec<String>,

    /// Columns to leave out
    #[arg(long, value_name = "COLS")]
    pub(super) exclude: Vec<String>,

    /// Take labels that differ only in letter case, such as Aa and aa, as different levels
    #[arg(long)]
    pub(super) match_case: bool,

    /// Print JSON, with every level and line, instead of the table
    #[arg(long)]
    pub(super) json: bool,

    #[command(flatten)]
    pub(super) file: Given<FileFlags>,
}

impl FitArgs {
    /// The options that the flags give. A list of names is not yet split, as a column's name may have a comma.
    pub(super) fn options(&self) -> mic_model::Result<Options> {
        let mut options = Options::new(SYNTAX);
        options.methods.clone_from(&self.method);
        options.model = self.model.apply(options.model);
        options.settings.clone_from(&self.settings.0);
        options.seed = self.seed;
        options.bootstrap = self.bootstrap.map(|count| count as usize);
        if self.no_selective {
            options.selective = None;
        }
        if let Some(level) = self.level {
            options.set("level", Value::Number(level))?;
        }
        Ok(options)
    }
}
