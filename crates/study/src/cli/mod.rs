//! The command line.

mod check;
mod init;
mod outputs;
mod replay;
mod running;
mod shards;
mod study;
mod verify;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use mic_model::text::nearest;

use crate::error::{self, bad_input};
use crate::{console, fit};

/// Simulation studies and data analysis with MIC, best subset and penalised paths.
///
/// `study CONFIG.toml` runs a study, prints its tables, and writes them with its plots and report.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
#[command(arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// The study to run
    #[arg(value_name = "CONFIG.toml", required = true)]
    config: Option<PathBuf>,
    #[command(flatten)]
    study: study::StudyArgs,
}

#[derive(Subcommand)]
enum Command {
    /// Validate a config, print its plan, and estimate its time
    Check(check::CheckArgs),
    /// Recompute a study, and compare it with the stored outputs
    Verify(verify::VerifyArgs),
    /// Write out the shipped configs
    Init {
        /// The folder to write them in
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Join the shards of a study, and write its outputs
    Merge(shards::MergeArgs),
    /// Write a study's tables and figures again from its folder, without fitting anything
    Report {
        /// The folder that the study wrote
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Write the outputs here, and leave DIR as it is
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Print only the tables, warnings and errors
        #[arg(long)]
        quiet: bool,
    },
    /// Rerun one replicate, print each fit, and export its data
    Replay(replay::ReplayArgs),
    /// Fit a sparse model to a data file
    Fit(Box<fit::FitArgs>),
    /// Apply a saved model to new data
    Predict(fit::PredictArgs),
    /// Show how a data file is read
    Describe(fit::DescribeArgs),
}

/// Runs the program on the process's arguments.
pub fn run() -> ExitCode {
    console::hide_recorded_panics();
    match dispatch(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::note(format!("error: {error:#}"));
            ExitCode::from(error::exit_status(&error))
        }
    }
}

fn dispatch(cli: Cli) -> anyhow::Result<()> {
    match cli.command {
        None => {
            let config = cli.config.unwrap_or_default();
            refuse_misspelt_command(&config)?;
            study::run(&config, &cli.study)
        }
        Some(Command::Check(args)) => check::check(&args),
        Some(Command::Verify(args)) => verify::verify(&args),
        Some(Command::Init { folder }) => init::write(&folder),
        Some(Command::Merge(args)) => shards::merge(&args),
        Some(Command::Report { folder, out, quiet }) => {
            outputs::report(&folder, out.as_deref(), quiet)
        }
        Some(Command::Replay(args)) => replay::replay(&args),
        Some(Command::Fit(args)) => fit::fit(&args),
        Some(Command::Predict(args)) => fit::predict(&args),
        Some(Command::Describe(args)) => fit::describe(&args),
    }
}

/// `study verfy` would otherwise be told that there is no config called verfy.
fn refuse_misspelt_command(config: &Path) -> anyhow::Result<()> {
    let (cli, typed) = (Cli::command(), config.to_string_lossy());
    let is_word = typed.chars().all(char::is_alphabetic) && !config.exists();

    match nearest(&typed, cli.get_subcommands().map(clap::Command::get_name)).filter(|_| is_word) {
        Some(name) => {
            Err(bad_input!("{typed} is no config or command: did you mean `study {name}`?").into())
        }
        None => Ok(()),
    }
}
