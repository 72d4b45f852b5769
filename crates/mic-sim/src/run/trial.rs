//! Tries each worker before anything is recorded, so that one that never succeeds stops the run.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, bail};

use super::demand::{Demand, Wanted};
use crate::config::label;
use crate::plan::{Id, NamedMethod, Procedure, cell_label};
use crate::record::{Outcome, Record};
use crate::store::{Folder, State};

/// Fewer failures than this stop nothing. No cell is tried more often.
const FEWEST_FITS: usize = 20;
/// With many cells, each is tried only as often as it takes to make this many fits.
const ENOUGH_FITS: usize = 100;

/// The first fits in every cell of a worker that has yet to succeed.
pub struct Trial<'a> {
    pub method: &'a NamedMethod,
    /// The cells and their replicates, in the order in which to try them.
    pub fits: Vec<(&'a Demand<'a>, usize)>,
    has_passed: AtomicBool,
    /// By cell and replicate. The run takes these, and does not fit them again.
    done: Mutex<BTreeMap<(Id, usize), Record>>,
}

/// A trial for each worker that has fits to make in `folder`, and no success there.
pub fn trials<'a>(demands: &'a [Demand<'a>], folder: &Folder) -> Vec<Trial<'a>> {
    let mut workers = BTreeMap::<Id, Vec<(&Demand, &Wanted)>>::new();
    let mut order = Vec::new();
    for demand in demands {
        for wanted in &demand.methods {
            if let Procedure::Command(_) = wanted.method.recipe.procedure() {
                let cells = workers.entry(wanted.method.recipe.id()).or_default();
                order.extend(cells.is_empty().then_some(wanted.method.recipe.id()));
                cells.push((demand, wanted));
            }
        }
    }
    order.iter().filter_map(|id| Trial::new(&workers[id], folder)).collect()
}

impl<'a> Trial<'a> {
    fn new(cells: &[(&'a Demand<'a>, &'a Wanted<'a>)], folder: &Folder) -> Option<Self> {
        let states = || {
            cells.iter().flat_map(|(demand, wanted)| {
                let share = folder.share_of(wanted.replicates);
                share.map(|replicate| folder.state(demand.id, &wanted.ids, replicate))
            })
        };
        if states().any(|state| state == Some(State::Fitted)) || states().all(|s| s.is_some()) {
            return None;
        }
        let rounds = ENOUGH_FITS.div_ceil(cells.len()).min(FEWEST_FITS);
        let round = |replicate| {
            let cells = cells.iter().filter(move |(_, wanted)| replicate < wanted.replicates);
            cells.map(move |&(demand, _)| (demand, replicate))
        };
        // A shard tries the same fits as a whole run, so that it stops only if that would. It
        // begins with its own, which are not wasted.
        let mut fits = Vec::from_iter((0..rounds).flat_map(round));
        fits.sort_by_key(|&(_, replicate)| !folder.share_of(rounds).any(|own| own == replicate));
        let (method, (has_passed, done)) = (cells.first()?.1.method, Default::default());
        (fits.len() >= FEWEST_FITS).then_some(Self { method, fits, has_passed, done })
    }

    pub fn has_passed(&self) -> bool {
        self.has_passed.load(SeqCst)
    }

    pub fn keep(&self, cell: Id, replicate: usize, record: Record) {
        self.has_passed.fetch_or(matches!(record.outcome, Outcome::Fitted { .. }), SeqCst);
        self.done().insert((cell, replicate), record);
    }

    /// The fit, if the trial has made it.
    pub fn take(&self, method: &NamedMethod, cell: Id, replicate: usize) -> Option<Record> {
        let is_ours = method.recipe.id() == self.method.recipe.id();
        is_ours.then(|| self.done().remove(&(cell, replicate)))?
    }

    /// Fails if every fit did.
    pub fn verdict(&self) -> Result<()> {
        let done = self.done();
        let first = self.fits.first().filter(|_| !self.has_passed());
        let Some((demand, replicate)) = first else { return Ok(()) };
        let Some(Record { outcome: Outcome::Failed(failure), .. }) =
            done.get(&(demand.id, *replicate))
        else {
            return Ok(());
        };
        bail!(
            "method \"{}\" failed all of its first {} fits, and none of them is recorded: mend its \
             worker, or remove it. In replicate {} of {}: {}",
            label(&self.method.name, &self.method.axes),
            done.len(),
            replicate + 1,
            cell_label(demand.cell),
            failure.in_full()
        )
    }

    fn done(&self) -> MutexGuard<'_, BTreeMap<(Id, usize), Record>> {
        self.done.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
