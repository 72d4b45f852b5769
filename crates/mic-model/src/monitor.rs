//! Progress and cancellation.

use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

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

/// Unwinds from the middle of a solver, which therefore needs no way out of its own.
struct Cancellation;

impl Monitor {
    /// Calls `listener` with each report.
    pub fn new(listener: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Arc::new(listener))
    }

    /// Reports progress. It must be called within [`cancellable`].
    pub(crate) fn report(&self, progress: Progress) {
        if self.0(progress).is_break() {
            panic::resume_unwind(Box::new(Cancellation));
        }
    }
}

/// Runs `work`, which a monitor may cut short.
pub(crate) fn cancellable<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        if payload.is::<Cancellation>() {
            Err(Error::Cancelled)
        } else {
            panic::resume_unwind(payload)
        }
    })
}
