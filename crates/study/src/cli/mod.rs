//! The command line.

mod check;
mod diff;
mod replay;
mod shards;
mod study;
mod verify;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use clap::{Parser, Subcommand};

use crate::text::printable;
use crate::{analysis, error, init};

/// Simulation studies and data analysis with MIC, best subset, LASSO, SCAD and MCP.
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
    /// Validate a config, and print its plan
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
    /// Rerun one replicate, print each fit, and export its data
    Replay(replay::ReplayArgs),
    /// Fit a sparse model to a data file
    Fit(Box<analysis::FitArgs>),
    /// Apply a saved model to new data
    Predict(analysis::PredictArgs),
}

/// Runs the program on the process's arguments.
pub fn run() -> ExitCode {
    match dispatch(Cli::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever closed the pipe, such as `head`, has read all that they want.
        Err(error) if error.downcast_ref().is_some_and(is_closed_pipe) => ExitCode::SUCCESS,
        Err(error) => {
            note(format!("error: {error:#}"));
            ExitCode::from(error::exit_status(&error))
        }
    }
}

fn dispatch(cli: Cli) -> anyhow::Result<()> {
    match cli.command {
        None => study::run(&cli.config.unwrap_or_default(), &cli.study),
        Some(Command::Check(args)) => check::check(&args),
        Some(Command::Verify(args)) => verify::verify(&args),
        Some(Command::Init { folder }) => init::write(&folder),
        Some(Command::Merge(args)) => shards::merge(&args),
        Some(Command::Replay(args)) => replay::replay(&args),
        Some(Command::Fit(args)) => analysis::fit(&args),
        Some(Command::Predict(args)) => analysis::predict(&args),
    }
}

fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// Writes `text` to standard output, which may have been closed.
pub fn print(text: &str) -> anyhow::Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if is_closed_pipe(&error) => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// Writes a message to standard error, without any control characters that a file put in it.
pub fn note(message: impl Display) {
    let lines: Vec<String> = message.to_string().split('\n').map(printable).collect();
    // There is nowhere left to report a failure to.
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}
