//! Computes, on every thread, the simulated fits that a folder lacks.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use indicatif::ProgressBar;
use rayon::prelude::*;

use super::fitter::Fitter;
use super::interrupt::Interrupt;
use crate::console::{self, note};
use crate::plan::types::{Cell, Job};
use crate::plan::{Id, NamedMethod};
use crate::record::{Outcome, Record};
use crate::simulate::{Replicate, Sampler};
use crate::store::{Folder, Line};

const TICK: Duration = Duration::from_millis(50);
/// A power cut loses at most this much finished work.
const SYNC_INTERVAL: Duration = Duration::from_secs(5);

/// All that the jobs ask of one design.
struct Demand<'a> {
    cell: &'a Cell,
    id: Id,
    methods: Vec<Wanted<'a>>,
}

/// A method, the ids under which its fits may be stored, and its number of replicates.
struct Wanted<'a> {
    method: &'a NamedMethod,
    ids: Vec<Id>,
    replicates: usize,
}

/// One replicate, and the methods that it still lacks.
struct Task<'a> {
    demand: &'a Demand<'a>,
    sampler: Arc<Result<Sampler<'a>, String>>,
    replicate: usize,
    methods: Vec<&'a NamedMethod>,
}

/// What the threads share.
struct Run<'a> {
    folder: &'a Folder,
    /// The fitters that no thread is using, with their workers still running.
    idle: Mutex<Vec<Fitter>>,
    bar: ProgressBar,
    interrupt: Interrupt,
    failed: AtomicBool,
}

/// Appends to `folder` every fit that `jobs` ask for and that it lacks.
pub fn run(jobs: &[Job], folder: &Folder, quiet: bool) -> Result<()> {
    let demands = demands(jobs, folder);
    let total: usize = demands.iter().map(|demand| demand.replicates(folder).count()).sum();
    let pending: usize = demands.iter().map(|demand| demand.missing(folder).count()).sum();
    if pending < total && !quiet {
        let (done, path) = (total - pending, folder.path().display());
        note(format_args!("{path} holds {done} of {total} replicates; {pending} to compute"));
    }
    let run = Run {
        folder,
        idle: Mutex::default(),
        bar: console::replicates_bar(total - pending, total, quiet),
        interrupt: Interrupt::defer().context("cannot handle signals")?,
        failed: AtomicBool::new(false),
    };
    let (finished, outcome) = mpsc::channel();
    let result = rayon::in_place_scope(|scope| {
        let (run, demands) = (&run, &demands);
        scope.spawn(move |_| drop(finished.send(run.compute(demands))));
        run.supervise(&outcome)
    });
    run.bar.finish_and_clear();
    result.and_then(|()| folder.sync())
}

fn demands<'a>(jobs: &'a [Job], folder: &Folder) -> Vec<Demand<'a>> {
    let mut demands = Vec::new();
    let mut places = BTreeMap::new();
    for job @ Job { cell, methods, replicates } in jobs {
        let id = folder.cell_id(cell.design.definition().id());
        let place = *places.entry(id).or_insert_with(|| {
            demands.push(Demand { cell, id, methods: Vec::new() });
            demands.len() - 1
        });
        let wanted = &mut demands[place].methods;
        for method in methods {
            match wanted.iter_mut().find(|other| other.method.recipe.id() == method.recipe.id()) {
                Some(other) => other.replicates = other.replicates.max(*replicates),
                None => {
                    wanted.push(Wanted { method, ids: job.ids(method), replicates: *replicates })
                }
            }
        }
    }
    demands
}

impl<'a> Demand<'a> {
    fn replicates(&self, folder: &Folder) -> impl Iterator<Item = usize> + use<> {
        folder.share_of(self.methods.iter().map(|wanted| wanted.replicates).max().unwrap_or(0))
    }

