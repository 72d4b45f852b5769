//! Whether a smaller λ could still be chosen.

use std::cell::OnceCell;

use mic_engine::math::vector::{dot, inner};
use mic_engine::math::{Square, Vector};
use mic_engine::{Ability, CheckedSample, Sample, refit};

use super::curve::Curve;
use super::path::Path;
use super::point::Point;
use super::scaling::model_columns;

/// A fit is as good as the unpenalised one when their deviances differ by this much of one row's.
const NEGLIGIBLE: f64 = 0.5;

/// A fit interpolates when its deviance is under this share of the least held-out one.
const INTERPOLATING: f64 = 0.01;

/// Judges the end of a path, and keeps what that took.
#[derive(Debug)]
pub struct Ending<'a, 's> {
    data: &'a CheckedSample,
    sample: &'a Sample<'s>,
    /// The deviance of the ML fit of every column.
    least: OnceCell<f64>,
    /// A step of the path, and its [`decisive_rise`].
    decisive: Option<(usize, f64)>,
}

impl<'a, 's> Ending<'a, 's> {
    pub fn new(data: &'a CheckedSample, sample: &'a Sample<'s>) -> Self {
        Self { data, sample, least: OnceCell::new(), decisive: None }
    }

    /// Whether a smaller λ has nothing to add, as the last fit is already the unpenalised one or interpolates.
    pub fn is_complete(&self, curve: &Curve) -> bool {
        let (data, response) = (self.data, &self.data.response);
        let within = if data.family().is_quasi() { 0.0 } else { response.deviance_within_rows() };
        let deviance = curve.deviances[curve.last()];
        if data.p() + 1 < data.n {
            let least = *self
                .least
                .get_or_init(|| refit(data, self.sample, &model_columns(data)).deviance());
            // A partial likelihood's deviance grows with the risk sets, and is no measure of the noise.
            let is_by_rows = data.family().has(Ability::SeparateRows);
            let noise = if is_by_rows { least + within } else { response.total_weight };
            return deviance - least <= NEGLIGIBLE * noise / data.units.observations() as f64;
        }
        let held_out = curve.scores[curve.best()] * response.total_weight;
        (curve.validation.is_some() || curve.validation_rows.is_some())
            && deviance + within < INTERPOLATING * held_out
    }

    /// Whether the held-out deviance has risen so far that it will not come back to its least.
    ///
    /// A rise alone does not show that. Columns that matter only together can enter after many that are noise, and
    /// then make up for them.
    pub fn is_overfitted(&mut self, curve: &Curve, path: &Path) -> bool {
        let (data, best) = (self.data, curve.best());
        let Some(validation) = curve.validation.as_ref().filter(|_| curve.has_turned(data)) else {
            return false;
        };
        let rows = data.response.weights.iter().filter(|&&weight| weight > 0.0).count();
        let rows = rows.min(data.n);
        if data.p() + 1 >= rows {
            let most = (rows as f64 / libm::log(rows as f64)) as usize;
            return curve.rise() > 2.0 * validation.standard_error[best]
                && path.size(curve.last()) > most.max(2 * path.size(best));
        }
        let known = self.decisive.filter(|(step, _)| *step == best);
        let (_, decisive) = *self
            .decisive
            .insert(known.unwrap_or_else(|| (best, decisive_rise(data, rows, path, best))));
        curve.rise() * data.response.total_weight > decisive
    }
}

/// The rise in the deviance of so many `rows` after which no later fit should beat the one at `step`.
///
/// The score statistic S is what all r columns together would gain. It leaves a dispersion φ, where the fit's own
/// is φ′. By Mallows's estimate, a fit of k coefficients then predicts worse than the true model by
/// S + 2·k·φ′ − r·φ, to which twice its standard error is added. A later fit can gain no more than that, and keeps
/// the share φ/φ′ of any rise.
fn decisive_rise(data: &CheckedSample, rows: usize, path: &Path, step: usize) -> f64 {
    let (point, columns) = (Point::of_model(data, &path.reached(step)), model_columns(data));
    let Point { residuals, variances, .. } = &point;

    let [mut score, mut change] = [columns.len(); 2].map(Vector::zeros);
    let mut inverse = Square::default();
    data.x.project(&columns, residuals, &mut score);
    point.curvature(data).information(&data.response, (&data.x, &columns), &mut inverse);
    inverse.invert();
    inverse.multiply(&score, &mut change);
    let statistic = inner(&score, &change);

    let rank = (0..columns.len()).filter(|&j| inverse[(j, j)] > 0.0).count() as f64;
    let (n, size) = (rows as f64, (path.size(step) + columns.len() - data.p()) as f64);
    let dispersion = dot(residuals, residuals) / variances.iter().sum::<f64>();
    let left = (n * dispersion - statistic).max(0.0) / (n - rank);
    let variance = 2.0 * (rank - size).max(0.0) * (n - size) / (n - rank);
    let excess = statistic + 2.0 * size * dispersion + left * (2.0 * variance.sqrt() - rank);
    excess * (dispersion / left).max(1.0)
}
