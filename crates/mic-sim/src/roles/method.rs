//! The role that fits, and how the built-in methods fill it.

use mic_core::{Ability, Intercept};
use mic_model::{Control, Data, Problem};

use super::Options;
use super::failure::Failure;
use super::fitted::FittedModel;
use crate::event::Notifier;

/// Fits a model to a replicate, or to a real data set.
pub trait Method: Send + Sync {
    /// Fits `problem`, and gives a coefficient for each of its columns. A long loop should call
    /// [`mic_engine::interrupt::check`] now and then, so that a cancelled run need not wait for it.
    fn fit(&self, problem: &Problem, request: &FitRequest) -> Result<FittedModel, Failure>;

    /// Fits a real data set on the standardised scale, and gives the BIC of the refit too.
    ///
    /// By default this hands the columns that are not aliased to [`Self::fit`].
    fn fit_data(
        &self,
        data: &Data,
        control: &Control,
        request: &FitRequest,
    ) -> Result<(FittedModel, Option<f64>), Failure> {
        fit_unaliased(self, data, control, request)
    }

    /// Whether it is tuned on [`Problem::validation`], which is drawn only if so.
    fn needs_validation(&self) -> bool {
        false
    }

    /// Change this whenever the fits change, so that a folder never mixes the old with the new.
    fn version(&self) -> String {
        String::new()
    }

    /// Called when a run ends, to let go of anything that was kept from one fit to the next.
    fn finish(&self) {}
}

/// What a method is told besides the data.
#[non_exhaustive]
pub struct FitRequest<'a> {
    /// The method's options.
    pub options: &'a Options,
    /// The seed of any random numbers that it draws.
    pub seed: u64,
    /// The level of any limits that it gives, such as 0.95.
    pub level: f64,
    pub(crate) notifier: &'a Notifier,
}

impl FitRequest<'_> {
    /// Hands a line to the run's caller, as an [`Event::Output`](crate::Event::Output).
    pub fn print(&self, line: &str) {
        self.notifier.output(line);
    }
}

const ALIASED: &str = "aliased";

/// Has `method` fit the columns of `data` that are not aliased, and puts its answer back in place.
pub fn fit_unaliased(
    method: &(impl Method + ?Sized),
    data: &Data,
    control: &Control,
    request: &FitRequest,
) -> Result<(FittedModel, Option<f64>), Failure> {
    let columns = data.fitted_columns();
    let fit = data.with_problem(control.streams, |problem| method.fit(problem, request))?;
    let mut fit = fit.checked(columns.len())?;
    for (column, _) in &mut fit.slopes {
        *column = columns[*column];
    }
    if columns.len() < data.p() {
        fit.warn(ALIASED);
    }
    fit.check_intercept(needs_intercept(data));
    let bic = data.standardised_bic(&Vec::from_iter(fit.selected().map(|(column, _)| column)));
    Ok((fit, bic))
}

/// Whether the model of `data` has an intercept that need not be 0, as it is for a centred response.
fn needs_intercept(data: &Data) -> bool {
    let has_one = data.intercept() != Intercept::Absent && data.family().has(Ability::Intercept);
    has_one && !(data.is_standardised() && data.family().is_least_squares())
}

impl Method for mic_model::Method {
    fn fit(&self, problem: &Problem, _: &FitRequest) -> Result<FittedModel, Failure> {
        Ok(FittedModel::of(&Self::fit(self, problem.clone())?, problem.selective))
    }

    /// A built-in method is told of the weights, offset and kept terms, and deals with aliasing itself.
    fn fit_data(
        &self,
        data: &Data,
        control: &Control,
        _: &FitRequest,
    ) -> Result<(FittedModel, Option<f64>), Failure> {
        let fit = data.fit(self, control)?;
        let mut model = FittedModel::of(&fit.standardised, control.selective);
        model.warnings = fit.warnings.iter().map(|warning| warning.name.to_owned()).collect();
        if fit.fitted_columns().len() < data.p() {
            model.warn(ALIASED);
        }
        Ok((model, Some(fit.standardised_bic)))
    }

    fn needs_validation(&self) -> bool {
        Self::needs_validation(self)
    }
}