    fn missing(
        &'a self,
        folder: &'a Folder,
    ) -> impl Iterator<Item = (usize, Vec<&'a NamedMethod>)> {
        self.replicates(folder).filter_map(move |replicate| {
            let methods: Vec<_> = (self.methods.iter())
                .filter(|wanted| replicate < wanted.replicates)
                .filter(|wanted| !folder.holds(self.id, &wanted.ids, replicate))
                .map(|wanted| wanted.method)
                .collect();
            (!methods.is_empty()).then_some((replicate, methods))
        })
    }

    fn tasks(&'a self, folder: &'a Folder) -> impl Iterator<Item = Task<'a>> {
        let mut sampler = None;
        self.missing(folder).map(move |(replicate, methods)| {
            let sampler = sampler.get_or_insert_with(|| Arc::new(Sampler::new(&self.cell.design)));
            Task { demand: self, sampler: Arc::clone(sampler), replicate, methods }
        })
    }
}

impl Run<'_> {
    /// Hands out one replicate at a time, so that no thread idles while another has a backlog.
    fn compute(&self, demands: &[Demand]) -> Result<()> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let tasks = demands.iter().flat_map(|demand| demand.tasks(self.folder));
        let tasks = tasks.take_while(|_| !self.failed.load(SeqCst) && !self.interrupt.is_pending());
        let result = tasks.par_bridge().try_for_each(|task| {
            let mut fitter = idle().pop().unwrap_or_default();
            let result = self.record(task, &mut fitter);
            idle().push(fitter);
            result
        });
        // Each worker gets a moment to tidy up, and they take it at the same time.
        let fitters = std::mem::take(&mut *idle());
        fitters.into_par_iter().for_each(drop);
        result
    }

    fn record(
        &self,
        Task { demand, sampler, replicate, methods }: Task,
        fitter: &mut Fitter,
    ) -> Result<()> {
        let sampler = sampler.as_ref().as_ref().map_err(|cause| anyhow!("{cause}"))?;
        let data = Replicate::draw(sampler, replicate);
        let records =
            methods.into_iter().map(|method| match fitter.fit_replicate(&method.recipe, &data) {
                Record { outcome: Outcome::Failed(failure), .. } if failure.is_fatal => {
                    Err(anyhow!("method \"{}\": {}", method.name, failure.in_full()))
                }
                record => Ok((method, record)),
            });
        let records: Result<Vec<_>> = records.collect();
        // The signal may have killed a worker too, and that is no failure of its method.
        if self.interrupt.is_pending() {
            return Ok(());
        }
        self.folder.append(&Line::new(demand.id, demand.cell, replicate, records?.into_iter()))?;
        self.bar.inc(1);
        Ok(())
    }

    /// Waits for the fits, while it syncs the records and watches for a signal.
    fn supervise(&self, outcome: &Receiver<Result<()>>) -> Result<()> {
        let (mut syncing, mut synced) = (Ok(()), Instant::now());
        loop {
            let event = outcome.recv_timeout(TICK);
            if self.interrupt.is_pending() {
                self.stop();
            }
            match event {
                Ok(result) => return syncing.and(result),
                Err(RecvTimeoutError::Timeout) => self.bar.tick(),
                // A thread has panicked, and its scope will pass that on.
                Err(RecvTimeoutError::Disconnected) => return syncing,
            }
            if synced.elapsed() > SYNC_INTERVAL {
                syncing = syncing.and_then(|()| self.folder.sync());
                self.failed.store(syncing.is_err(), SeqCst);
                synced = Instant::now();
            }
        }
    }

    /// Ends the program without waiting for the fits in hand, which may take hours.
    fn stop(&self) -> ! {
        self.bar.finish_and_clear();
        match self.folder.sync() {
            Ok(()) => {
                note("interrupted: finished replicates are saved, and the same command resumes")
            }
            Err(error) => note(format_args!("interrupted: {error:#}")),
        }
        self.interrupt.obey()
    }
}
