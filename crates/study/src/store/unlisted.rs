//! Keeps a run from replacing a file that the program did not write.

use std::fs;
use std::path::Path;

use anyhow::{Result, bail};

use super::MANIFEST;
use super::manifest::Manifest;
use crate::error::bad_input;
use crate::input::some_of;

/// Refuses `folder` if it has a file that the run `may_write`, and that its manifest does not list.
pub fn refuse_unlisted(folder: &Path, may_write: impl Fn(&str) -> bool) -> Result<()> {
    let within = |prefix: &'static str| {
        let entries = fs::read_dir(folder.join(prefix)).into_iter().flatten().flatten();
        entries.map(move |entry| format!("{prefix}{}", entry.file_name().to_string_lossy()))
    };
    let mut names: Vec<String> = within("").chain(within("figures/")).collect();
    // Read second, since a run that is using the folder lists each file before it writes it.
    let listed = Manifest::read(folder)?.map(|manifest| manifest.files).unwrap_or_default();
    names.retain(|name| may_write(name) && !listed.contains(name));
    names.sort();
    refuse(folder, &names)
}

pub(super) fn refuse(folder: &Path, unlisted: &[String]) -> Result<()> {
    if unlisted.is_empty() {
        return Ok(());
    }
    bail!(bad_input!(
        "{} has files that the run could replace, and that no {MANIFEST} lists as this program's: \
         {}. Move them away, or choose another --out",
        folder.display(),
        some_of(unlisted)
    ))
}
