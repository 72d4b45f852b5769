//! A folder that one run has to itself.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail};
use rayon::prelude::*;

use super::discard::{Discard, Redone};
use super::index::Span;
use super::line::{FitHeader, Line, State};
use super::log::{BATCH_BYTES, Log};
use super::manifest::Manifest;
use super::outputs::{Outputs, remove};
use super::{MANIFEST, RECORDS, SOURCES, changes, format1};
use crate::atomic;
use crate::error::bad_input;
use crate::plan::types::Shard;
use crate::plan::{CellContents, Contents, Id, Plan, quoted};
use crate::record::{DataOutcome, Record, Records};

pub struct Folder {
    path: PathBuf,
    manifest: Manifest,
    /// The format in which it was found.
    format_found: Option<u64>,
    discarded: usize,
    log: Mutex<Log>,
    sync_handle: File,
}

/// What is to be done with a folder that an earlier run wrote.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    /// Its outputs are to be replaced.
    Write,
}

impl Folder {
    /// Locks `path` and readies it for `plan`. The records that are not to be discarded are kept,
    /// if they suit the plan; if not, nothing is touched.
    pub fn open(path: &Path, plan: &Plan, shard: Option<Shard>, discard: &Discard) -> Result<Self> {
        let mut redone = Redone::of(&discard.methods, plan)?;
        let mut log = claim(path)?;
        let mut manifest = Manifest::of(plan, shard)?;
        let mut format_found = None;
        let lacks_sources = shard.is_some() && !atomic::is_taken(&path.join(SOURCES));
        match Manifest::read(path)? {
            Some(old) if discard.all => {
                log.clear()?;
                old.files.iter().try_for_each(|name| remove(path, name))?;
            }
            Some(mut old) => {
                manifest.former_ids.extend(old.possible_former_ids());
                redone.remove_from(&mut old);
                check_resumable(path, &old, &manifest, log.is_empty()?)?;
                (manifest.files, format_found) = (old.files, Some(old.format));
                manifest.files.retain(|name| path.join(name).exists());
                if old.numerics == manifest.numerics {
                    manifest.data_fits = old.data_fits;
                }
            }
            None => clear_orphans(path, &mut log, discard.all)?,
        }
        log.scan(std::mem::take(&mut manifest.former_ids))?;
        log.mend()?;
        let mut discarded = 0;
        if !discard.methods.is_empty() || discard.lost && log.index.has_lost_fits() {
            let is_retried = |fit: &FitHeader| discard.lost && fit.state() == State::Lost;
            discarded = log.retain(|fit| !is_retried(fit) && !redone.covers(fit))?;
        }
        if discarded > 0 {
            // They show fits that have gone, and the table of warnings may not be written again.
            std::mem::take(&mut manifest.files).iter().try_for_each(|name| remove(path, name))?;
        }
        manifest.former_ids = log.index.former_ids();
        // Listed from the first, so that no manifest of a second writer is without it.
        manifest.files.extend(lacks_sources.then(|| SOURCES.to_owned()));
        manifest.write(path)?;
        let mut folder = Self { discarded, ..Self::new(path, manifest, format_found, log)? };
        if shard.is_some() {
            folder.outputs().write(&[(SOURCES.into(), serde_json::to_vec(&plan.sources()?)?)])?;
        }
        Ok(folder)
    }

    /// Opens the folder of an earlier run as it is.
    pub fn reopen(path: &Path, access: Access) -> Result<Self> {
        let shown = path.display();
        let read = || -> Result<Manifest> {
            let none = || bad_input!("{shown} has no {MANIFEST}: name a folder that a study wrote");
            Ok(Manifest::read(path)?.ok_or_else(none)?)
        };
        read()?;
        let mut log = match access {
            _ if !path.join(RECORDS).exists() => Log::empty(path)?,
            Access::Read => Log::lock_shared(path)?,
            Access::Write => Log::lock(path)?,
        };
        // Read again, now that no run can be changing it.
        let manifest = read()?;
        log.scan(manifest.possible_former_ids())?;
        let format = manifest.format;
        Self::new(path, manifest, Some(format), log)
    }

