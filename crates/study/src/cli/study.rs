//! `study CONFIG`: simulates what is missing, then writes the outputs.

use std::path::Path;

use clap::Args;
use mic_model::text::counted;
use mic_sim::Folder;
use mic_sim::store::{self, Discard, Shard};

use super::outputs;
use super::running::{self, RunArgs};
use crate::console;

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

pub fn run(config: &Path, args: &StudyArgs) -> anyhow::Result<()> {
    let (plan, quiet) = (args.run.overrides.load(config)?, args.run.quiet);
    let mut out = args.run.folder(config);
    match args.shard {
        // Without `--out` a shard goes inside the study's folder, apart from the other shards.
        Some(Shard { index, count }) if args.run.out.is_none() => {
            out.push(format!("shard-{index}-of-{count}"))
        }
        Some(_) => {}
        None => {
            let outline = plan.outline();
            store::refuse_unlisted(&out, |name| mic_report::may_write(&outline, name))?;
        }
    }
    let (pool, discard) = (mic_sim::thread_pool(args.run.threads)?, args.discard());
    let mut folder = pool.install(|| Folder::open(&out, &plan, args.shard, &discard))?;
    if folder.discarded() > 0 && !quiet {
        console::note(format_args!("discarded {}", counted(folder.discarded(), "fit")));
    }
    if args.no_fits {
        folder.warnings().iter().for_each(console::warn);
        return Ok(());
    }
    let summary = running::run(&plan, &mut folder, &pool, quiet)?;
    match args.shard {
        Some(_) if quiet => {}
        Some(shard) => console::note(format_args!(
            "shard {shard} is in {}; `study merge` joins the shards",
            out.display()
        )),
        None => pool.install(|| outputs::write(&summary, &mut folder, Some(&plan), quiet))?,
    }
    outputs::note_lost_fits(&plan, &folder);
    Ok(())
}

impl StudyArgs {
    fn discard(&self) -> Discard {
        let mut discard = Discard::default();
        discard.lost = self.retry_failed;
        let restarts =
            std::env::var("SLURM_RESTART_COUNT").ok().and_then(|count| count.parse().ok());
        if restarts.is_some_and(|count: u32| count > 0) && (self.fresh || !self.redo.is_empty()) {
            console::warn(
                "Slurm has requeued this job, so it resumes: --fresh and --redo are ignored",
            );
        } else {
            (discard.all, discard.methods) = (self.fresh, self.redo.clone());
        }
        discard
    }
}
