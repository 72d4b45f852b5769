//! The files that a folder's manifest lists, which are all that the program may replace or remove.

use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path};

use anyhow::{Context, Result, bail};

use super::MANIFEST;
use super::manifest::Manifest;
use crate::atomic;
use crate::error::bad_input;
use mic_model::text::some_of;

/// The outputs of a folder that this process has to itself.
pub struct Outputs<'a> {
    pub(super) path: &'a Path,
    pub(super) manifest: &'a mut Manifest,
}

impl Outputs<'_> {
    /// Whether the folder has a file of this name that the program wrote.
    pub fn has(&self, name: &str) -> bool {
        self.manifest.files.contains(name) && self.path.join(name).exists()
    }

    /// Those of earlier runs that are still here, and are not among `files`.
    pub fn besides(&self, files: &[(String, Vec<u8>)]) -> Vec<&str> {
        let listed = self.manifest.files.iter().map(String::as_str);
        listed.filter(|old| self.has(old) && files.iter().all(|(name, _)| name != old)).collect()
    }

    /// Adds those that a second writer has listed, where a lock has let one in.
    pub(super) fn take_in_listed(&mut self) -> Result<()> {
        let stored = Manifest::read(self.path)?;
        self.manifest.files.extend(stored.into_iter().flat_map(|stored| stored.files));
        Ok(())
    }

    /// Writes each atomically. They are listed first, so that no crash leaves one unlisted.
    pub fn write(&mut self, files: &[(String, Vec<u8>)]) -> Result<()> {
        let names = || files.iter().map(|(name, _)| name.clone());
        if let Some(name) = names().find(|name| !is_inside(name)) {
            bail!(bad_input!("{MANIFEST} is damaged: it would have {name} written"));
        }
        let mut taken =
            Vec::from_iter(names().filter(|name| atomic::is_taken(&self.path.join(name))));
        self.take_in_listed()?;
        taken.retain(|name| !self.manifest.files.contains(name));
        refuse(self.path, &taken)?;
        self.manifest.files.extend(names());
        self.manifest.write(self.path)?;
        files.iter().try_for_each(|(name, bytes)| atomic::write(&self.path.join(name), bytes))
    }
}

/// A manifest may have come from anyone, and must not reach outside its folder.
fn is_inside(name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

/// The outputs that the manifest in `folder` lists and that are still there, and whether it has
/// format 1.
pub fn published(folder: &Path) -> Result<(Vec<String>, bool)> {
    let Some(Manifest { files, format, .. }) = Manifest::read(folder)? else {
        return Ok((Vec::new(), false));
    };
    Ok((files.into_iter().filter(|name| folder.join(name).exists()).collect(), format == 1))
}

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

/// Removes a listed output, what a crash may have left of it, and its folder if that is then empty.
pub(super) fn remove(folder: &Path, name: &str) -> Result<()> {
    if !is_inside(name) {
        return Ok(());
    }
    let path = folder.join(name);
    atomic::remove_partials(&path);
    match fs::remove_file(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        removed => removed.with_context(|| format!("cannot remove {}", path.display()))?,
    }
    for parent in Path::new(name).ancestors().skip(1).filter(|parent| *parent != Path::new("")) {
        let _ = fs::remove_dir(folder.join(parent));
    }
    Ok(())
}