    /// Readies `path` for this folder's outputs, without its records.
    pub fn mirror(&self, path: &Path) -> Result<Self> {
        let log = claim(path)?;
        let old = Manifest::read(path)?;
        if !log.is_empty()? || old.as_ref().is_some_and(|old| old.shard.is_some()) {
            bail!(bad_input!("{} holds records of its own: choose another --out", path.display()));
        }
        let mut manifest = self.manifest.clone();
        manifest.files = old.map(|old| old.files).unwrap_or_default();
        Self::new(path, manifest, None, log)
    }

    fn new(path: &Path, manifest: Manifest, format_found: Option<u64>, log: Log) -> Result<Self> {
        let sync_handle = log.handle()?;
        Ok(Self {
            path: path.into(),
            manifest,
            format_found,
            discarded: 0,
            log: Mutex::new(log),
            sync_handle,
        })
    }

    /// Whether it was in format 1 when it was opened.
    pub fn was_format_1(&self) -> bool {
        self.format_found == Some(1)
    }

    /// What its outputs show, as far as it says.
    pub fn contents(&self) -> Result<Contents> {
        let contents = match self.manifest.format {
            1 => format1::contents(&self.manifest),
            _ => self.manifest.contents(),
        };
        let path = self.path.join(MANIFEST);
        let damaged =
            || bad_input!("{} is damaged: run the study again to mend it", path.display());
        Ok(contents.ok_or_else(damaged)?)
    }

    pub fn outputs(&mut self) -> Outputs<'_> {
        Outputs { path: &self.path, manifest: &mut self.manifest }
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

    /// The id of the records of a design, given the digest of its definition.
    pub fn cell_id(&self, design: Id) -> Id {
        self.manifest.numerics.cell_id(design)
    }

    /// How many fits were discarded when it was opened, unless all were.
    pub fn discarded(&self) -> usize {
        self.discarded
    }

    /// How the fit of a method that goes by any of `ids` ended, if it is here.
    pub fn state(&self, cell: Id, ids: &[Id], replicate: usize) -> Option<State> {
        self.log().index.state(cell, ids, replicate)
    }

    /// How many of its share of a cell's replicates lack a fit.
    pub fn lacking(&self, cell: &CellContents) -> usize {
        let id = self.cell_id(cell.design);
        let is_whole =
            |replicate| cell.fits.iter().all(|ids| self.state(id, ids, replicate).is_some());
        self.share_of(cell.replicates).filter(|&replicate| !is_whole(replicate)).count()
    }

    /// How many of the fits of `plan` a time-out, a signal or a crash has cost.
    pub fn lost(&self, plan: &Plan) -> usize {
        let mut lost = BTreeSet::new();
        let cells = plan.parts.iter().flat_map(|part| &part.contents.cells);
        let has_any = self.log().index.has_lost_fits();
        for cell in cells.filter(|_| has_any) {
            let id = self.cell_id(cell.design);
            for ids in &cell.fits {
                let is_lost =
                    |&replicate: &usize| self.state(id, ids, replicate) == Some(State::Lost);
                lost.extend(self.share_of(cell.replicates).filter(is_lost).map(|r| (id, ids, r)));
            }
        }
        lost.len()
    }

    /// Stores these in place of any earlier fits to real data.
    pub fn record_data_fits(&mut self, fits: BTreeMap<Id, DataOutcome>) -> Result<()> {
        if self.manifest.data_fits == fits {
            return Ok(());
        }
        self.manifest.data_fits = fits;
        self.outputs().take_in_listed()?;
        self.manifest.write(&self.path)
    }

    pub fn append(&self, line: &Line) -> Result<()> {
        let (header, bytes) = line.encode()?;
        self.log().append(&header, &bytes)
    }

    /// Waits until the records are on the disk.
    pub fn sync(&self) -> Result<()> {
        self.log().check_in_place()?;
        let synced = self.sync_handle.sync_data();
        synced.with_context(|| format!("cannot write {}", self.path.join(RECORDS).display()))
    }

