//! Writes a study's outputs.

use anyhow::Result;

use super::printed;
use mic_report::outputs;
use mic_sim::console;
use mic_sim::plan::{Contents, Plan};
use mic_sim::store::Folder;
use mic_sim::summary::{self, Summary};

/// Summarises the complete records of `plan` in `folder`, writes every output there, and prints the
/// tables.
pub fn publish(plan: &Plan, folder: &mut Folder, quiet: bool) -> Result<()> {
    let contents = plan.contents();
    let summaries = summary::summarise(&contents, folder)?;
    replace(folder, &files(&contents, &summaries)?)?;
    printed::show(&contents, &summaries, Some(plan), quiet)?;
    conclude(&contents, folder, quiet);
    Ok(())
}

pub fn files(contents: &Contents, summaries: &[Summary]) -> Result<Vec<(String, Vec<u8>)>> {
    Ok(outputs(contents, summaries)?.into_iter().map(|file| (file.name, file.bytes)).collect())
}

/// Writes `files`, which are to be all of the folder's outputs.
pub fn replace(folder: &mut Folder, files: &[(String, Vec<u8>)]) -> Result<()> {
    folder.outputs().write(files)?;
    let leftovers = folder.outputs().besides(files).join(", ");
    if !leftovers.is_empty() {
        console::warn(format_args!(
            "{} also holds outputs of an earlier config, now out of date: {leftovers}. Delete them \
             before `study verify`",
            folder.path().display()
        ));
    }
    Ok(())
}

/// Says where the report is, and which data sets it is without.
pub fn conclude(contents: &Contents, folder: &Folder, quiet: bool) {
    if !quiet {
        console::note(format!("Wrote {}", folder.path().join("report.html").display()));
    }
    contents.missing().iter().for_each(|data| console::warn(&data.notice));
}
