//! `study merge`.

use std::path::PathBuf;

use anyhow::Result;

use super::study::note_lost_fits;
use crate::report;
use mic_sim::store::{self, Discard, Shards};
use mic_sim::{plan, run};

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
    #[arg(long, value_name = "N", value_parser = run::parse_threads)]
    threads: Option<usize>,
    /// Print only warnings and errors
    #[arg(long)]
    quiet: bool,
}

/// Joins the shards, and writes what a single run would have.
pub fn merge(args: &MergeArgs) -> Result<()> {
    run::start_threads(args.threads)?;
    let shards = Shards::gather(&args.folders)?;
    let plan = plan::from_sources(&shards.sources()?)?;
    let contents = plan.contents();
    store::refuse_unlisted(&args.out, |name| mic_report::may_write(&contents, name))?;
    let discard = Discard { all: args.fresh, lost: false, methods: args.redo.clone() };
    let mut folder = shards.merge(&plan, &args.out, discard)?;
    run::complete(&plan, &mut folder, true)?;
    report::publish(&plan, &mut folder, args.quiet)?;
    note_lost_fits(&plan, &folder);
    Ok(())
}
