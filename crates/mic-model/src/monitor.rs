//! Progress, and how a fit is cancelled: by the caller's [`Interrupt`] token, or by its [`Monitor`].

use std::ops::ControlFlow;
use std::panic;
use std::sync::Arc;

use mic_engine::interrupt::{self, Interrupt};
use rayon::prelude::*;

use crate::error::{Error, Result};

/// How far a long task has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, such as `Best subset`.
    pub task: &'static str,
    /// What is counted, such as `nodes`.
    pub unit: &'static str,
    /// How many are done.
    pub done: u64,
    /// The most that there will be.
    pub most: u64,
}

impl Progress {
    /// The task of the selective intervals, which a fit can do without.
    pub const SELECTIVE: &str = "Selective intervals";
}

/// Hears of progress, from any thread, and cancels the fit by answering `Break`.
#[derive(Clone)]
pub struct Monitor(Arc<dyn Fn(Progress) -> ControlFlow<()> + Send + Sync>);

impl Monitor {
    /// Calls `listener` with each report.
    pub fn new(listener: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Arc::new(listener))
    }
}

/// Tells any `monitor` of `progress`, and unwinds to [`cancellable`] if the fit is cancelled in either way.
pub(crate) fn report(monitor: Option<&Monitor>, progress: Progress) {
    interrupt::check();
    if monitor.is_some_and(|monitor| monitor.0(progress).is_break()) {
        // This unwinds as `check` does. The caller's token is not raised, as other fits may share it.
        panic::resume_unwind(Box::new(Interrupt::default()));
    }
}

/// Runs `work` under this thread's token, and gives [`Error::Cancelled`] if it is cut short.
pub(crate) fn cancellable<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = Interrupt::current().run(|| {
        interrupt::check();
        work()
    });
    outcome.unwrap_or(Err(Error::Cancelled))
}

/// Maps `work` over `0..count` in parallel, and unwinds to [`cancellable`] if any item is cancelled.
///
/// Each item runs under the caller's token, since the thread that takes it may be waiting inside another fit,
/// under that fit's token.
pub(crate) fn parallel_map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let token = Interrupt::current();
    let items = (0..count).into_par_iter().map(|index| token.run(|| work(index)));
    let results: Option<Vec<T>> = items.collect();
    results.unwrap_or_else(|| panic::resume_unwind(Box::new(token)))
}
