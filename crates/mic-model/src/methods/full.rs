//! Maximum likelihood on every column.

use mic_core::{Error, Result};

use super::kind::Kind;
use crate::estimate::{Estimate, Tests};
use crate::problem::Problem;
use crate::request::INTERCEPT;
use crate::settings::Settings;

pub static KIND: Kind =
    Kind { needs_full_rank: true, settings: &[&[INTERCEPT]], ..Kind::new("full", "Full", fit) };

fn fit(_: &Settings, problem: &Problem) -> Result<Estimate> {
    // A simulation may ask what such a fit does. A person would be misled by it.
    if problem.report_context.is_some()
        && problem.p() >= problem.units()?.observations() + usize::from(!problem.has_intercept())
    {
        return Err(Error::Unsupported(
            "it has more coefficients than there are rows; take it out of the methods",
        ));
    }
    maximum_likelihood(problem, 0..problem.p())
}

/// The fit of columns that were not chosen from the data.
pub(super) fn maximum_likelihood(
    problem: &Problem,
    columns: impl IntoIterator<Item = usize>,
) -> Result<Estimate> {
    let fit = problem.refit(columns)?;
    let mut estimate = Estimate::of(&fit, problem.has_intercept());
    estimate.annotate(fit.inference(), |coefficient| &mut coefficient.wald);
    estimate.tests = Tests::Wald;
    estimate.report.covariance = problem.report_context.as_ref().and_then(|_| fit.covariance());
    Ok(estimate)
}
