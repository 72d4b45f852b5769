//! Runs methods so that whatever goes wrong in one fit costs that fit alone.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use serde::{Deserialize, Serialize};

use super::command::Workers;
use super::{Estimate, Problem, Recipe};

/// Why a fit gave no estimate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{cause}")]
pub struct Failure {
    pub cause: String,
    /// The end of what a worker wrote to standard error during the fit.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub stderr: String,
    /// Whether the fault is the installation's and not the fit's. The run then stops, and records
    /// nothing of the replicate.
    #[serde(skip)]
    pub is_fatal: bool,
}

impl Failure {
    /// The cause, above the worker's standard error.
    pub fn in_full(&self) -> String {
        self.stderr.lines().fold(self.cause.clone(), |text, line| format!("{text}\n  {line}"))
    }
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self { cause, stderr: String::new(), is_fatal: false }
    }
}

impl From<mic_core::Error> for Failure {
    fn from(error: mic_core::Error) -> Self {
        error.to_string().into()
    }
}

/// One thread's means of fitting. Dropping it ends the workers that it started.
#[derive(Default)]
pub struct Fitter {
    pub(super) workers: Workers,
}

impl Fitter {
    pub fn fit(&mut self, recipe: &Recipe, problem: &Problem) -> Result<Estimate, Failure> {
        let seed = problem.method_seed(recipe.stream);
        let estimate = catch_quietly(|| recipe.procedure.fit(problem, seed, self))??;
        Ok(estimate.finite()?)
    }
}

thread_local! {
    /// Whether a panic on this thread is about to be recorded, and so need not be printed.
    static CATCHING: Cell<bool> = const { Cell::new(false) };
}

fn catch_quietly<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !CATCHING.get() {
                usual(info);
            }
        }));
    });
    let outer = CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(outer);
    result.map_err(|payload| format!("the method panicked: {}", message(&*payload)))
}

fn message(payload: &(dyn Any + Send)) -> &str {
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}
