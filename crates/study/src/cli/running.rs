//! What the commands that run a study share: their flags, and the run with its signals and its bar.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;
use indicatif::ProgressBar;
use mic_sim::config::limits;
use mic_sim::plan::Overrides;
use mic_sim::roles::Roles;
use mic_sim::{Event, Folder, Plan, Summary};
use rayon::ThreadPool;

use crate::console::{self, note};
use crate::signals::Signals;
use crate::threads;

/// What running a study and verifying it have in common.
#[derive(Args)]
pub struct RunArgs {
    /// Folder of the outputs [default: results/<the config's name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub overrides: OverrideArgs,
    /// Threads to use, which changes no number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads::parse)]
    pub threads: Option<usize>,
    /// Show no progress
    #[arg(long)]
    pub quiet: bool,
}

/// What the command line may change in every config of a plan.
#[derive(Args)]
pub struct OverrideArgs {
    /// Replicates of every scenario, in place of the config's
    #[arg(long, value_name = "N", value_parser = parse_replicates)]
    replicates: Option<NonZeroUsize>,
    /// Seed, in place of the config's
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Folder of the data sets that a config marks as external
    #[arg(long, value_name = "DIR", default_value = "data")]
    data: PathBuf,
}

fn parse_replicates(text: &str) -> Result<NonZeroUsize, String> {
    let count: NonZeroUsize = text.parse().map_err(|_| "give a whole number of 1 or more")?;
    limits::REPLICATES.check(count.get()).map(|()| count)
}

impl RunArgs {
    /// The folder of the outputs.
    pub fn folder(&self, config: &Path) -> PathBuf {
        let default = || Path::new("results").join(config.file_stem().unwrap_or_default());
        self.out.clone().unwrap_or_else(default)
    }
}

impl OverrideArgs {
    pub fn plan(&self, config: &Path) -> Result<Plan> {
        let mut overrides = Overrides::default();
        (overrides.replicates, overrides.seed, overrides.data) =
            (self.replicates, self.seed, self.data.clone());
        Ok(Plan::load(config, &overrides, &Roles::default())?)
    }

    /// A plan that is ready to run. The notes on its data files are printed.
    pub fn load(&self, config: &Path) -> Result<Plan> {
        let plan = self.plan(config)?;
        plan.check_programs()?;
        plan.notes().for_each(console::remark);
        Ok(plan)
    }
}

/// Completes the records of `plan` in `folder`. A signal ends the program once they are safe.
pub fn run(plan: &Plan, folder: &mut Folder, pool: &ThreadPool, quiet: bool) -> Result<Summary> {
    folder.warnings().iter().for_each(console::warn);
    let signals = Signals::defer().context("cannot handle signals")?;
    let (path, mut bar) = (folder.path().display().to_string(), ProgressBar::hidden());
    let summary = mic_sim::run(plan, Some(folder), pool, &signals.token(), |event| match event {
        Event::Round { done, total } => {
            bar.finish_and_clear();
            if done > 0 && !quiet {
                note(format_args!(
                    "{path} holds {done} of {total} replicates; {} to compute",
                    total - done
                ));
            }
            bar = console::replicates_bar(done, total, quiet);
        }
        Event::Progress { done } => bar.set_position(done as u64),
        // The fits in hand are not waited for.
        Event::Cancelled => {
            bar.finish_and_clear();
            note("interrupted: finished replicates are saved, and the same command resumes");
            signals.obey()
        }
        other => console::show(other),
    });
    bar.finish_and_clear();
    if let Some(error) = summary.as_ref().err().filter(|_| signals.token().is_raised()) {
        note(format_args!("interrupted: {error}"));
    }
    Ok(summary?)
}
