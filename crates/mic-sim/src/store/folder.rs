//! A folder that one run has to itself.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::discard::{Discard, Redone};
use super::index::Span;
use super::line::{self, FitHeader};
use super::log::{BATCH_BYTES, Log};
use super::manifest::Manifest;
use super::outputs::{self, Written, remove};
use super::record::{DataFits, Record, State, Store};
use super::shard::Shard;
use super::{MANIFEST, RECORDS, SOURCES, changes, format1, read};
use crate::atomic;
use crate::config::Id;
use crate::error::{Context, Result, bad_input, bail};
use crate::plan::{CellOutline, Outline, Plan, PlannedMethod};

/// The folder of a study, locked for as long as this exists. Reading it uses rayon's current pool.
pub struct Folder {
    path: PathBuf,
    manifest: Manifest,
    opened_for: Purpose,
    warnings: Vec<String>,
    discarded: usize,
    log: Mutex<Log>,
    sync_handle: File,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// It is to be completed for the plan that its manifest now describes.
    Run,
    /// It is to be read as an earlier run left it.
    Report,
    /// It is to take the outputs of another folder.
    Mirror,
}

/// What is to be done with a folder that an earlier run wrote.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// It is to be left as it is.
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
        manifest.former_ids = format1::former_ids(plan);
        let mut warnings = Vec::new();
        let lacks_sources = shard.is_some() && !atomic::is_taken(&path.join(SOURCES));
        match read::manifest(path)? {
            Some(old) if discard.all => {
                log.clear()?;
                old.files.iter().try_for_each(|name| remove(path, name))?;
            }
            Some(mut old) => {
                manifest.former_ids.extend(old.former_ids.clone());
                redone.remove_from(&mut old);
                changes::check_resumable(path, &old, &manifest, log.is_empty()?)?;
                if old.migration.is_some() && shard.is_none() {
                    warnings = format1::warnings(plan);
                }
                manifest.files = old.files;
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
        if lacks_sources {
            manifest.files.insert(SOURCES.to_owned());
        }
        manifest.write(path)?;
        if shard.is_some() {
            outputs::write(path, &mut manifest, &[(SOURCES, &plan.sources()?)])?;
        }
        let mut folder = Self { discarded, ..Self::new(path, manifest, Purpose::Run, log)? };
        folder.warnings.extend(warnings);
        Ok(folder)
    }

    /// Opens the folder of an earlier run as it is.
    pub fn reopen(path: &Path, access: Access) -> Result<Self> {
        let shown = path.display();
        let read = || -> Result<Manifest> {
            let none = || bad_input!("{shown} has no {MANIFEST}: name a folder that a study wrote");
            Ok(read::manifest(path)?.ok_or_else(none)?)
        };
        read()?;
        let mut log = match access {
            _ if !path.join(RECORDS).exists() => Log::empty(path)?,
            Access::Read => Log::lock_shared(path)?,
            Access::Write => lock(path)?,
        };
        // Read again, now that no run can be changing it.
        let manifest = read()?;
        log.scan(manifest.former_ids.clone())?;
        Self::new(path, manifest, Purpose::Report, log)
    }

    /// Readies `path` for this folder's outputs, without its records.
    pub fn mirror(&self, path: &Path) -> Result<Self> {
        let log = claim(path)?;
        let old = read::manifest(path)?;
        if !log.is_empty()? || old.as_ref().is_some_and(|old| old.shard.is_some()) {
            bail!(bad_input!("{} holds records of its own: choose another --out", path.display()));
        }
        let mut manifest = self.manifest.clone();
        manifest.files = old.map(|old| old.files).unwrap_or_default();
        Self::new(path, manifest, Purpose::Mirror, log)
    }

    fn new(path: &Path, manifest: Manifest, opened_for: Purpose, mut log: Log) -> Result<Self> {
        let (sync_handle, warnings) = (log.handle()?, Vec::from_iter(log.warning.take()));
        Ok(Self {
            path: path.into(),
            manifest,
            opened_for,
            warnings,
            discarded: 0,
            log: Mutex::new(log),
            sync_handle,
        })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What the user should be told of opening it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Its format, if that is an earlier one. Its outline then says what it lacks.
    pub fn earlier_format(&self) -> Option<u64> {
        self.manifest.migration.is_some().then_some(self.manifest.format)
    }

    /// How many fits were discarded when it was opened, unless all were.
    pub fn discarded(&self) -> usize {
        self.discarded
    }

    /// How many of the fits of `plan` a time-out, a signal or a crash has cost.
    pub fn lost(&self, plan: &Plan) -> usize {
        if !self.log().index.has_lost_fits() {
            return 0;
        }
        let mut lost = BTreeSet::new();
        for cell in plan.cells().map(|(_, cell)| &cell.outline) {
            for ids in &cell.fits {
                let states = self.states(cell, ids, cell.replicates).into_iter().enumerate();
                let replicates = states.filter(|(_, state)| *state == Some(State::Lost));
                lost.extend(replicates.map(|(replicate, _)| (cell.design, ids, replicate)));
            }
        }
        lost.len()
    }

    /// Writes `files`, each a name and its bytes, which are to be all of the folder's outputs.
    pub fn write_outputs(&mut self, files: &[(&str, &[u8])]) -> Result<Written> {
        let (mut to_write, mut written) = (files.to_vec(), Written::default());
        let is_there =
            |name: &str| self.manifest.files.contains(name) && self.path.join(name).exists();
        if self.opened_for == Purpose::Report && self.earlier_format().is_some() {
            // An earlier format stored no notes, and may lack more.
            let lacks_more = !self.outline()?.lacks.is_empty();
            to_write.retain(|&(name, bytes)| {
                let may_have_notes =
                    [".md", ".tex", ".html"].iter().any(|ending| name.ends_with(ending));
                let differs = || fs::read(self.path.join(name)).is_ok_and(|old| old != bytes);
                !((may_have_notes || lacks_more) && is_there(name) && differs())
            });
            written.kept = files.len() - to_write.len();
        } else {
            let is_left_over =
                |old: &&String| is_there(old) && files.iter().all(|(name, _)| name != old);
            written.out_of_date =
                self.manifest.files.iter().filter(is_left_over).cloned().collect();
        }
        outputs::write(&self.path, &mut self.manifest, &to_write).map(|()| written)
    }

    /// What its outputs show, as far as it says.
    pub(crate) fn outline(&self) -> Result<Outline> {
        let path = self.path.join(MANIFEST);
        let damaged =
            || bad_input!("{} is damaged: run the study again to mend it", path.display());
        Ok(self.manifest.outline().ok_or_else(damaged)?)
    }

    /// Refuses to take the fits of a plan that its manifest does not describe.
    pub(crate) fn check_open_for(&self, plan: &Plan) -> Result<()> {
        if self.opened_for != Purpose::Run || self.manifest.fingerprint != plan.fingerprint() {
            bail!(bad_input!(
                "{} was not opened for this plan: use `Folder::open`",
                self.path.display()
            ));
        }
        Ok(())
    }

    pub(crate) fn data_fits(&self) -> &DataFits {
        &self.manifest.data_fits
    }

    /// Stores these in place of any earlier fits to real data.
    pub(crate) fn set_data_fits(&mut self, fits: &DataFits) -> Result<()> {
        if self.manifest.data_fits == *fits {
            return Ok(());
        }
        self.manifest.data_fits = fits.clone();
        outputs::take_in_listed(&self.path, &mut self.manifest)?;
        self.manifest.write(&self.path)
    }

    /// The id of the records of a cell.
    fn cell_id(&self, cell: &CellOutline) -> Id {
        self.manifest.numerics.cell_id(cell.design)
    }

    pub(super) fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The records of some `replicates`, given the lines of their cell in order.
    fn batch(
        &self,
        cell: &CellOutline,
        replicates: &[usize],
        spans: &[Span],
    ) -> Result<Vec<Result<Vec<Record>>>> {
        let wanted = replicates.iter().flat_map(|&replicate| Span::of_replicate(spans, replicate));
        let (spans, mut log) = (Vec::from_iter(wanted.copied()), self.log());
        let (lines, ids) = (log.read_all(&spans)?, log.index.emptied());
        // While it waits for the others, this thread may take up a task that needs the lock.
        drop(log);
        let records = |&replicate: &usize| {
            let start = spans.partition_point(|span| span.replicate < replicate);
            let lines = &lines[start..][..Span::of_replicate(&spans, replicate).len()];
            records(cell, lines, |id| ids.current(id)).context(|| {
                let (number, name) = (replicate + 1, &cell.scenario);
                format!("{}: replicate {number} of scenario \"{name}\"", self.path.display())
            })
        };
        Ok(replicates.par_iter().map(records).collect())
    }
}

/// The record of each of a cell's methods, from the `lines` of one replicate. `current` gives a method's id now.
fn records(
    cell: &CellOutline,
    lines: &[Vec<u8>],
    current: impl Fn(Id) -> Id,
) -> Result<Vec<Record>> {
    let (mut stored, current) = (Vec::new(), &current);
    for line in lines {
        stored.extend(line::decode(line)?);
    }
    let records = cell.fits.iter().map(|ids| {
        let found = ids.iter().flat_map(|&id| {
            stored.iter().filter(move |(stored, _)| current(*stored) == current(id))
        });
        let best =
            found.map(|(_, record)| record).min_by_key(|record| record.state() == State::Lost);
        let Some(best) = best else { bail!("a method has no record") };
        Ok(best.clone())
    });
    records.collect()
}

impl Store for Folder {
    fn shard(&self) -> Option<Shard> {
        self.manifest.shard
    }

    fn states(&self, cell: &CellOutline, ids: &[Id], count: usize) -> Vec<Option<State>> {
        let (id, log) = (self.cell_id(cell), self.log());
        (0..count).map(|replicate| log.index.state(id, ids, replicate)).collect()
    }

    fn append(
        &self,
        cell: &CellOutline,
        replicate: usize,
        fits: Vec<(&PlannedMethod, Record)>,
    ) -> Result<()> {
        let (header, bytes) = line::encode(self.cell_id(cell), cell, replicate, fits)?;
        self.log().append(&header, &bytes)
    }

    fn replicates<'a>(
        &'a self,
        cell: &'a CellOutline,
    ) -> Box<dyn Iterator<Item = Result<Vec<Record>>> + 'a> {
        let spans = self.log().index.lines_of(self.cell_id(cell));
        let first = Span::of_replicate(&spans, spans.first().map_or(0, |span| span.replicate));
        let bytes: usize = first.iter().map(|span| span.length).sum();
        let (size, mut left) =
            (BATCH_BYTES.div_ceil(bytes.max(1)), self.share_of(cell.replicates).into_iter());
        let batches = std::iter::from_fn(move || {
            let replicates = Vec::from_iter(left.by_ref().take(size));
            let batch = (!replicates.is_empty()).then(|| self.batch(cell, &replicates, &spans))?;
            Some(batch.unwrap_or_else(|error| vec![Err(error)]))
        });
        Box::new(batches.flatten())
    }

    fn sync(&self) -> Result<()> {
        self.log().check_in_place()?;
        self.sync_handle
            .sync_data()
            .context(|| format!("cannot write {}", self.path.join(RECORDS).display()))
    }
}

/// Creates and locks a folder to write in.
fn claim(path: &Path) -> Result<Log> {
    if path.exists() && !path.is_dir() {
        bail!(bad_input!("{} is a file: --out must name a folder", path.display()));
    }
    // Someone else's folder is refused before the lock puts a file in it.
    read::manifest(path)?;
    fs::create_dir_all(path).context(|| format!("cannot create {}", path.display()))?;
    lock(path)
}

/// Locks a folder to write in, and clears away what a killed run left half written.
fn lock(path: &Path) -> Result<Log> {
    let log = Log::lock(path)?;
    outputs::remove_partials(path);
    Ok(log)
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
