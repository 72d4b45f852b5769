//! Fits whatever a plan asks for, simulated or real, and records it.

mod fitter;
mod interrupt;
mod real;
mod replicates;
#[cfg(test)]
mod tests;

use anyhow::{Context, Result};

use crate::plan::Plan;
use crate::store::Folder;
pub use fitter::Fitter;

/// As much as the main thread has, since some searches recurse.
const STACK_BYTES: usize = 8 << 20;

/// Sets the number of threads for all that follows: fits, summaries and plots. `None` is one for each
/// processor.
pub fn start_threads(threads: Option<usize>) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    pool.stack_size(STACK_BYTES).build_global().context("cannot start a thread: lower --threads")
}

/// Completes the records of `plan` in `folder`. Real data are left to the merge if that is a shard.
pub fn complete(plan: &Plan, folder: &mut Folder, quiet: bool) -> Result<()> {
    replicates::run(&plan.jobs(), folder, quiet)?;
    if folder.shard().is_none() {
        real::run(plan, folder)?;
    }
    Ok(())
}
