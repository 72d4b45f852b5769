//! Fits whatever a plan asks for, simulated or real, and records it.

mod demand;
mod fitter;
mod forecast;
mod interrupt;
mod real;
mod replicates;
mod rounds;
#[cfg(test)]
mod tests;
mod trial;

use std::num::NonZeroUsize;

use anyhow::{Context, Result};

use crate::config::limits;
use crate::plan::Plan;
use crate::store::Folder;
pub use fitter::Fitter;
use fitter::STACK_BYTES;
pub use forecast::{Forecast, forecast};

/// Reads the value of `--threads`.
pub fn parse_threads(text: &str) -> Result<usize, String> {
    let count: NonZeroUsize = text.parse().map_err(|_| "give a whole number of 1 or more")?;
    limits::THREADS.check(count.get()).map(|()| count.get())
}

/// Sets the number of threads for all that follows: fits, summaries and plots. `None` is one for each
/// processor.
pub fn start_threads(threads: Option<usize>) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    pool.stack_size(STACK_BYTES).build_global().context("cannot start a thread: lower --threads")
}

/// Completes the records of `plan` in `folder`. Real data are left to the merge if that is a shard.
pub fn complete(plan: &Plan, folder: &mut Folder, quiet: bool) -> Result<()> {
    rounds::in_rounds(plan, folder, |jobs| replicates::run(jobs, folder, quiet))?;
    if folder.shard().is_none() {
        real::run(plan, folder)?;
    }
    Ok(())
}
