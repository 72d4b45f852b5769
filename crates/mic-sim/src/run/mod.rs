//! Fits whatever a plan asks for, simulated or real, and records it.

mod check;
mod forecast;
mod guard;
mod jobs;
mod presented;
mod real;
mod replay;
mod replicate;
mod rounds;
mod runner;
mod supervise;
#[cfg(test)]
mod tests;
mod trial;

use mic_engine::interrupt::Interrupt;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Context, Result};
use crate::event::Event;
use crate::plan::{Plan, PlannedMethod};
use crate::store::{Folder, Memory, Store};
use crate::summary::Summary;
pub use forecast::{Forecast, forecast};
pub use guard::is_catching_panics;
pub use replay::{Replay, ReplayChoice, ReplayedFit};

/// Runs `plan` on the threads of `pool`, and returns its summary.
///
/// With a `folder` that was [opened](Folder::open) for the plan, only the fits that it lacks are
/// computed, and each is stored as it ends. Without one, the fits are held in memory. The numbers are
/// the same either way, and with any pool. Several runs may share a pool, and then take turns.
///
/// `on_event` is called on the calling thread. Raising `cancel`, from there or from any other thread,
/// ends the run with [`Error::Cancelled`](crate::Error::Cancelled).
pub fn run(
    plan: &Plan,
    folder: Option<&mut Folder>,
    pool: &ThreadPool,
    cancel: &Interrupt,
    mut on_event: impl FnMut(Event),
) -> Result<Summary> {
    plan.check_programs()?;
    if let Some(folder) = &folder {
        folder.check_open_for(plan)?;
    }
    let memory = Memory::default();
    let store = folder.as_deref().map_or(&memory as &dyn Store, |folder| folder);
    let (summary, data_fits) =
        supervise::supervise(store, pool, cancel, &mut on_event, &|runner| {
            let fitted = rounds::run(plan, runner).and_then(|()| real::run(plan, runner));
            plan.methods().flat_map(PlannedMethod::chain).for_each(|method| method.role.finish());
            let (outline, data_fits) = (plan.outline(), fitted?);
            if store.shard().is_some() {
                return Ok((Summary { outline, parts: Vec::new() }, data_fits));
            }
            Ok((pool.install(|| Summary::of(outline, store, &data_fits, cancel))?, data_fits))
        })?;
    if let Some(folder) = folder.filter(|folder| folder.shard().is_none()) {
        folder.set_data_fits(&data_fits)?;
    }
    Ok(summary)
}

/// A pool of so many `threads`, or of one for each core, with the stacks that a deep search needs.
pub fn thread_pool(threads: Option<usize>) -> Result<ThreadPool> {
    let builder = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0));
    builder
        .stack_size(guard::STACK_BYTES)
        .build()
        .context(|| "cannot start a thread: lower --threads".into())
}
