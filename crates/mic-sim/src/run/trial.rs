//! Tries each method that is not built in before anything is recorded, so that one that never
//! succeeds stops the run.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::jobs::{Job, JobMethod};
use crate::config::Id;
use crate::error::{Result, bail};
use crate::plan::{Cell, PlannedMethod};
use crate::store::{Record, State, Store};

/// Fewer failures than this stop nothing. No cell is tried more often.
const FEWEST_FITS: usize = 20;
/// With many cells, each is tried only as often as it takes to make this many fits.
const ENOUGH_FITS: usize = 100;

/// The first fits in every cell of a method that has yet to succeed.
pub struct Trial<'a> {
    pub method: &'a PlannedMethod,
    /// The cells and their replicates, in the order in which to try them.
    pub fits: Vec<(&'a Cell, usize)>,
    has_passed: AtomicBool,
    /// The fits so far, by design and replicate. The run takes these, and does not fit them again.
    done: Mutex<BTreeMap<(Id, usize), Record>>,
}

/// A trial for each such method that has fits to make in `store`, and no success there.
pub fn trials<'a>(jobs: &'a [Job<'a>], store: &dyn Store) -> Vec<Trial<'a>> {
    let (mut methods, mut order) = (BTreeMap::<Id, Vec<_>>::new(), Vec::new());
    for job in jobs {
        for asked in job.methods.iter().filter(|asked| !asked.method.is_built_in()) {
            if !methods.contains_key(&asked.method.id) {
                order.push(asked.method.id);
            }
            methods.entry(asked.method.id).or_default().push((job.cell, asked));
        }
    }
    order.iter().filter_map(|id| Trial::new(&methods[id], store)).collect()
}

impl<'a> Trial<'a> {
    fn new(cells: &[(&'a Cell, &'a JobMethod<'a>)], store: &dyn Store) -> Option<Self> {
        let states = || {
            cells.iter().flat_map(|(cell, asked)| {
                let states = store.states(&cell.outline, asked.ids, asked.replicates);
                store.share_of(asked.replicates).into_iter().map(move |replicate| states[replicate])
            })
        };
        if states().any(|state| state == Some(State::Fitted)) || states().all(|s| s.is_some()) {
            return None;
        }
        let rounds = ENOUGH_FITS.div_ceil(cells.len()).min(FEWEST_FITS);
        let round = |replicate| {
            let cells = cells.iter().filter(move |(_, asked)| replicate < asked.replicates);
            cells.map(move |&(cell, _)| (cell, replicate))
        };
        // A shard tries the same fits as a whole run, so that it stops only if that would. It
        // begins with its own, which are not wasted.
        let (mut fits, share) =
            (Vec::from_iter((0..rounds).flat_map(round)), store.share_of(rounds));
        fits.sort_by_key(|(_, replicate)| !share.contains(replicate));
        let (method, (has_passed, done)) = (cells.first()?.1.method, Default::default());
        (fits.len() >= FEWEST_FITS).then_some(Self { method, fits, has_passed, done })
    }

    pub fn has_passed(&self) -> bool {
        self.has_passed.load(SeqCst)
    }

    pub fn keep(&self, cell: &Cell, replicate: usize, record: Record) {
        self.has_passed.fetch_or(record.outcome.is_ok(), SeqCst);
        self.done().insert((cell.outline.design, replicate), record);
    }

    /// The fit, if the trial has made it.
    pub fn take(&self, method: &PlannedMethod, cell: &Cell, replicate: usize) -> Option<Record> {
        (method.id == self.method.id)
            .then(|| self.done().remove(&(cell.outline.design, replicate)))?
    }

    /// Fails if every fit did.
    pub fn verdict(&self) -> Result<()> {
        let done = self.done();
        let first = self.fits.first().filter(|_| !self.has_passed());
        let Some((cell, replicate)) = first else { return Ok(()) };
        let Some(Record { outcome: Err(failure), .. }) =
            done.get(&(cell.outline.design, *replicate))
        else {
            return Ok(());
        };
        bail!(
            "method \"{}\" failed all of its first {} fits, and none of them is recorded: mend {}, or \
             remove it. In replicate {} of {}: {}",
            self.method.outline.label(),
            done.len(),
            if self.method.command().is_some() { "its worker" } else { "it" },
            replicate + 1,
            cell.outline.label(),
            failure.in_full()
        )
    }

    fn done(&self) -> MutexGuard<'_, BTreeMap<(Id, usize), Record>> {
        self.done.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
