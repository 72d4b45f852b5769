//! The file of records: locked, only ever appended to, and indexed so that it need not be in memory.

use std::collections::BTreeMap;
use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::RECORDS;
use super::line::{Header, OPENING};
use crate::console::note;
use crate::plan::Id;

pub struct Log {
    path: PathBuf,
    file: File,
    /// Where the last whole line ends.
    end: u64,
    /// Whether bytes follow `end`, which must go before anything is appended.
    torn: bool,
    lines: BTreeMap<Id, Vec<Span>>,
    /// For a cell and a method, whether each replicate is held.
    held: BTreeMap<(Id, Id), Vec<bool>>,
}

/// Where a line lies.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub replicate: usize,
    offset: u64,
    length: usize,
}

impl Log {
    /// Opens the records in `folder` to append to them, which no other process may then do.
    pub fn lock(folder: &Path) -> Result<Self> {
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(false);
        Self::open(folder, |path| options.open(path), File::try_lock)
    }

    /// Opens the records in `folder` to read them, unless a run is writing them.
    pub fn lock_shared(folder: &Path) -> Result<Self> {
        Self::open(folder, |path| File::open(path), File::try_lock_shared)
    }

    /// No records, in place of a file that `folder` lacks.
    pub fn empty(folder: &Path) -> Result<Self> {
        Self::open(folder, |_| tempfile::tempfile(), |_| Ok(()))
    }

    /// The lock is the kernel's, so it ends with the process and is never left stale.
    fn open(
        folder: &Path,
        open: impl FnOnce(&Path) -> io::Result<File>,
        lock: impl FnOnce(&File) -> Result<(), TryLockError>,
    ) -> Result<Self> {
        let path = folder.join(RECORDS);
        let file = open(&path).with_context(|| format!("cannot open {}", path.display()))?;
        let folder = folder.display();
        match lock(&file) {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                bail!("another run is using {folder}: wait for it to end, or choose another --out")
            }
            // Some cluster file systems have no locks, and a study must still run on them.
            Err(TryLockError::Error(error)) => {
                note(format_args!(
                    "warning: cannot lock {folder} ({error}): run nothing else in it"
                ));
            }
        }
        Ok(Self { path, file, end: 0, torn: false, lines: BTreeMap::new(), held: BTreeMap::new() })
    }

    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.file.metadata().with_context(|| self.cannot("read"))?.len() == 0)
    }

    /// Whether the file begins as one of ours does.
    pub fn looks_ours(&mut self) -> bool {
        let start = self.read(Span { replicate: 0, offset: 0, length: OPENING.len() });
        start.is_ok_and(|start| start == OPENING)
    }

    /// Checks and indexes every line. A bad last line is one that a crash cut short.
    pub fn scan(&mut self) -> Result<()> {
        let mut file = self.file.try_clone().with_context(|| self.cannot("read"))?;
        file.rewind().with_context(|| self.cannot("read"))?;
        let mut reader = BufReader::with_capacity(1 << 16, file);
        let mut line = Vec::new();
        for number in 1u64.. {
            line.clear();
            if reader.read_until(b'\n', &mut line).with_context(|| self.cannot("read"))? == 0 {
                break;
            }
            match Header::of(&line) {
                Some(header) => self.index(&header, line.len()),
                None if reader.fill_buf()?.is_empty() => self.torn = true,
                None => bail!(
                    "{}:{number}: this record is damaged: it does not match its checksum. Delete \
                     the line and run again to recompute it, or start over with --fresh",
                    self.path.display()
                ),
            }
        }
        Ok(())
    }

    /// Whether it has the fit of a method that goes by any of `ids`.
    pub fn holds(&self, cell: Id, ids: &[Id], replicate: usize) -> bool {
        let mut held = ids.iter().filter_map(|&method| self.held.get(&(cell, method)));
        held.any(|held| held.get(replicate) == Some(&true))
    }

    /// A cell's lines, in order of replicate.
    pub fn lines_of(&self, cell: Id) -> Vec<Span> {
        let mut spans = self.lines.get(&cell).cloned().unwrap_or_default();
        spans.sort_unstable();
        spans
    }

    pub fn read(&mut self, span: Span) -> Result<Vec<u8>> {
        let mut bytes = vec![0; span.length];
        let sought = self.file.seek(SeekFrom::Start(span.offset));
        sought
            .and_then(|_| self.file.read_exact(&mut bytes))
            .with_context(|| self.cannot("read"))?;
        Ok(bytes)
    }

    pub fn append(&mut self, header: &Header, line: &[u8]) -> Result<()> {
        self.mend()?;
        let sought = self.file.seek(SeekFrom::Start(self.end));
        if let Err(error) = sought.and_then(|_| self.file.write_all(line)) {
            self.torn = true;
            bail!(
                "{}: {error}. Finished replicates are saved: make room, and the same command resumes",
                self.cannot("write")
            );
        }
        self.index(header, line.len());
        Ok(())
    }

    /// Appends the lines of `other` that hold a fit which this log lacks.
    pub fn import(&mut self, other: &mut Self) -> Result<()> {
        for span in std::mem::take(&mut other.lines).into_values().flatten() {
            let line = other.read(span)?;
            let header = Header::of(&line).with_context(|| other.cannot("read"))?;
            if header.methods().any(|method| !self.holds(header.cell, &[method], span.replicate)) {
                self.append(&header, &line)?;
            }
        }
        Ok(())
    }

    /// Cuts off a torn last line.
    pub fn mend(&mut self) -> Result<()> {
        if self.torn {
            self.truncate(self.end)?;
            self.torn = false;
        }
        Ok(())
    }

    /// Empties a log that has not been scanned.
    pub fn clear(&mut self) -> Result<()> {
        self.truncate(0)
    }

    /// A second handle on the file, by which it can be synced while records are appended.
    pub fn handle(&self) -> Result<File> {
        self.file.try_clone().with_context(|| self.cannot("open"))
    }

    fn truncate(&self, length: u64) -> Result<()> {
        self.file.set_len(length).with_context(|| self.cannot("write"))
    }

    fn index(&mut self, header: &Header, length: usize) {
        let replicate = header.replicate();
        self.lines.entry(header.cell).or_default().push(Span {
            replicate,
            offset: self.end,
            length,
        });
        self.end += length as u64;
        for method in header.methods() {
            let held = self.held.entry((header.cell, method)).or_default();
            held.resize(held.len().max(replicate + 1), false);
            held[replicate] = true;
        }
    }

    fn cannot(&self, verb: &str) -> String {
        format!("cannot {verb} {}", self.path.display())
    }
}
