//! `study CONFIG`: simulates what is missing, then writes the outputs.

use std::path::{Path, PathBuf};

use clap::Args;
use mic_model::text::counted;

use crate::report;
use mic_sim::console;
use mic_sim::error::bad_input;
use mic_sim::plan::types::Shard;
use mic_sim::plan::{self, Drawing, Overrides, Plan};
use mic_sim::store::{self, Discard, Folder};
use mic_sim::summary::Measure;

#[derive(Args)]
pub struct StudyArgs {
    #[command(flatten)]
    run: RunArgs,
    /// Compute only shard I of N, for `study merge` to join
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Delete what earlier runs wrote in the folder, and start again
    #[arg(long)]
    fresh: bool,
    /// Fit again what a time-out, a signal or a worker's crash cost
    #[arg(long)]
    retry_failed: bool,
    /// Discard one method's fits, and keep the rest; may be repeated
    #[arg(long, value_name = "METHOD")]
    redo: Vec<String>,
    /// Stop once the folder is ready, and what the flags above name is discarded
    #[arg(long)]
    no_fits: bool,
}

/// What running a study and verifying it have in common.
#[derive(Args)]
pub struct RunArgs {
    /// Folder of the outputs [default: results/<the config's name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    pub overrides: Overrides,
    /// Threads to use, which changes no number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = mic_sim::run::parse_threads)]
    threads: Option<usize>,
    /// Show no progress
    #[arg(long)]
    pub quiet: bool,
}

pub fn run(config: &Path, args: &StudyArgs) -> anyhow::Result<()> {
    let plan = load(config, &args.run.overrides)?;
    let out = match (&args.run.out, args.shard) {
        (None, Some(shard)) => shard_folder(&args.run.folder(config), shard),
        _ => args.run.folder(config),
    };
    if args.shard.is_none() {
        let contents = plan.contents();
        store::refuse_unlisted(&out, |name| mic_report::may_write(&contents, name))?;
    }
    args.run.start_threads()?;
    let mut folder = Folder::open(&out, &plan, args.shard, &args.discard())?;
    if folder.discarded() > 0 && !args.run.quiet {
        console::note(format_args!("discarded {}", counted(folder.discarded(), "fit")));
    }
    if args.no_fits {
        return Ok(());
    }
    args.run.compute(&plan, &mut folder)?;
    match args.shard {
        Some(_) => note_shard(&folder, args.run.quiet),
        None => report::publish(&plan, &mut folder, args.run.quiet)?,
    }
    note_lost_fits(&plan, &folder);
    Ok(())
}

/// Where a shard goes without `--out`: inside the study's folder, and apart from the other shards.
fn shard_folder(base: &Path, shard: Shard) -> PathBuf {
    base.join(format!("shard-{}-of-{}", shard.index, shard.count))
}

/// Says what comes after a shard.
fn note_shard(folder: &Folder, quiet: bool) {
    if let Some(shard) = folder.shard().filter(|_| !quiet) {
        let path = folder.path().display();
        console::note(format_args!("shard {shard} is in {path}; `study merge` joins the shards"));
    }
}

impl StudyArgs {
    fn discard(&self) -> Discard {
        let (all, lost, methods) = (self.fresh, self.retry_failed, self.redo.clone());
        let restarts = std::env::var("SLURM_RESTART_COUNT").ok().and_then(|own| own.parse().ok());
        if restarts.is_some_and(|count: u32| count > 0) && (all || !methods.is_empty()) {
            console::warn(
                "Slurm has requeued this job, so it resumes: --fresh and --redo are ignored",
            );
            return Discard { lost, ..Discard::default() };
        }
        Discard { all, lost, methods }
    }
}

/// Says so if some failures may not be their method's.
pub fn note_lost_fits(plan: &Plan, folder: &Folder) {
    if let lost @ 1.. = folder.lost(plan) {
        console::remark(format_args!(
            "a time-out, a signal or a crash cost {}: to try again, run the study with \
             --retry-failed, and a longer `timeout` if need be",
            counted(lost, "fit")
        ));
    }
}

/// A plan that is ready to run, with what its data files called for said aloud.
pub fn load(config: &Path, overrides: &Overrides) -> anyhow::Result<Plan> {
    let plan = plan::load(config, overrides)?;
    plan.check_programs()?;
    for part in &plan.parts {
        Measure::check(part.contents.precision.keys(), "`precision`", &part.contents.topics)
            .map_err(|why| bad_input!("{}{why}", part.precision_place))?;
        for drawing in &part.contents.drawings {
            let Drawing::Along(along) = drawing else { continue };
            Measure::check(&along.measures, "`measures` of a figure", &part.contents.topics)
                .map_err(|why| bad_input!("{}: {why}", part.contents.stem))?;
        }
    }
    plan.parts.iter().flat_map(|part| &part.remarks).for_each(console::remark);
    Ok(plan)
}

impl RunArgs {
    /// The folder of the outputs.
    pub fn folder(&self, config: &Path) -> PathBuf {
        let default = || Path::new("results").join(config.file_stem().unwrap_or_default());
        self.out.clone().unwrap_or_else(default)
    }

    /// It must come before a folder is opened, which uses the threads.
    pub fn start_threads(&self) -> anyhow::Result<()> {
        mic_sim::run::start_threads(self.threads)
    }

    /// Completes the records of `plan` in `folder`.
    pub fn compute(&self, plan: &Plan, folder: &mut Folder) -> anyhow::Result<()> {
        mic_sim::run::complete(plan, folder, self.quiet)
    }
}
