//! A folder that one run has to itself.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail};

use super::log::{Log, Span};
use super::manifest::Manifest;
use super::{Line, MANIFEST, RECORDS, SOURCES, Study, cell_id, changes, unlisted};
use crate::atomic;
use crate::cli::note;
use crate::error::bad_input;
use crate::methods::Id;
use crate::plan::types::{Job, Shard};
use crate::simulate::Fit;

pub struct Folder {
    path: PathBuf,
    manifest: Manifest,
    log: Mutex<Log>,
    sync_handle: File,
}

impl Folder {
    /// Locks `path` and readies it for `study`. Records that are there are kept, if they suit the
    /// study; if not, nothing is touched unless `fresh`.
    pub fn open(path: &Path, study: &Study, fresh: bool) -> Result<Self> {
        if path.exists() && !path.is_dir() {
            bail!(bad_input!("{} is a file: --out must name a folder", path.display()));
        }
        // Someone else's folder is refused before the lock puts a file in it.
        Manifest::read(path)?;
        fs::create_dir_all(path).with_context(|| format!("cannot create {}", path.display()))?;
        let mut log = Log::lock(path)?;
        let mut manifest = Manifest::of(study);
        match Manifest::read(path)? {
            Some(old) if fresh => {
                log.clear()?;
                old.files.iter().try_for_each(|name| remove(path, name))?;
            }
            Some(old) => {
                check_resumable(path, &old, &manifest, log.is_empty()?)?;
                manifest.files = old.files;
                manifest.files.retain(|name| path.join(name).exists());
            }
            None => clear_orphans(path, &mut log, fresh)?,
        }
        log.scan()?;
        log.mend()?;
        manifest.write(path)?;
        let sync_handle = log.handle()?;
        let mut folder = Self { path: path.into(), manifest, log: Mutex::new(log), sync_handle };
        if study.shard.is_some() {
            folder.publish(&[(SOURCES.into(), serde_json::to_vec(&study.sources)?)])?;
        }
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn shard(&self) -> Option<Shard> {
        self.manifest.shard
    }

    /// Those of the first `count` replicates that belong here.
    pub fn share_of(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        self.shard().unwrap_or(Shard::WHOLE).replicates(count)
    }

    pub fn holds(&self, cell: Id, method: Id, replicate: usize) -> bool {
        self.log().holds(cell, method, replicate)
    }

    pub fn append(&self, line: &Line) -> Result<()> {
        let (header, bytes) = line.encode()?;
        self.log().append(&header, &bytes)
    }

    /// Waits until the records are on the disk.
    pub fn sync(&self) -> Result<()> {
        let synced = self.sync_handle.sync_data();
        synced.with_context(|| format!("cannot write {}", self.path.join(RECORDS).display()))
    }

    /// The job's replicates in order, each as its fits in the order of the job's methods.
    pub fn replicates<'a>(&'a self, job: &'a Job) -> impl Iterator<Item = Result<Vec<Fit>>> + 'a {
        let spans = self.log().lines_of(cell_id(&job.cell.design));
        self.share_of(job.replicates).map(move |replicate| {
            let start = spans.partition_point(|span| span.replicate < replicate);
            let end = spans.partition_point(|span| span.replicate <= replicate);
            self.fits(job, &spans[start..end]).with_context(|| {
                let (number, name) = (replicate + 1, &job.cell.scenario);
                format!("{}: replicate {number} of scenario \"{name}\"", self.path.display())
            })
        })
    }

    /// The outputs of earlier runs that are still here, and are not among `files`.
    fn leftovers(&self, files: &[(String, Vec<u8>)]) -> Vec<&str> {
        let listed = self.manifest.files.iter().map(String::as_str);
        let is_left = |old: &&str| files.iter().all(|(name, _)| name != old);
        listed.filter(is_left).filter(|name| self.path.join(name).exists()).collect()
    }

    /// Writes outputs, each atomically. They are listed first, so that no crash leaves one unlisted.
    pub fn publish(&mut self, files: &[(String, Vec<u8>)]) -> Result<()> {
        let mut foreign: Vec<String> = files.iter().map(|(name, _)| name.clone()).collect();
        foreign.retain(|name| !self.manifest.files.contains(name) && self.path.join(name).exists());
        unlisted::refuse(&self.path, &foreign)?;
        let leftovers = self.leftovers(files).join(", ");
        if !leftovers.is_empty() {
            note(format_args!(
                "warning: {} also holds outputs of an earlier config, now out of date: {leftovers}. \
                 Delete them before `study verify`",
                self.path.display()
            ));
        }
        self.manifest.files.extend(files.iter().map(|(name, _)| name.clone()));
        self.manifest.write(&self.path)?;
        files.iter().try_for_each(|(name, bytes)| atomic::write(&self.path.join(name), bytes))
    }

    pub(super) fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fits(&self, job: &Job, spans: &[Span]) -> Result<Vec<Fit>> {
        let mut stored = Vec::new();
        for &span in spans {
            let bytes = self.log().read(span)?;
            stored.extend(Line::decode(&bytes)?);
        }
        let fits = job.methods.iter().map(|method| {
            let found = stored.iter().find(|(id, _)| *id == method.recipe.id());
            let (_, fit) = found.with_context(|| format!("\"{}\" has no record", method.name))?;
            Ok(fit.clone())
        });
        fits.collect()
    }
}

fn check_resumable(path: &Path, old: &Manifest, new: &Manifest, is_empty: bool) -> Result<()> {
    let path = path.display();
    if old.shard != new.shard && (old.shard.is_some() || !is_empty) {
        let name =
            |shard: Option<Shard>| shard.map_or("a whole run".into(), |s| format!("shard {s}"));
        bail!(bad_input!(
            "{path} holds {}, and this is {}: give each its own --out, or discard what is there \
             with --fresh",
            name(old.shard),
            name(new.shard)
        ));
    }
    let conflicts = changes::conflicts(old, new);
    // Outputs that come without their records, as committed ones do, leave nothing to mix.
    if is_empty || conflicts.is_empty() {
        return Ok(());
    }
    bail!(bad_input!(
        "{path} holds records of a different study, and has been left as it is:\n  {}\nUndo the \
         change, choose another --out, or discard those records with --fresh.",
        conflicts.join("\n  ")
    ))
}

/// Deals with records that have no manifest to say what they are.
fn clear_orphans(path: &Path, log: &mut Log, fresh: bool) -> Result<()> {
    let records = path.join(RECORDS);
    let records = records.display();
    if log.is_empty()? {
        Ok(())
    } else if !log.looks_ours() {
        bail!(bad_input!("{records} is not this program's: move it away, or choose another --out"))
    } else if fresh {
        log.clear()
    } else {
        bail!(bad_input!(
            "{records} has lost its {MANIFEST}: restore that, or start again with --fresh"
        ))
    }
}

/// Removes a listed output, what a crash may have left of it, and its folder if that is then empty.
fn remove(folder: &Path, name: &str) -> Result<()> {
    // A manifest may have come from anyone, and must not reach outside its folder.
    if !Path::new(name).components().all(|part| matches!(part, Component::Normal(_))) {
        return Ok(());
    }
    for path in [folder.join(name), folder.join(format!("{name}.partial"))] {
        match fs::remove_file(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            removed => removed.with_context(|| format!("cannot remove {}", path.display()))?,
        }
    }
    for parent in Path::new(name).ancestors().skip(1).filter(|parent| *parent != Path::new("")) {
        let _ = fs::remove_dir(folder.join(parent));
    }
    Ok(())
}
