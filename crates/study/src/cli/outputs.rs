//! Writes a study's outputs and prints its tables, after a run or for `study report`.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use mic_model::text::counted;
use mic_report::terminal;
use mic_sim::store::{self, Access};
use mic_sim::summary::PartSummary;
use mic_sim::{Folder, Plan, Summary};

use crate::console::{self, note};

/// `study report`: writes the outputs of the study in `path` there, or else in `out`.
pub fn report(path: &Path, out: Option<&Path>, quiet: bool) -> Result<()> {
    // Many refusals advise running the study again, which may need another folder.
    write_again(path, out, quiet).inspect_err(|_| {
        if let Some(why) = store::why_not_resumable(path) {
            console::remark(why);
        }
    })
}

fn write_again(path: &Path, out: Option<&Path>, quiet: bool) -> Result<()> {
    let out = out.filter(|out| out.canonicalize().ok() != path.canonicalize().ok());
    let mut folder =
        Folder::reopen(path, if out.is_some() { Access::Read } else { Access::Write })?;
    folder.warnings().iter().for_each(console::warn);
    let summary = Summary::of_folder(&folder)?;
    if let Some(out) = out {
        store::refuse_unlisted(out, |name| mic_report::may_write(&summary.outline, name))?;
        folder = folder.mirror(out)?;
    }
    write(&summary, &mut folder, None, quiet)?;
    if let Some(format) = folder.earlier_format() {
        let lacks =
            summary.outline.lacks.iter().map(String::as_str).chain(["any notes of the config"]);
        console::warn(format_args!(
            "{} has format {format}, and lacks {}. This release cannot add to its records. For a whole \
             report, run the study with another --out, which fits every replicate again",
            path.display(),
            lacks.collect::<Vec<_>>().join("; ")
        ));
    }
    Ok(())
}

/// Writes every output, and prints the tables and then the failures and warnings. With the `plan`, it
/// says how to see a failure again.
pub fn write(
    summary: &Summary,
    folder: &mut Folder,
    plan: Option<&Plan>,
    quiet: bool,
) -> Result<()> {
    let outputs = mic_report::outputs(summary)?;
    let written = folder
        .write_outputs(&Vec::from_iter(outputs.iter().map(|file| (&*file.name, &*file.bytes))))?;
    if !written.out_of_date.is_empty() {
        console::warn(format_args!(
            "{} also holds outputs of an earlier config, now out of date: {}. Delete them before `study verify`",
            folder.path().display(),
            written.out_of_date.join(", ")
        ));
    }
    console::print(&terminal::tables(summary))?;
    for (outline, part) in summary.each_part() {
        let has_failures = part.methods().any(|(_, method)| method.failed > 0);
        if let Some(table) = terminal::failures(outline, part).filter(|_| has_failures || !quiet) {
            note(format_args!("\n{table}"));
        }
        note_first_failures(part, plan);
        terminal::warnings(outline, part).iter().for_each(console::warn);
    }
    if written.kept > 0 {
        let kept = counted(written.kept, "old file");
        console::remark(format_args!(
            "kept {kept} that may show what is lacking; --out writes every output elsewhere"
        ));
    } else if !quiet {
        note(format_args!("Wrote {}", folder.path().join("report.html").display()));
    }
    summary.outline.missing().iter().for_each(|data| console::warn(&data.notice));
    Ok(())
}

/// Prints the first failure of each method in full, and how to see it again.
fn note_first_failures(part: &PartSummary, plan: Option<&Plan>) {
    let mut seen = BTreeSet::new();
    for (cell, method) in part.methods() {
        let first = method.first_failure.as_ref().filter(|_| seen.insert(&method.name));
        let Some((replicate, failure)) = first else { continue };
        let (name, place) = (method.label(), cell.label());
        note(format_args!("First failure of {name} ({place}): {}", failure.in_full()));
        if let Some(plan) = plan.filter(|_| cell.is_simulated) {
            let command = plan.replay_command(&cell.scenario, cell.n, &cell.axes, *replicate);
            note(format_args!("To see it again: {command}"));
        }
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
