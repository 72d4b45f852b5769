//! `study report`: the outputs again, from a folder alone.

use std::fs;
use std::path::Path;

use anyhow::{Result, bail};
use mic_model::text::counted;

use super::{printed, publish};
use mic_report::export::{Format, Markdown, Table};
use mic_report::may_write;
use mic_sim::console;
use mic_sim::error::bad_input;
use mic_sim::plan::{CellContents, Contents, MethodContents, Topic};
use mic_sim::store::{self, Access, Folder};
use mic_sim::summary::{self, precision};

/// Writes the outputs of the study in `path` there, or else in `out`.
pub fn again(path: &Path, out: Option<&Path>, quiet: bool) -> Result<()> {
    let is_elsewhere = |out: &&Path| out.canonicalize().ok() != path.canonicalize().ok();
    let out = out.filter(is_elsewhere);
    let mut folder =
        Folder::reopen(path, if out.is_some() { Access::Read } else { Access::Write })?;
    let (mut contents, is_old) = (folder.contents()?, folder.was_format_1());
    check_complete(&folder, &contents)?;
    if is_old {
        find_references(&mut contents, path);
    }
    let summaries = summary::summarise(&contents, &folder)?;
    let files = publish::files(&contents, &summaries)?;
    if let Some(out) = out {
        store::refuse_unlisted(out, |name| may_write(&contents, name))?;
        folder = folder.mirror(out)?;
    }
    let kept = if is_old && out.is_none() {
        add_to_format_1(&mut folder, &contents, files)?
    } else {
        publish::replace(&mut folder, &files).map(|()| 0)?
    };
    printed::show(&contents, &summaries, None, quiet)?;
    if is_old {
        note_what_is_lacking(path, &contents, kept);
    }
    publish::conclude(&contents, &folder, quiet || kept > 0);
    Ok(())
}

fn check_complete(folder: &Folder, contents: &Contents) -> Result<()> {
    let path = folder.path().display();
    if let Some(shard) = folder.shard() {
        bail!(bad_input!("{path} holds only shard {shard}: `study merge` joins the shards"));
    }
    // With `precision`, a cell has as many as it needed.
    let (mut all, mut lacking) = (0, 0);
    for (part, cell) in
        contents.parts.iter().flat_map(|part| part.cells.iter().map(move |cell| (part, cell)))
    {
        for replicates in precision::looks(part, cell.replicates) {
            let lacks = folder.lacking(&CellContents { replicates, ..cell.clone() });
            if lacks > 0
                || replicates == cell.replicates
                || summary::is_precise(part, cell, replicates, folder)?
            {
                (all, lacking) = (all + replicates, lacking + lacks);
                break;
            }
        }
    }
    match lacking {
        0 => Ok(()),
        lacking => bail!(bad_input!(
            "{path} lacks the records of {lacking} of its {}: run the study again to compute them",
            counted(all, "replicate")
        )),
    }
}

/// Format 1 names a reference method only in the title of its table of differences.
fn find_references(contents: &mut Contents, path: &Path) {
    for part in contents.parts.iter_mut().filter(|part| part.topics.contains(&Topic::Differences)) {
        let names = [format!("{}-differences.md", part.stem), "differences.md".to_owned()];
        let stored = names.iter().find_map(|name| fs::read_to_string(path.join(name)).ok());
        let is_named = |method: &MethodContents| {
            let title = format!("Paired differences from {}", method.label());
            let table = Markdown.render(&Table { title, ..Table::default() });
            stored.as_ref().is_some_and(|stored| stored.lines().next() == table.lines().next())
        };
        part.reference = part.methods.iter().position(is_named);
        if part.reference.is_none() {
            part.topics.retain(|&topic| topic != Topic::Differences);
            contents.lacks.push(format!("the reference method of {}'s differences", part.stem));
        }
    }
}

/// Writes `files`, but keeps the old ones that may show more than the folder's records do. Returns
/// how many it kept.
fn add_to_format_1(
    folder: &mut Folder,
    contents: &Contents,
    mut files: Vec<(String, Vec<u8>)>,
) -> Result<usize> {
    let (all, path) = (files.len(), folder.path().to_owned());
    let mut outputs = folder.outputs();
    files.retain(|(name, bytes)| {
        let may_have_notes = [".md", ".tex", ".html"].iter().any(|ending| name.ends_with(ending));
        let may_show_more = may_have_notes || !contents.lacks.is_empty();
        !(may_show_more
            && outputs.has(name)
            && fs::read(path.join(name)).is_ok_and(|old| old != *bytes))
    });
    outputs.write(&files).map(|()| all - files.len())
}

fn note_what_is_lacking(path: &Path, contents: &Contents, kept: usize) {
    let lacks = contents.lacks.iter().map(String::as_str).chain(["any notes of the config"]);
    console::warn(format_args!(
        "{} has format 1, and lacks {}. Running the study again adds what is lacking, and keeps the \
         replicates",
        path.display(),
        lacks.collect::<Vec<_>>().join("; ")
    ));
    if kept > 0 {
        console::remark(format_args!(
            "kept {} that may show what is lacking; --out writes every output elsewhere",
            counted(kept, "old file")
        ));
    }
}
