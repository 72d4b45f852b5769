//! The file of records: locked, appended to, and indexed so that it need not be in memory.
//!
//! On some clusters a lock holds on one node only, so a second writer is allowed for. Every line
//! goes to the end of the file in one write, and lines are removed only by replacing the whole file.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rayon::prelude::*;

use super::RECORDS;
use super::index::{Index, Span};
use super::line::{self, FitHeader, Header, OPENING};
use super::record::Record;
use crate::atomic;
use crate::config::Id;
use crate::error::{Context, Error, Result, bail};

/// How long part of a line must stay as it is, to be torn and not on its way from another writer.
const PATIENCE: Duration = Duration::from_millis(250);

/// About this many bytes are read at a time, for the threads to share.
pub const BATCH_BYTES: usize = 1 << 20;

pub struct Log {
    path: PathBuf,
    file: File,
    pub index: Index,
    /// What the user must be told, if the file could not be locked.
    pub warning: Option<String>,
}

impl Log {
    /// Opens the records in `folder` to append to them, which no other process may then do.
    pub fn lock(folder: &Path) -> Result<Self> {
        Self::open(folder, to_append, File::try_lock)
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
        let file = open(&path).context(|| format!("cannot open {}", path.display()))?;
        let folder = folder.display();
        let warning = match lock(&file) {
            Ok(()) => None,
            Err(TryLockError::WouldBlock) => {
                bail!("another run is using {folder}: wait for it to end, or choose another --out")
            }
            // Some cluster file systems have no locks, and a study must still run on them.
            Err(TryLockError::Error(error)) => {
                Some(format!("cannot lock {folder} ({error}): run nothing else in it"))
            }
        };
        Ok(Self { path, file, index: Index::default(), warning })
    }

    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.length()? == 0)
    }

    /// Whether the file begins as one of ours does.
    pub fn looks_ours(&mut self) -> bool {
        let start = self.read(Span { replicate: 0, offset: 0, length: OPENING.len() });
        start.is_ok_and(|start| start == OPENING)
    }

    /// Checks and indexes every line.
    pub fn scan(&mut self, former_ids: BTreeMap<Id, Id>) -> Result<()> {
        self.index = Index::new(former_ids);
        // Sound lines are taken a batch at a time on every thread. `catch_up` deals with any other.
        let length = self.length()?;
        loop {
            let (offset, count) = (self.index.end, self.index.count);
            let length = (length - offset).min(BATCH_BYTES as u64) as usize;
            let Ok(bytes) = self.read(Span { replicate: 0, offset, length }) else { break };
            let lines = bytes.par_split_inclusive(|&byte| byte == b'\n');
            let headers: Vec<_> = lines.map(|line| Some((Header::of(line)?, line.len()))).collect();
            for (header, length) in headers.into_iter().map_while(|header| header) {
                self.index.push(&header, length);
            }
            if self.index.count == count {
                break;
            }
        }
        self.catch_up().map(drop)
    }

    /// Checks and indexes the lines that are new, and returns the length of the file. That may
    /// include a bad last line, which a crash cut short.
    fn catch_up(&mut self) -> Result<u64> {
        let (start, length) = (self.index.end, self.length()?);
        if length <= start {
            return if length == start { Ok(length) } else { Err(self.taken_over()) };
        }
        (&self.file).seek(SeekFrom::Start(start)).context(|| self.cannot("read"))?;
        let mut reader = BufReader::with_capacity(1 << 16, (&self.file).take(length - start));
        let mut line = Vec::new();
        while reader.read_until(b'\n', &mut line).context(|| self.cannot("read"))? > 0 {
            match Header::of(&line) {
                Some(header) => self.index.push(&header, line.len()),
                None if reader.fill_buf().context(|| self.cannot("read"))?.is_empty() => {}
                None => bail!(
                    "{}:{}: this record is damaged: it does not match its checksum. Delete the \
                     line and run again to recompute it, or start over with --fresh",
                    self.path.display(),
                    self.index.count + 1
                ),
            }
            line.clear();
        }
        Ok(length)
    }

    /// Takes in what another writer has added, and cuts off a torn last line.
    pub fn mend(&mut self) -> Result<()> {
        loop {
            let length = self.catch_up()?;
            if length == self.index.end {
                return Ok(());
            }
            std::thread::sleep(PATIENCE);
            if self.catch_up()? == length && self.index.end < length {
                return self.file.set_len(self.index.end).context(|| self.cannot("write"));
            }
        }
    }

    pub fn read(&mut self, span: Span) -> Result<Vec<u8>> {
        let mut bytes = vec![0; span.length];
        let sought = self.file.seek(SeekFrom::Start(span.offset));
        sought.and_then(|_| self.file.read_exact(&mut bytes)).context(|| self.cannot("read"))?;
        Ok(bytes)
    }

    /// The lines at `spans`, in one read if they lie close together.
    pub fn read_all(&mut self, spans: &[Span]) -> Result<Vec<Vec<u8>>> {
        let offset = spans.iter().map(|span| span.offset).min().unwrap_or(0);
        let end = spans.iter().map(|span| span.offset + span.length as u64).max().unwrap_or(0);
        if end - offset > 2 * spans.iter().map(|span| span.length as u64).sum::<u64>() {
            return spans.iter().map(|&span| self.read(span)).collect();
        }
        let bytes = self.read(Span { replicate: 0, offset, length: (end - offset) as usize })?;
        let line = |span: &Span| bytes[(span.offset - offset) as usize..][..span.length].to_vec();
        Ok(spans.iter().map(line).collect())
    }

    /// The fits in a line, by the ids that their methods now have.
    pub fn fits(&self, line: &[u8]) -> Result<Vec<(Id, Record)>> {
        let fits = line::decode(line)?.into_iter();
        Ok(fits.map(|(id, record)| (self.index.current(id), record)).collect())
    }

    /// Appends a line, unless another writer has been quicker with the same fits.
    pub fn append(&mut self, header: &Header, line: &[u8]) -> Result<()> {
        self.mend()?;
        if header.fits.iter().all(|fit| self.holds(header, fit)) {
            return Ok(());
        }
        let sought = self.file.seek(SeekFrom::End(0));
        if let Err(error) = sought.and_then(|_| self.file.write_all(line)) {
            bail!(
                "{}: {error}. Finished replicates are saved: make room, and the same command resumes",
                self.cannot("write")
            );
        }
        if self.length()? == self.index.end + line.len() as u64 {
            self.index.push(header, line.len());
        }
        self.catch_up().map(drop)
    }

    /// Whether it has this fit of another line.
    pub fn holds(&self, header: &Header, fit: &FitHeader) -> bool {
        self.index.state(header.cell, &[fit.id], header.replicate()).is_some()
    }

    /// The line at `span` with the fits that `keep` accepts, if there are any.
    pub fn filtered(
        &mut self,
        span: Span,
        mut keep: impl FnMut(&Header, &FitHeader) -> bool,
    ) -> Result<Option<(Header, Vec<u8>)>> {
        let bytes = self.read(span)?;
        let mut header = Header::of(&bytes).ok_or_else(|| Error::Other(self.cannot("read")))?;
        let stored = Vec::from_iter(header.fits.iter().map(|fit| Some(fit.id)));
        header.fits.iter_mut().for_each(|fit| fit.id = self.index.current(fit.id));
        let ids = Vec::from_iter(header.fits.iter().map(|f| keep(&header, f).then_some(f.id)));
        let mut kept = ids.iter();
        header.fits.retain(|_| kept.next().is_some_and(Option::is_some));
        Ok(match ids == stored {
            _ if header.fits.is_empty() => None,
            true => Some((header, bytes)),
            false => Some((header, line::with_ids(&bytes, &ids)?)),
        })
    }

    /// Replaces the file with one that has the fits that `keep` accepts, of those that have been
    /// scanned. Returns how many it refused. A crash leaves the old file or the new.
    pub fn retain(&mut self, keep: impl Fn(&FitHeader) -> bool) -> Result<usize> {
        let path = fs::canonicalize(&self.path).context(|| self.cannot("open"))?;
        let (mut index, mut refused) = (self.index.emptied(), 0);
        let failed = self.cannot("write");
        let file = atomic::replace(&path, |partial| {
            let file = to_append(partial)?;
            // Locked before it has its name. If that fails, so did the lock on the old file.
            let _ = file.try_lock();
            let mut writer = BufWriter::new(&file);
            for span in self.index.lines() {
                let kept = self.filtered(span, |_, fit| {
                    refused += usize::from(!keep(fit));
                    keep(fit)
                });
                if let Some((header, line)) = kept.map_err(io::Error::other)? {
                    writer.write_all(&line)?;
                    index.push(&header, line.len());
                }
            }
            writer.flush()?;
            drop(writer);
            Ok(file)
        });
        (self.file, self.index) = (file.context(|| failed)?, index);
        Ok(refused)
    }

    /// Empties the log.
    pub fn clear(&mut self) -> Result<()> {
        self.index = Index::default();
        if self.is_empty()? { Ok(()) } else { self.retain(|_| false).map(drop) }
    }

    /// A second handle on the file, by which it can be synced while records are appended.
    pub fn handle(&self) -> Result<File> {
        self.file.try_clone().context(|| self.cannot("open"))
    }

    /// Fails if the file has been replaced or removed since it was opened.
    pub fn check_in_place(&self) -> Result<()> {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            let inode = |metadata: io::Result<fs::Metadata>| metadata.ok().map(|file| file.ino());
            if inode(self.file.metadata()) != inode(self.path.metadata()) {
                return Err(self.taken_over());
            }
        }
        Ok(())
    }

    fn taken_over(&self) -> Error {
        Error::Other(format!(
            "{} has been replaced during this run, perhaps by a run on another machine: wait for \
             that to end, and the same command resumes",
            self.path.display()
        ))
    }

    fn length(&self) -> Result<u64> {
        Ok(self.file.metadata().context(|| self.cannot("read"))?.len())
    }

    fn cannot(&self, verb: &str) -> String {
        format!("cannot {verb} {}", self.path.display())
    }
}

/// Windows cannot shorten a file that is open to append, and its locks hold on every machine.
fn to_append(path: &Path) -> io::Result<File> {
    File::options()
        .read(true)
        .write(true)
        .append(cfg!(unix))
        .create(true)
        .truncate(false)
        .open(path)
}
