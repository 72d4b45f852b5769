//! `--shard I/N` and `study merge`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::console::note;
use crate::plan::types::Shard;
use crate::store::{self, Folder, Shards};
use crate::{plan, report, run};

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
    /// Print only warnings and errors
    #[arg(long)]
    quiet: bool,
}

/// Joins the shards, and writes what a single run would have.
pub fn merge(args: &MergeArgs) -> Result<()> {
    let shards = Shards::gather(&args.folders)?;
    let plan = plan::from_sources(&shards.sources()?)?;
    let contents = plan.contents();
    store::refuse_unlisted(&args.out, |name| report::may_write(&contents, name))?;
    let mut folder = shards.merge(&plan, &args.out, args.fresh)?;
    run::start_threads(None)?;
    run::complete(&plan, &mut folder, true)?;
    report::publish(&plan, &mut folder, args.quiet)
}

/// Where a shard goes without `--out`: inside the study's folder, and apart from the other shards.
pub fn default_folder(base: &Path, shard: Shard) -> PathBuf {
    base.join(format!("shard-{}-of-{}", shard.index, shard.count))
}

/// Says what comes after a shard.
pub fn finished(folder: &Folder, quiet: bool) {
    if let Some(shard) = folder.shard().filter(|_| !quiet) {
        let path = folder.path().display();
        note(format_args!("shard {shard} is in {path}; `study merge` joins the shards"));
    }
}
