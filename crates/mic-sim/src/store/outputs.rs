//! The files that a folder's manifest lists, which are all that the program may replace or remove.

use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path};

use mic_model::text::some_of;

use super::manifest::Manifest;
use super::{MANIFEST, RECORDS, read};
use crate::atomic;
use crate::error::{Context, Result, bad_input, bail};

/// Where a folder has outputs. A shard's folder inside it is another run's.
const PLACES: [&str; 2] = ["", "figures/"];

/// What came of writing a folder's outputs.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Written {
    /// How many old files were kept, since they may show more than the folder's records do.
    pub kept: usize,
    /// The outputs of an earlier config that are still there.
    pub out_of_date: Vec<String>,
}

/// What the manifest of a folder says, as `study verify` compares it.
#[non_exhaustive]
pub struct StoredOutputs {
    /// The outputs that it lists and that are still there.
    pub files: Vec<String>,
    /// Its format, if that is an earlier one.
    pub earlier_format: Option<u64>,
    /// The manifest, less what a new release or an earlier run changes without changing a result.
    pub description: Vec<u8>,
}

impl StoredOutputs {
    /// Reads the manifest in `folder`, if there is one.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        let Some(mut manifest) = read::manifest(folder)? else { return Ok(None) };
        let files = std::mem::take(&mut manifest.files).into_iter();
        (manifest.version, manifest.former_ids) = Default::default();
        Ok(Some(Self {
            files: files.filter(|name| folder.join(name).exists()).collect(),
            earlier_format: manifest.migration.is_some().then_some(manifest.format),
            description: serde_json::to_vec_pretty(&manifest)?,
        }))
    }
}

/// Adds the outputs that a second writer has listed, where a lock has let one in.
pub fn take_in_listed(folder: &Path, manifest: &mut Manifest) -> Result<()> {
    manifest.files.extend(read::manifest(folder)?.into_iter().flat_map(|stored| stored.files));
    Ok(())
}

/// Writes each file atomically. They are listed first, so that no crash leaves one unlisted.
pub fn write(folder: &Path, manifest: &mut Manifest, files: &[(&str, &[u8])]) -> Result<()> {
    let names = || files.iter().map(|(name, _)| (*name).to_owned());
    if let Some(name) = names().find(|name| !is_inside(name)) {
        bail!(bad_input!("{MANIFEST} is damaged: it would have {name} written"));
    }
    let mut taken = Vec::from_iter(names().filter(|name| atomic::is_taken(&folder.join(name))));
    take_in_listed(folder, manifest)?;
    taken.retain(|name| !manifest.files.contains(name));
    refuse(folder, &taken)?;
    manifest.files.extend(names());
    manifest.write(folder)?;
    files.iter().try_for_each(|(name, bytes)| atomic::write(&folder.join(name), bytes))
}

/// A manifest may have come from anyone, and must not reach outside its folder.
fn is_inside(name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

/// Refuses `folder` if it has a file that the run `may_write`, and that its manifest does not list.
pub fn refuse_unlisted(folder: &Path, may_write: impl Fn(&str) -> bool) -> Result<()> {
    let within = |prefix: &'static str| {
        let entries = fs::read_dir(folder.join(prefix)).into_iter().flatten().flatten();
        entries.map(move |entry| format!("{prefix}{}", entry.file_name().to_string_lossy()))
    };
    let mut names: Vec<String> = PLACES.into_iter().flat_map(within).collect();
    // Read second, since a run that is using the folder lists each file before it writes it.
    let listed = read::manifest(folder)?.map(|manifest| manifest.files).unwrap_or_default();
    names.retain(|name| may_write(name) && !listed.contains(name));
    names.sort();
    refuse(folder, &names)
}

fn refuse(folder: &Path, unlisted: &[String]) -> Result<()> {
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

/// Removes every file that a killed run was in the middle of writing. The folder must be locked.
pub(super) fn remove_partials(folder: &Path) {
    for place in PLACES {
        atomic::remove_all_partials(&folder.join(place));
    }
    // If the records are a link, their copy is made beside the file that it leads to.
    if let Ok(records) = fs::canonicalize(folder.join(RECORDS)) {
        atomic::remove_partials(&records);
    }
}

/// Removes a listed output, and its folder if that is then empty.
pub(super) fn remove(folder: &Path, name: &str) -> Result<()> {
    if !is_inside(name) {
        return Ok(());
    }
    let path = folder.join(name);
    match fs::remove_file(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        removed => removed.context(|| format!("cannot remove {}", path.display()))?,
    }
    for parent in Path::new(name).ancestors().skip(1).filter(|parent| *parent != Path::new("")) {
        let _ = fs::remove_dir(folder.join(parent));
    }
    Ok(())
}
