//! `study merge`.

use std::path::PathBuf;

use anyhow::Result;
use mic_sim::roles::Roles;
use mic_sim::store::{self, Discard, Shards};

use super::{outputs, running};
use crate::threads;

#[derive(Debug, clap::Args)]
pub struct MergeArgs {
    /// The shards' folders, or a folder that has them inside it
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Folder for the joined records and the outputs
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Discard what an earlier run wrote to --out
    #[arg(long)]
    fresh: bool,
    /// Discard only this method's fits in --out; may be repeated
    #[arg(long, value_name = "METHOD")]
    redo: Vec<String>,
    /// Threads to use, which changes no number [default: one for each core]
    #[arg(long, value_name = "N", value_parser = threads::parse)]
    threads: Option<usize>,
    /// Print only warnings and errors
    #[arg(long)]
    quiet: bool,
}

/// Joins the shards, and writes what a single run would have.
pub fn merge(args: &MergeArgs) -> Result<()> {
    let pool = mic_sim::thread_pool(args.threads)?;
    let shards = Shards::gather(&args.folders)?;
    let plan = shards.plan(&Roles::default())?;
    let outline = plan.outline();
    store::refuse_unlisted(&args.out, |name| mic_report::may_write(&outline, name))?;
    let mut discard = Discard::default();
    (discard.all, discard.methods) = (args.fresh, args.redo.clone());
    let mut folder = pool.install(|| shards.merge(&plan, &args.out, discard))?;
    let summary = running::run(&plan, &mut folder, &pool, true)?;
    pool.install(|| outputs::write(&summary, &mut folder, Some(&plan), args.quiet))?;
    outputs::note_lost_fits(&plan, &folder);
    Ok(())
}
