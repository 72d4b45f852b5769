//! Estimates the time of a study from a few replicates.

use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::{Duration, Instant};

use mic_engine::interrupt::Interrupt;

use super::guard::STACK_BYTES;
use super::jobs::{Job, jobs};
use super::replicate::DrawnReplicate;
use crate::error::{Context, Result};
use crate::event::Notifier;
use crate::plan::Plan;

/// How long the timing may take. A fit that is still running then is cancelled.
const BUDGET: Duration = Duration::from_secs(5);
/// How many replicates of each cell are timed, if the budget allows.
const ROUNDS: usize = 3;

/// What the simulations would take on one core, without the methods that run a command.
#[non_exhaustive]
pub struct Forecast {
    /// The time of all of them.
    pub seconds: f64,
    /// False if some cells could not be timed, and are taken to be like the others.
    pub has_every_cell: bool,
    /// The number of replicates that were timed. With none, `seconds` is a lower bound.
    pub replicates: usize,
}

/// Times `plan` for five seconds at most. It is `None` if there is nothing to time. No command is run.
pub fn forecast(plan: &Plan) -> Result<Option<Forecast>> {
    let jobs = jobs_to_time(plan);
    let Some(fewest) = jobs.iter().map(Job::replicates).min() else { return Ok(None) };
    let mut cells = vec![Vec::new(); jobs.len()];
    let (cancel, (sender, timings)) = (Interrupt::default(), mpsc::channel());
    let (copy, token) = (plan.clone(), cancel.clone());
    let timer = thread::Builder::new().stack_size(STACK_BYTES);
    timer
        .spawn(move || token.run(|| time_cells(&copy, &sender)))
        .context(|| "cannot start a thread".into())?;
    let started = Instant::now();
    while let Some(Ok((cell, seconds))) =
        BUDGET.checked_sub(started.elapsed()).map(|left| timings.recv_timeout(left))
    {
        cells[cell].push(seconds);
    }
    cancel.raise();
    let timed = Vec::from_iter(cells.iter().filter(|times| !times.is_empty()));
    let total: f64 = timed.iter().map(|times| times.iter().sum::<f64>() / times.len() as f64).sum();
    Ok(Some(Forecast {
        seconds: match timed.len() {
            0 => BUDGET.as_secs_f64() * fewest as f64,
            count => total * cells.len() as f64 / count as f64,
        },
        has_every_cell: timed.len() == cells.len(),
        replicates: timed.iter().map(|times| times.len()).sum(),
    }))
}

fn jobs_to_time(plan: &Plan) -> Vec<Job<'_>> {
    let mut jobs = jobs(plan.cells().map(|(part, cell)| (part, cell, cell.outline.replicates)));
    for job in &mut jobs {
        job.methods.retain(|asked| asked.method.command().is_none());
    }
    jobs.retain(|job| !job.methods.is_empty());
    // A grid runs from its cheap corner to its costly one. By their digests, the first few cells
    // are a fair sample of it.
    jobs.sort_by_key(|job| job.cell.outline.design);
    jobs
}

/// Sends a cell's place and an estimate of its time, for each replicate that is timed.
fn time_cells(plan: &Plan, timings: &Sender<(usize, f64)>) -> Option<()> {
    let jobs = jobs_to_time(plan);
    for number in 0..ROUNDS {
        for (place, job) in jobs.iter().enumerate().filter(|(_, job)| number < job.replicates()) {
            timings.send((place, time(job, number)?)).ok()?;
        }
    }
    Some(())
}

/// The time of the whole cell, if every replicate were like this one.
fn time(job: &Job, number: usize) -> Option<f64> {
    let (started, unheard) = (Instant::now(), Notifier::new(drop));
    let replicate = DrawnReplicate::new(job.cell, number).ok()?;
    let mut seconds = started.elapsed().as_secs_f64() * job.replicates() as f64;
    for asked in &job.methods {
        let started = Instant::now();
        drop(replicate.outcome(asked.method, &unheard));
        seconds += started.elapsed().as_secs_f64() * asked.replicates as f64;
    }
    Some(seconds)
}
