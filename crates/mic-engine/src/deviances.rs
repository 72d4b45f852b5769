//! The deviance of fitted models on other rows.

use crate::error::{Result, require_length};
use crate::family::Family;
use crate::math::Vector;
use crate::model::Model;
use crate::response::Response;
use crate::sample::{Sample, check_predictors};

/// The deviance of each of `models` on `sample`, with each η held to `range`, and the sample's total weight.
/// Unlike a fit, it takes a single row or a constant response.
///
/// # Errors
/// For values that are not finite or not possible, or lengths that differ.
pub fn deviances<'m>(
    family: Family,
    sample: &Sample<'_>,
    models: impl IntoIterator<Item = &'m Model>,
    range: (f64, f64),
) -> Result<(Vec<f64>, f64)> {
    let response = Response::new(family, sample)?;
    check_predictors(sample.x)?;
    let used = Vec::from_iter((0..sample.y.len()).filter(|&row| response.weights[row] > 0.0));
    let mut eta = Vector::zeros(sample.y.len());
    let deviance = |model: &Model| {
        let (beta, mut support) = (model.coefficients(), model.support());
        let first = model.layout().first();
        support.retain(|j| first.slopes.contains(j));
        require_length("a row of x", sample.x.ncols(), beta.len())?;
        for &row in &used {
            let x = sample.x.row(row);
            let slopes: f64 = support.iter().map(|&j| x[j] * beta[j]).sum();
            eta[row] = (response.offset[row] + model.intercept() + slopes).clamp(range.0, range.1);
        }
        Ok(response.joint_deviance(&eta, &model.further(sample.x)?))
    };
    Ok((models.into_iter().map(deviance).collect::<Result<_>>()?, response.total_weight))
}
