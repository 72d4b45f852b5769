//! Fits each method to each real data set.

use std::sync::{Mutex, PoisonError};

use mic_engine::interrupt;
use mic_model::Control;

use super::guard::guarded;
use super::runner::Runner;
use crate::error::{Result, bail};
use crate::event::Notifier;
use crate::plan::{Plan, PlannedMethod, RealData};
use crate::roles::{Failure, FailureKind, FittedModel};
use crate::store::{DataFits, DataOutcome};

/// They are few, and so are fitted again in every run. A shard leaves them to the merge.
pub fn run(plan: &Plan, runner: &Runner) -> Result<DataFits> {
    let pairs = plan.parts.iter().filter(|_| runner.store.shard().is_none()).flat_map(|part| {
        part.data.iter().flat_map(|set| part.methods.iter().map(move |method| (set, method)))
    });
    let fits = Mutex::new(DataFits::new());
    runner.share_out(pairs, |(set, method)| {
        let result = fit(method, set, &runner.notifier);
        interrupt::check();
        let outcome = match result {
            Ok((estimate, bic)) => {
                DataOutcome::Fitted { estimate, bic: bic.filter(|bic| bic.is_finite()) }
            }
            Err(failure) if failure.kind == FailureKind::Setup => {
                bail!("method \"{}\": {}", method.outline.name, failure.in_full())
            }
            Err(failure) => DataOutcome::Failed(failure),
        };
        fits.lock().unwrap_or_else(PoisonError::into_inner).insert(set.fit_id(method), outcome);
        Ok(())
    })?;
    Ok(fits.into_inner().unwrap_or_else(PoisonError::into_inner))
}

/// The fit on the standardised scale, and the BIC of its refit.
fn fit(
    method: &PlannedMethod,
    set: &RealData,
    notifier: &Notifier,
) -> Result<(FittedModel, Option<f64>), Failure> {
    let (data, mut control) = (&set.data, Control::default());
    (control.streams, control.selective) = (set.streams(method), method.selective());
    if let Some(start) = &method.start {
        let (model, _) = fit(start, set, notifier).map_err(Failure::of_start)?;
        control.start = Some(model.model(data.family(), data.p()));
    }
    let request = method.request(set.seed, notifier);
    let (model, bic) = guarded("the method", || method.role.fit_data(data, &control, &request))?;
    Ok((model.finite()?, bic))
}
