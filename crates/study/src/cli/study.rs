//! `study CONFIG`: simulates what is missing, then writes the outputs.

use std::path::{Path, PathBuf};

use clap::Args;

use super::shards;
use crate::error::bad_input;
use crate::plan::types::Shard;
use crate::plan::{self, Overrides, Plan};
use crate::store::{self, Folder};
use crate::summary::precision;
use crate::{console, report};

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
    #[arg(long, value_name = "N", value_parser = crate::run::parse_threads)]
    threads: Option<usize>,
    /// Show no progress
    #[arg(long)]
    pub quiet: bool,
}

pub fn run(config: &Path, args: &StudyArgs) -> anyhow::Result<()> {
    let plan = load(config, &args.run.overrides)?;
    let out = match (&args.run.out, args.shard) {
        (None, Some(shard)) => shards::default_folder(&args.run.folder(config), shard),
        _ => args.run.folder(config),
    };
    if args.shard.is_none() {
        let contents = plan.contents();
        store::refuse_unlisted(&out, |name| report::may_write(&contents, name))?;
    }
    let mut folder = args.run.compute(&plan, &out, args.shard, args.fresh)?;
    if args.shard.is_some() {
        shards::finished(&folder, args.run.quiet);
        return Ok(());
    }
    report::publish(&plan, &mut folder, args.run.quiet)
}

/// A plan that is ready to run, with what its data files called for said aloud.
pub fn load(config: &Path, overrides: &Overrides) -> anyhow::Result<Plan> {
    let plan = plan::load(config, overrides)?;
    plan.check_programs()?;
    for part in &plan.parts {
        precision::check(&part.contents)
            .map_err(|why| bad_input!("{}{why}", part.precision_place))?;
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

    /// Completes the records of `plan` in the folder `out`.
    pub fn compute(
        &self,
        plan: &Plan,
        out: &Path,
        shard: Option<Shard>,
        fresh: bool,
    ) -> anyhow::Result<Folder> {
        crate::run::start_threads(self.threads)?;
        let mut folder = Folder::open(out, plan, shard, fresh)?;
        crate::run::complete(plan, &mut folder, self.quiet)?;
        Ok(folder)
    }
}
