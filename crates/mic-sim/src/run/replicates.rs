//! Computes, on every thread, the simulated fits that a folder lacks.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use indicatif::ProgressBar;
use rayon::prelude::*;

use super::demand::{Demand, demands};
use super::fitter::Fitter;
use super::interrupt::Interrupt;
use super::trial::{self, Trial};
use crate::console::{self, note};
use crate::plan::NamedMethod;
use crate::plan::types::Job;
use crate::record::{Outcome, Record};
use crate::simulate::{Replicate, Sampler};
use crate::store::{Folder, Line};

const TICK: Duration = Duration::from_millis(50);
/// A power cut loses at most this much finished work.
const SYNC_INTERVAL: Duration = Duration::from_secs(5);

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
    let demands = demands(jobs, |design| folder.cell_id(design));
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

fn tasks<'a>(demand: &'a Demand, folder: &'a Folder) -> impl Iterator<Item = Task<'a>> {
    let mut sampler = None;
    demand.missing(folder).map(move |(replicate, methods)| {
        let sampler = sampler.get_or_insert_with(|| Arc::new(Sampler::new(&demand.cell.design)));
        Task { demand, sampler: Arc::clone(sampler), replicate, methods }
    })
}

fn draw<'a>(sampler: &'a Result<Sampler, String>, replicate: usize) -> Result<Replicate<'a>> {
    Ok(Replicate::draw(sampler.as_ref().map_err(|cause| anyhow!("{cause}"))?, replicate))
}

/// Fails if the fault is the installation's.
fn fit(fitter: &mut Fitter, method: &NamedMethod, data: &Replicate) -> Result<Record> {
    match fitter.fit_replicate(&method.recipe, data) {
        Record { outcome: Outcome::Failed(failure), .. } if failure.is_fatal => {
            Err(anyhow!("method \"{}\": {}", method.name, failure.in_full()))
        }
        record => Ok(record),
    }
}

impl Run<'_> {
    fn compute(&self, demands: &[Demand]) -> Result<()> {
        let trials = trial::trials(demands, self.folder);
        let result = trials.iter().try_for_each(|trial| self.try_out(trial)).and_then(|()| {
            let tasks = demands.iter().flat_map(|demand| tasks(demand, self.folder));
            self.share_out(tasks, |task, fitter| self.record(task, fitter, &trials))
        });
        // Each worker gets a moment to tidy up, and they take it at the same time.
        let fitters = std::mem::take(&mut *self.idle());
        fitters.into_par_iter().for_each(drop);
        result
    }

    /// Hands out one task at a time, so that no thread idles while another has a backlog.
    fn share_out<T: Send>(
        &self,
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(T, &mut Fitter) -> Result<()> + Sync,
    ) -> Result<()> {
        let tasks = tasks.take_while(|_| !self.failed.load(SeqCst) && !self.interrupt.is_pending());
        tasks.par_bridge().try_for_each(|task| {
            let mut fitter = self.idle().pop().unwrap_or_default();
            let result = work(task, &mut fitter);
            self.idle().push(fitter);
            result
        })
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Fitter>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn try_out(&self, trial: &Trial) -> Result<()> {
        let fits = trial.fits.iter().take_while(|_| !trial.has_passed());
        self.share_out(fits, |&(demand, replicate), fitter| {
            let sampler = Sampler::new(&demand.cell.design);
            trial.keep(
                demand.id,
                replicate,
                fit(fitter, trial.method, &draw(&sampler, replicate)?)?,
            );
            Ok(())
        })?;
        trial.verdict()
    }

    fn record(
        &self,
        Task { demand, sampler, replicate, methods }: Task,
        fitter: &mut Fitter,
        trials: &[Trial],
    ) -> Result<()> {
        let data = draw(&sampler, replicate)?;
        let records = methods.into_iter().map(|method| {
            let tried = trials.iter().find_map(|trial| trial.take(method, demand.id, replicate));
            Ok((method, tried.map_or_else(|| fit(fitter, method, &data), Ok)?))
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
