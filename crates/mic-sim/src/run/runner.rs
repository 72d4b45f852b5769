//! Computes, on every thread of a pool, the simulated fits that a store lacks.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use mic_engine::interrupt::{self, Interrupt};
use rayon::ThreadPool;

use super::jobs::Job;
use super::replicate::DrawnReplicate;
use super::trial::{self, Trial};
use crate::error::{Context, Error, Result};
use crate::event::{Event, Notifier};
use crate::plan::{Cell, PlannedMethod};
use crate::store::Store;

/// How long a run keeps a thread before it lets any other user of the pool have a turn.
const TURN: Duration = Duration::from_millis(100);

/// What the threads of a run share.
pub struct Runner<'a> {
    pub store: &'a dyn Store,
    pub pool: &'a ThreadPool,
    cancel: &'a Interrupt,
    pub notifier: Notifier,
    /// The finished replicates of the current round.
    pub done: AtomicUsize,
    /// Set when an error has come, after which no task is begun.
    pub is_stopped: AtomicBool,
}

impl<'a> Runner<'a> {
    pub fn new(
        store: &'a dyn Store,
        pool: &'a ThreadPool,
        cancel: &'a Interrupt,
        notifier: Notifier,
    ) -> Self {
        Self {
            store,
            pool,
            cancel,
            notifier,
            done: AtomicUsize::new(0),
            is_stopped: AtomicBool::new(false),
        }
    }

    /// Appends to the store every fit that `jobs` ask for and that it lacks.
    pub fn complete(&self, jobs: &[Job]) -> Result<()> {
        let total: usize = jobs.iter().map(|job| self.store.share_of(job.replicates()).len()).sum();
        let done = total - jobs.iter().map(|job| job.missing(self.store).count()).sum::<usize>();
        self.notifier.send(Event::Round { done, total });
        self.done.store(done, SeqCst);
        let trials = trial::trials(jobs, self.store);
        trials.iter().try_for_each(|trial| self.try_out(trial))?;
        let tasks =
            jobs.iter().flat_map(|job| job.missing(self.store).map(|task| (job.cell, task)));
        self.share_out(tasks, |(cell, (number, methods))| {
            self.record(cell, number, methods, &trials)
        })
    }

    /// Hands out one task at a time, so that no thread idles while another has a backlog.
    ///
    /// For each thread of the pool, one outside it queues turn after turn. Rayon takes such work in
    /// the order of its coming, so another run on the same pool is not kept waiting.
    pub fn share_out<T>(
        &self,
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(T) -> Result<()> + Sync,
    ) -> Result<()> {
        let tasks = Mutex::new(tasks.fuse());
        // Says whether any task may be left.
        let take_a_turn = || {
            let started = Instant::now();
            while started.elapsed() < TURN {
                interrupt::check();
                let task = tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
                match task {
                    Some(task) if !self.is_stopped.load(SeqCst) => work(task)?,
                    _ => return Ok(false),
                }
            }
            Ok(true)
        };
        let queue_turns = || loop {
            match self
                .pool
                .install(|| self.cancel.run(take_a_turn))
                .unwrap_or(Err(Error::Cancelled))
            {
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(error) => {
                    self.is_stopped.store(true, SeqCst);
                    return Err(error);
                }
            }
        };
        thread::scope(|scope| {
            let start = |_| thread::Builder::new().spawn_scoped(scope, queue_turns);
            for queue in Vec::from_iter((0..self.pool.current_num_threads()).map(start)) {
                let queue = queue.context(|| "cannot start a thread: lower --threads".into())?;
                queue.join().unwrap_or_else(|payload| panic::resume_unwind(payload))?;
            }
            // The caller has the cause, and only needs the work to end.
            if self.is_stopped.load(SeqCst) { Err(Error::Cancelled) } else { Ok(()) }
        })
    }

    fn try_out(&self, trial: &Trial) -> Result<()> {
        self.share_out(
            trial.fits.iter().take_while(|_| !trial.has_passed()),
            |&(cell, number)| {
                let replicate = DrawnReplicate::new(cell, number)?;
                trial.keep(cell, number, replicate.record(trial.method, &self.notifier)?);
                Ok(())
            },
        )?;
        trial.verdict()
    }

    fn record(
        &self,
        cell: &Cell,
        number: usize,
        methods: Vec<&PlannedMethod>,
        trials: &[Trial],
    ) -> Result<()> {
        let replicate = DrawnReplicate::new(cell, number)?;
        let fits = methods.into_iter().map(|method| {
            let tried = trials.iter().find_map(|trial| trial.take(method, cell, number));
            Ok((method, tried.map_or_else(|| replicate.record(method, &self.notifier), Ok)?))
        });
        self.store.append(&cell.outline, number, fits.collect::<Result<_>>()?)?;
        self.done.fetch_add(1, SeqCst);
        Ok(())
    }
}
