//! Computes, on several threads, the fits that a folder lacks.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use indicatif::ProgressBar;

use super::interrupt::Interrupt;
use super::{Fit, Outcome, Replicate, Sampler, progress};
use crate::cli::note;
use crate::methods::{Fitter, Id};
use crate::plan::types::{Cell, Job, Method};
use crate::store::{self, Folder, Line};

const TICK: Duration = Duration::from_millis(50);
/// A power cut loses at most this much finished work.
const SYNC_INTERVAL: Duration = Duration::from_secs(5);
/// As much as the main thread has, since some searches recurse.
const STACK_BYTES: usize = 8 << 20;

#[derive(Debug, Clone, Copy)]
pub struct Options {
    /// `None` is one for each processor.
    pub threads: Option<usize>,
    pub quiet: bool,
}

/// All that the jobs ask of one design: each method, by its id, and its number of replicates.
struct Demand<'a> {
    cell: &'a Cell,
    id: Id,
    methods: Vec<(&'a Method, usize)>,
}

/// One replicate, and the methods that it still lacks.
struct Task<'a> {
    demand: &'a Demand<'a>,
    sampler: Arc<Result<Sampler<'a>, String>>,
    replicate: usize,
    methods: Vec<&'a Method>,
}

/// What the threads share.
struct Run<'a> {
    folder: &'a Folder,
    /// Handed out one replicate at a time, so that no thread idles while another has a backlog.
    tasks: Mutex<Box<dyn Iterator<Item = Task<'a>> + Send + 'a>>,
    bar: ProgressBar,
    interrupt: Interrupt,
    failed: AtomicBool,
}

/// Appends to `folder` every fit that `jobs` ask for and that it lacks.
pub fn run(jobs: &[Job], folder: &Folder, options: Options) -> Result<()> {
    let demands = demands(jobs);
    let total: usize = demands.iter().map(|demand| demand.replicates(folder).count()).sum();
    let pending: usize = demands.iter().map(|demand| demand.missing(folder).count()).sum();
    if pending < total && !options.quiet {
        let (done, path) = (total - pending, folder.path().display());
        note(format_args!("{path} holds {done} of {total} replicates; {pending} to compute"));
    }
    let processors = || thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let threads = options.threads.unwrap_or_else(processors).max(1).min(pending);
    let run = Run {
        folder,
        tasks: Mutex::new(Box::new(demands.iter().flat_map(|demand| demand.tasks(folder)))),
        bar: progress::bar(total - pending, total, options.quiet),
        interrupt: Interrupt::defer().context("cannot handle signals")?,
        failed: AtomicBool::new(false),
    };
    let result = run.on_threads(threads);
    run.bar.finish_and_clear();
    result.and_then(|()| folder.sync())
}

fn demands(jobs: &[Job]) -> Vec<Demand<'_>> {
    let mut demands = Vec::new();
    let mut places = BTreeMap::new();
    for Job { cell, methods, replicates } in jobs {
        let id = store::cell_id(&cell.design);
        let place = *places.entry(id).or_insert_with(|| {
            demands.push(Demand { cell, id, methods: Vec::new() });
            demands.len() - 1
        });
        let wanted = &mut demands[place].methods;
        for method in methods {
            match wanted.iter_mut().find(|(other, _)| other.recipe.id() == method.recipe.id()) {
                Some((_, most)) => *most = (*most).max(*replicates),
                None => wanted.push((method, *replicates)),
            }
        }
    }
    demands
}

impl<'a> Demand<'a> {
    fn replicates(&self, folder: &Folder) -> impl Iterator<Item = usize> + use<> {
        folder.share_of(self.methods.iter().map(|(_, count)| *count).max().unwrap_or(0))
    }

    fn missing(&'a self, folder: &'a Folder) -> impl Iterator<Item = (usize, Vec<&'a Method>)> {
        self.replicates(folder).filter_map(move |replicate| {
            let methods: Vec<&Method> = (self.methods.iter())
                .filter(|(_, count)| replicate < *count)
                .map(|(method, _)| *method)
                .filter(|method| !folder.holds(self.id, method.recipe.id(), replicate))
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

impl<'a> Run<'a> {
    fn on_threads(&self, threads: usize) -> Result<()> {
        thread::scope(|scope| {
            let (finished, results) = mpsc::channel();
            let started = (0..threads).try_for_each(|_| {
                let finished = finished.clone();
                let builder = thread::Builder::new().stack_size(STACK_BYTES);
                builder.spawn_scoped(scope, move || finished.send(self.work())).map(drop)
            });
            drop(finished);
            self.supervise(&results, started.context("cannot start a thread: lower --threads"))
        })
    }

    /// Waits for the threads, and returns the first error.
    fn supervise(
        &self,
        results: &mpsc::Receiver<Result<()>>,
        mut result: Result<()>,
    ) -> Result<()> {
        let mut synced = Instant::now();
        loop {
            self.failed.store(result.is_err(), SeqCst);
            let event = results.recv_timeout(TICK);
            if self.interrupt.is_pending() {
                self.stop();
            }
            match event {
                Ok(ended) => result = result.and(ended),
                Err(RecvTimeoutError::Timeout) => self.bar.tick(),
                Err(RecvTimeoutError::Disconnected) => return result,
            }
            if synced.elapsed() > SYNC_INTERVAL {
                result = result.and_then(|()| self.folder.sync());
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

    fn work(&self) -> Result<()> {
        let mut fitter = Fitter::default();
        while let Some(Task { demand, sampler, replicate, methods }) = self.next_task() {
            let sampler = sampler.as_ref().as_ref().map_err(|cause| anyhow!("{cause}"))?;
            let data = Replicate::draw(sampler, replicate);
            let fit = |&method: &&'a Method| match data.fit(&method.recipe, &mut fitter) {
                Fit { outcome: Outcome::Failed(failure), .. } if failure.is_fatal => {
                    Err(anyhow!("method \"{}\": {}", method.name, failure.in_full()))
                }
                fit => Ok((method, fit)),
            };
            let fits: Result<Vec<_>> = methods.iter().map(fit).collect();
            // The signal may have killed a worker too, and that is no failure of its method.
            if self.interrupt.is_pending() {
                break;
            }
            self.folder.append(&Line::new(demand.id, demand.cell, replicate, fits?.into_iter()))?;
            self.bar.inc(1);
        }
        Ok(())
    }

    fn next_task(&self) -> Option<Task<'a>> {
        if self.failed.load(SeqCst) {
            return None;
        }
        self.tasks.lock().unwrap_or_else(PoisonError::into_inner).next()
    }
}