    pub(super) fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The records of some `replicates`, given the lines of their cell in order.
    fn batch(
        &self,
        cell: &CellContents,
        replicates: &[usize],
        spans: &[Span],
    ) -> Result<Vec<Result<Vec<Record>>>> {
        let own = replicates.iter().flat_map(|&replicate| Span::of_replicate(spans, replicate));
        let (spans, mut log) = (Vec::from_iter(own.copied()), self.log());
        let (lines, ids) = (log.read_all(&spans)?, log.index.emptied());
        // While it waits for the others, this thread may take up a task that needs the lock.
        drop(log);
        let records = |&replicate: &usize| {
            let start = spans.partition_point(|span| span.replicate < replicate);
            let lines = &lines[start..][..Span::of_replicate(&spans, replicate).len()];
            records(cell, lines, |id| ids.current(id)).with_context(|| {
                let (number, name) = (replicate + 1, &cell.scenario);
                format!("{}: replicate {number} of scenario \"{name}\"", self.path.display())
            })
        };
        Ok(replicates.par_iter().map(records).collect())
    }
}

/// The record of each of a cell's methods, from the `lines` of one replicate. `current` gives a method's id now.
fn records(
    cell: &CellContents,
    lines: &[Vec<u8>],
    current: impl Fn(Id) -> Id,
) -> Result<Vec<Record>> {
    let (mut stored, current) = (Vec::new(), &current);
    for line in lines {
        stored.extend(Line::decode(line)?);
    }
    let records = cell.fits.iter().map(|ids| {
        let found = ids
            .iter()
            .flat_map(|&id| stored.iter().filter(move |(own, _)| current(*own) == current(id)));
        let best = found.map(|(_, record)| record).min_by_key(|own| own.outcome.is_lost());
        best.cloned().context("a method has no record")
    });
    records.collect()
}

impl Records for Folder {
    fn replicates<'a>(
        &'a self,
        cell: &'a CellContents,
    ) -> impl Iterator<Item = Result<Vec<Record>>> + 'a {
        let spans = self.log().index.lines_of(self.cell_id(cell.design));
        let first = Span::of_replicate(&spans, spans.first().map_or(0, |span| span.replicate));
        let bytes: usize = first.iter().map(|span| span.length).sum();
        let (size, mut left) = (BATCH_BYTES.div_ceil(bytes.max(1)), self.share_of(cell.replicates));
        let batches = std::iter::from_fn(move || {
            let replicates = Vec::from_iter(left.by_ref().take(size));
            let batch = (!replicates.is_empty()).then(|| self.batch(cell, &replicates, &spans))?;
            Some(batch.unwrap_or_else(|error| vec![Err(error)]))
        });
        batches.flatten()
    }

    fn data_fit(&self, id: Id) -> Result<&DataOutcome> {
        let path = self.path.display();
        let lacking =
            || bad_input!("{path} lacks a fit to real data: run the study again to finish it");
        Ok(self.manifest.data_fits.get(&id).ok_or_else(lacking)?)
    }
}

/// Creates and locks a folder to write in.
fn claim(path: &Path) -> Result<Log> {
    if path.exists() && !path.is_dir() {
        bail!(bad_input!("{} is a file: --out must name a folder", path.display()));
    }
    // Someone else's folder is refused before the lock puts a file in it.
    Manifest::read(path)?;
    fs::create_dir_all(path).with_context(|| format!("cannot create {}", path.display()))?;
    Log::lock(path)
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
    if old.numerics != new.numerics {
        bail!(bad_input!(
            "{path} cannot be resumed, and has been left as it is: {}. `study report` still writes \
             its outputs. To fit again, choose another --out, or discard its records with --fresh.",
            conflicts[0]
        ));
    }
    let mut flags = "--fresh".to_owned();
    if changes::of_data(old, new).is_empty() {
        let methods = changes::redefined_methods(old, new);
        let redo = methods.iter().map(|(name, _)| format!("--redo {}", quoted(name)));
        flags = format!("{}, or all with --fresh", Vec::from_iter(redo).join(" "));
    }
    bail!(bad_input!(
        "{path} holds records of a different study, and has been left as it is:\n  {}\nUndo the \
         change, choose another --out, or discard those records with {flags}.",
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
