//! `study verify`: recomputes a study elsewhere, and compares it with the stored outputs.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use mic_model::text::{counted, printable, some_of};
use mic_report::verify::{Findings, compare};
use mic_sim::Folder;
use mic_sim::store::Discard;

use super::running::{self, RunArgs};
use crate::console::{self, note};
use crate::error::bad_input;

/// The differences shown for one file.
const SHOWN: usize = 40;

#[derive(clap::Args)]
pub struct VerifyArgs {
    /// The study to verify
    #[arg(value_name = "CONFIG.toml")]
    config: PathBuf,
    #[command(flatten)]
    run: RunArgs,
}

pub fn verify(args: &VerifyArgs) -> Result<()> {
    let plan = args.run.overrides.load(&args.config)?;
    let stored = args.run.folder(&args.config);
    if !stored.join("summary.csv").is_file() {
        let stored = stored.display();
        bail!(bad_input!(
            "{stored} has no summary.csv to verify: run the study, or name its folder with --out"
        ));
    }
    let scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
    let pool = mic_sim::thread_pool(args.run.threads)?;
    let mut folder =
        pool.install(|| Folder::open(scratch.path(), &plan, None, &Discard::default()))?;
    let summary = running::run(&plan, &mut folder, &pool, args.run.quiet)?;
    let findings = pool.install(|| compare(&stored, &summary, scratch.path()))?;
    if !findings.absent.is_empty() {
        let absent = some_of(&findings.absent);
        console::remark(format_args!(
            "the folder is without {absent}, so only the rest is compared"
        ));
    }
    if let Some(format) = findings.earlier_format {
        console::remark(format_args!(
            "the folder has format {format}, so its pictures and its manifest are not compared"
        ));
    }
    let missing = summary.outline.missing();
    missing.iter().for_each(|data| console::warn(&data.notice));
    conclude(&findings, &stored, &Vec::from_iter(missing.iter().map(|data| data.name.as_str())))
}

fn conclude(findings: &Findings, folder: &Path, missing: &[&str]) -> Result<()> {
    let (folder, identical) = (folder.display(), counted(findings.identical, "file"));

    for (name, differences) in &findings.changed {
        let mut lines: Vec<_> = differences.iter().take(SHOWN).cloned().collect();
        if differences.len() > SHOWN {
            lines.push(format!("and {} more", differences.len() - SHOWN));
        }
        note(lines.iter().map(|line| format!("{name}: {line}")).collect::<Vec<_>>().join("\n"));
    }
    if !findings.changed.is_empty() {
        let changed = counted(findings.changed.len(), "file");
        bail!(
            "{folder} is not what the config gives: {changed} changed. If that is intended, run \
                 the study again with --fresh, which also removes the outputs that it no longer writes"
        );
    }
    if !findings.unchecked.is_empty() {
        bail!(bad_input!(
            "{folder} is verified only in part. What could be recomputed is the same ({identical}, \
                 and the other rows of the CSV files), but without {} these are unchecked: {}",
            missing.join(" and "),
            some_of(&findings.unchecked)
        ));
    }
    console::print(
        &(printable(&format!("{folder} is verified: {identical}, byte for byte.")) + "\n"),
    )
}
