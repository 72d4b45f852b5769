//! Estimates the time of a study from a few replicates of its built-in methods.

use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::demand::{Demand, Wanted, demands};
use super::fitter::{Fitter, STACK_BYTES};
use crate::plan::Procedure;
use crate::plan::types::Job;
use crate::simulate::{Replicate, Sampler};

/// How long the timing may take. A fit that is still running then is abandoned.
const BUDGET: Duration = Duration::from_secs(5);
/// How many replicates of each cell are timed, if the budget allows.
const ROUNDS: usize = 3;

/// What the simulations of the built-in methods would take on one core.
pub struct Forecast {
    pub seconds: f64,
    /// False if some cells could not be timed, and are taken to be like the others.
    pub has_every_cell: bool,
    /// The number of replicates that were timed. With none, `seconds` is a lower bound.
    pub replicates: usize,
}

/// `None` if no built-in method is simulated. No worker is started.
pub fn forecast(mut jobs: Vec<Job>) -> Result<Option<Forecast>> {
    for job in &mut jobs {
        let is_built_in = |procedure: &Procedure| matches!(procedure, Procedure::BuiltIn { .. });
        job.methods.retain(|method| method.recipe.chain().all(is_built_in));
    }
    jobs.retain(|job| !job.methods.is_empty());
    let Some(fewest) = jobs.iter().map(|job| job.replicates).min() else { return Ok(None) };
    let mut cells = vec![Vec::new(); demands(&jobs, |id| id).len()];
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_BYTES).build();
    let (pool, (sender, timings)) = (pool.context("cannot start a thread")?, mpsc::channel());
    pool.spawn(move || time_cells(&jobs, &sender));
    let started = Instant::now();
    while let Some(Ok((cell, seconds))) =
        BUDGET.checked_sub(started.elapsed()).map(|left| timings.recv_timeout(left))
    {
        cells[cell].push(seconds);
    }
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

/// Sends a cell's place and an estimate of its time, for each replicate that is timed.
fn time_cells(jobs: &[Job], timings: &Sender<(usize, f64)>) {
    let mut demands = demands(jobs, |id| id);
    // A grid runs from its cheap corner to its costly one. By their digests, the first few cells
    // are a fair sample of it.
    demands.sort_by_key(|demand| demand.id);
    for replicate in 0..ROUNDS {
        for (place, demand) in demands.iter().enumerate() {
            let sent = time(demand, replicate).map(|seconds| timings.send((place, seconds)));
            if let Some(Err(_)) = sent {
                return;
            }
        }
    }
}

/// The time of the whole cell, if every replicate were like this one.
fn time(demand: &Demand, replicate: usize) -> Option<f64> {
    let most = demand.methods.iter().map(|wanted| wanted.replicates).max()?;
    let sampler = (replicate < most).then(|| Sampler::new(&demand.cell.design))?.ok()?;
    let started = Instant::now();
    let data = Replicate::draw(&sampler, replicate);
    let draws = started.elapsed().as_secs_f64() * most as f64;
    let fits = |wanted: &Wanted| {
        let started = Instant::now();
        Fitter::default().fit_replicate(&wanted.method.recipe, &data);
        started.elapsed().as_secs_f64() * wanted.replicates as f64
    };
    Some(draws + demand.methods.iter().map(fits).sum::<f64>())
}
