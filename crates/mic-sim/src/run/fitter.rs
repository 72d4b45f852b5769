//! Runs methods so that whatever goes wrong in one fit costs that fit alone.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use mic_core::{Estimator, Family, Fitted, Glm, Model, Sample};
use mic_model::{Control, Problem};

use crate::plan::{Command, DataSet, Procedure, Recipe};
use crate::record::{DataOutcome, Estimate, Failure, Outcome, Record};
use crate::simulate::{Drawn, Replicate};
use crate::workers::{Stopwatch, Workers};

/// For a thread that fits: as much as the main thread has, since some searches recurse.
pub const STACK_BYTES: usize = 8 << 20;

/// One thread's means of fitting. Dropping it ends the workers that it started.
#[derive(Default)]
pub struct Fitter {
    workers: Workers,
}

impl Fitter {
    /// Fits and scores one replicate.
    pub fn fit_replicate(&mut self, recipe: &Recipe, replicate: &Replicate) -> Record {
        let started = Stopwatch::start();
        let estimate = replicate.problem(recipe).and_then(|p| self.fit(recipe, p, replicate.seed));
        let seconds = started.elapsed().as_nanos() as f64 / 1e9;
        let outcome = estimate.and_then(|mut estimate| {
            replicate
                .zero_intercept()
                .into_iter()
                .for_each(|column| estimate.separate_zero_intercept(column));
            estimate.compact(recipe.selective().is_some());
            let scores = replicate.score(&estimate, recipe, full_fit)?;
            Ok(Outcome::Fitted { estimate, scores })
        });
        Record { outcome: outcome.unwrap_or_else(Outcome::Failed), seconds }
    }

    /// Fits simulated data, whose own seed is `seed`.
    pub(super) fn fit(
        &mut self,
        recipe: &Recipe,
        mut problem: Problem,
        seed: u64,
    ) -> Result<Estimate, Failure> {
        problem.streams = recipe.streams(seed);
        guarded(|| match recipe.procedure() {
            Procedure::BuiltIn { method, start } => {
                if let Some(start) = start {
                    let fitted =
                        self.fit(start, problem.clone(), seed).map_err(Failure::of_start)?;
                    problem.start = Some(fitted.model(problem.family, problem.x.ncols()));
                }
                problem.selective = recipe.selective();
                Ok(Estimate::of(&method.fit(problem)?, recipe.selective()))
            }
            Procedure::Command(command) => {
                self.workers.fit(command, &problem, problem.streams.seed())
            }
        })
    }

    /// Fits a real data set. The estimate is on the standardised scale.
    pub fn fit_data(&mut self, recipe: &Recipe, set: &DataSet) -> DataOutcome {
        let (data, mut bic) = (&set.data, None);
        let estimate = guarded(|| {
            let (mut estimate, fitted) = match recipe.procedure() {
                Procedure::BuiltIn { method, start } => {
                    let mut control = Control::default();
                    control.streams = set.streams(recipe);
                    control.selective = recipe.selective();
                    control.start = match start.as_ref().map(|start| self.fit_data(start, set)) {
                        Some(DataOutcome::Failed(failure)) => return Err(failure.of_start()),
                        Some(DataOutcome::Fitted { estimate, .. }) => {
                            Some(estimate.model(data.family(), data.p()))
                        }
                        None => None,
                    };
                    let fit = data.fit(method, &control)?;
                    bic = Some(fit.standardised_bic);
                    let warnings = fit.warnings.iter().map(|own| own.name.to_owned()).collect();
                    (
                        Estimate {
                            warnings,
                            ..Estimate::of(&fit.standardised, recipe.selective())
                        },
                        fit.fitted_columns().len(),
                    )
                }
                Procedure::Command(command) => {
                    let estimate = self.ask_worker(command, recipe, set)?;
                    bic =
                        data.standardised_bic(&Vec::from_iter(estimate.selected().map(|(j, _)| j)));
                    (estimate, data.fitted_columns().len())
                }
            };
            if fitted < data.p() && !estimate.warnings.iter().any(|tag| tag == ALIASED) {
                estimate.warnings.push(ALIASED.to_owned());
            }
            Ok(estimate)
        });
        let bic = bic.filter(|bic| bic.is_finite());
        estimate.map_or_else(DataOutcome::Failed, |estimate| DataOutcome::Fitted { estimate, bic })
    }

    /// A worker gets the columns that a built-in method would, and its answer is put back in place.
    fn ask_worker(
        &mut self,
        command: &Command,
        recipe: &Recipe,
        set: &DataSet,
    ) -> Result<Estimate, Failure> {
        let seed = set.own_streams(recipe).seed();
        let ask = |problem: &Problem| self.workers.fit(command, problem, seed);
        let mut estimate = set.data.with_problem(set.streams(recipe), ask)?;
        estimate
            .slopes
            .iter_mut()
            .for_each(|(column, _)| *column = set.data.fitted_columns()[*column]);
        Ok(estimate)
    }
}

const ALIASED: &str = "aliased";

/// The unweighted fit that `MRME` compares each method's with.
fn full_fit(family: Family, rows: &Drawn, has_intercept: bool) -> Option<Model> {
    let x = rows.design();
    if x.ncols() + usize::from(has_intercept) >= x.nrows() {
        return None;
    }
    let sample =
        rows.status.as_deref().into_iter().fold(Sample::new(x, rows.y.view()), Sample::status);
    let fit = Glm::new(family).intercept(has_intercept).fit_sample(&sample);
    Some(fit.ok()?.model().clone())
}

/// Makes a failure of a panic, and of a coefficient that is not finite.
pub(super) fn guarded(
    fit: impl FnOnce() -> Result<Estimate, Failure>,
) -> Result<Estimate, Failure> {
    Ok(catch_quietly(fit)??.finite()?)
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
