//! `study verify`: recomputes a study elsewhere, and compares it with the stored outputs.

use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, bail};

use super::diff;
use super::study::{self, RunArgs};
use mic_model::text::printable;
use mic_model::text::{counted, some_of};
use mic_report::{Nature, Output};
use mic_sim::console::{self, note, print};
use mic_sim::error::bad_input;
use mic_sim::store::{self, Discard, Folder, MANIFEST};
use mic_sim::summary;

/// The differences shown for one file.
const SHOWN: usize = 40;
const STALE: &str = "is stored, but no longer written: delete it";

#[derive(clap::Args)]
pub struct VerifyArgs {
    /// The study to verify
    #[arg(value_name = "CONFIG.toml")]
    config: PathBuf,
    #[command(flatten)]
    run: RunArgs,
}

/// What comparing the files found.
#[derive(Default)]
struct Findings {
    identical: usize,
    /// Each file that differs, and how.
    changed: Vec<(String, Vec<String>)>,
    /// The files that would take the missing data sets to check in full.
    unchecked: Vec<String>,
}

pub fn verify(args: &VerifyArgs) -> anyhow::Result<()> {
    let plan = study::load(&args.config, &args.run.overrides)?;
    let stored = args.run.folder(&args.config);
    if !stored.join("summary.csv").is_file() {
        let stored = stored.display();
        bail!(bad_input!(
            "{stored} has no summary.csv to verify: run the study, or name its folder with --out"
        ));
    }
    let (listed, is_old) = store::published(&stored)?;
    let scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
    args.run.start_threads()?;
    let mut folder = Folder::open(scratch.path(), &plan, None, &Discard::default())?;
    args.run.compute(&plan, &mut folder)?;
    let contents = plan.contents();
    let outputs = mic_report::outputs(&contents, &summary::summarise(&contents, &folder)?)?;

    let missing: Vec<&str> = contents.missing().iter().map(|data| data.name.as_str()).collect();
    let mut findings = Findings::default();
    let is_checked = |output: &&Output| {
        let has_pictures = output.name.starts_with("figures/") || output.name.ends_with(".html");
        output.nature != Nature::Timed && !(is_old && has_pictures)
    };
    // A folder without its report has been cut down to what is worth keeping.
    let is_cut_down = !stored.join("report.html").exists();
    let (absent, present): (Vec<_>, Vec<_>) =
        outputs.iter().filter(is_checked).partition(|output| {
            is_cut_down && !output.name.ends_with(".csv") && !stored.join(&output.name).exists()
        });
    if !absent.is_empty() {
        let absent = some_of(absent.iter().map(|output| &output.name));
        console::remark(format_args!(
            "the folder is without {absent}, so only the rest is compared"
        ));
    }
    for output in present {
        findings.compare(fs::read(stored.join(&output.name)), output, &missing);
    }
    let nature = if missing.is_empty() { Nature::Fixed } else { Nature::Incomplete };
    if is_old {
        console::remark(
            "the folder has format 1, so its pictures and its manifest are not compared",
        );
    } else {
        let manifest =
            Output { name: MANIFEST.into(), bytes: description(scratch.path())?, nature };
        findings.compare(description(&stored), &manifest, &missing);
    }
    for name in listed.into_iter().filter(|name| outputs.iter().all(|output| output.name != *name))
    {
        match missing.is_empty() {
            true => findings.changed.push((name, vec![STALE.into()])),
            false => findings.unchecked.push(name),
        }
    }
    contents.missing().iter().for_each(|data| console::warn(&data.notice));
    findings.conclude(&stored, &missing)
}

/// A folder's manifest, less what a new release or an earlier run changes without changing a result.
fn description(folder: &Path) -> io::Result<Vec<u8>> {
    let mut manifest: serde_json::Map<_, _> =
        serde_json::from_slice(&fs::read(folder.join(MANIFEST))?)?;
    manifest.insert("version".into(), "".into());
    manifest.retain(|key, _| key != "files" && key != "former_ids");
    Ok(serde_json::to_vec_pretty(&manifest)?)
}

impl Findings {
    fn compare(&mut self, stored: io::Result<Vec<u8>>, output: &Output, missing: &[&str]) {
        let differences = match stored {
            Ok(stored) if stored == output.bytes => return self.identical += 1,
            Ok(stored) if output.name.ends_with(".csv") => {
                diff::cells(&stored, &output.bytes, missing)
            }
            _ if output.nature == Nature::Incomplete => Vec::new(),
            Ok(stored) => vec![diff::first_line(&stored, &output.bytes)],
            Err(cause) => vec![format!("cannot be read: {cause}")],
        };
        match (differences.is_empty(), output.nature) {
            (true, Nature::Incomplete) => self.unchecked.push(output.name.clone()),
            (true, _) => self.changed.push((output.name.clone(), vec![diff::SAME_CELLS.into()])),
            (false, _) => self.changed.push((output.name.clone(), differences)),
        }
    }

    fn conclude(mut self, folder: &Path, missing: &[&str]) -> anyhow::Result<()> {
        let (folder, identical) = (folder.display(), counted(self.identical, "file"));
        // The cells say most, so they come last, where the reader is.
        self.changed.sort_by_key(|(name, _)| name.ends_with(".csv"));
        for (name, differences) in &self.changed {
            let mut lines: Vec<_> = differences.iter().take(SHOWN).cloned().collect();
            lines.extend(
                (differences.len() > SHOWN)
                    .then(|| format!("and {} more", differences.len() - SHOWN)),
            );
            note(lines.iter().map(|line| format!("{name}: {line}")).collect::<Vec<_>>().join("\n"));
        }
        if !self.changed.is_empty() {
            let changed = counted(self.changed.len(), "file");
            bail!(
                "{folder} is not what the config gives: {changed} changed. If that is intended, run \
                 the study again with --fresh, which also removes the outputs that it no longer writes"
            );
        }
        if !self.unchecked.is_empty() {
            bail!(bad_input!(
                "{folder} is verified only in part. What could be recomputed is the same ({identical}, \
                 and the other rows of the CSV files), but without {} these are unchecked: {}",
                missing.join(" and "),
                some_of(&self.unchecked)
            ));
        }
        print(&(printable(&format!("{folder} is verified: {identical}, byte for byte.")) + "\n"))
    }
}
