//! What a criterion must allow for when a row carries less than a row's information.
//!
//! Overdispersion divides the deviance by the full model's Pearson dispersion. Clusters and sampling weights
//! multiply each column's price by its design effect (compare Lumley and Scott 2015).

use crate::checked::CheckedSample;
use crate::dependence::Dependence;
use crate::error::{Error, Result};
use crate::glm::{Maximum, maximise};
use crate::math::Square;
use crate::math::square::product;
use crate::math::vector::inner;
use crate::rank::Basis;
use crate::residuals::Residuals;
use crate::sandwich::{Leverage, Sandwich};
use crate::term_effects::{TermColumns, covariance_of, pool};
use crate::warning::Warning;

/// No term is free, however small its robust variance.
const LEAST_EFFECT: f64 = 1e-6;

/// A dispersion under this share of a row's usual deviance is rounding error.
const LEAST_DISPERSION: f64 = 1e-10;

/// A separated fit whose deviance is under this share of one row's has separated every row.
const NO_RESIDUALS: f64 = 1e-3;

/// The design effects of a sample's columns.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct DesignEffects {
    /// For each column, its robust variance over its model variance; 1 unless the data are robust.
    pub by_column: Vec<f64>,
    /// What to know of them.
    pub warning: Option<Warning>,
}

impl DesignEffects {
    /// From the fit of all these `columns`. A quasi family's dispersion goes into the data's loss.
    ///
    /// # Errors
    /// If they are needed, and that fit leaves no residuals to estimate them from.
    pub fn estimate(data: &mut CheckedSample, columns: &[usize]) -> Result<Self> {
        Self::pooled(data, columns, &[])
    }

    /// As [`Self::estimate`], where the columns of each of the `terms` share one effect.
    ///
    /// # Errors
    /// As [`Self::estimate`].
    pub fn pooled(
        data: &mut CheckedSample,
        columns: &[usize],
        terms: &[TermColumns],
    ) -> Result<Self> {
        let mut effects = Self { by_column: vec![1.0; data.x.width()], warning: None };
        if !data.is_robust() && !data.family().is_quasi() {
            return Ok(effects);
        }
        let basis = Basis::of(&data.identified(), columns);
        let rank = basis.kept.len();
        if rank as f64 >= data.units.repeated_rows() && (rank >= data.n || data.family().is_quasi())
        {
            return Err(Error::Unsupported(
                "a dispersion or a design effect comes from the fit of every term, which needs more rows \
                 than coefficients; offer fewer terms, or cross-validate a penalised method",
            ));
        }
        let Maximum { beta, inverse, deviance, warning, sandwich, .. } =
            maximise(data, &basis, Leverage::Jackknife);
        if warning.is_some() && deviance < NO_RESIDUALS * data.loss().unit() {
            return Err(Error::Unsupported(
                "a dispersion or a design effect comes from the fit of every term, which separates the \
                 responses; offer fewer terms, or cross-validate a penalised method",
            ));
        }
        let (family, mut dispersion) = (data.family(), 1.0);
        if family.has_scale() || family.is_quasi() {
            let pearson = Residuals::at(data, &basis.kept, &beta).dispersion(data, rank);
            dispersion = pearson.unwrap_or(1.0);
        }
        if family.is_quasi() {
            dispersion = dispersion.max(LEAST_DISPERSION * data.loss().unit());
            data.dispersion = dispersion;
        }
        let Some(Sandwich { covariance, rests_on_one }) =
            sandwich.filter(|_| !data.loss().is_perfect(deviance))
        else {
            return Ok(effects);
        };
        effects.warning = rests_on_one.then_some(Warning::LoneCluster);
        // Rows that are separated or on a boundary have no residuals, and would make their terms look precise.
        let least = if warning.is_none() { LEAST_EFFECT } else { 1.0 };
        let ratios: Vec<_> = if rank == columns.len() {
            let mut ratios =
                Vec::from_iter((0..rank).map(|k| covariance[(k, k)] / inverse[(k, k)]));
            pool(&mut ratios, columns, terms, [&covariance, &inverse]);
            ratios
        } else {
            let variance = |of: &Square, contrast: &[f64]| inner(contrast, &product(of, contrast));
            let contrasts = Dependence::of(data, columns).contrasts(columns, &basis.kept);
            let ratio = |c: &Vec<f64>| variance(&covariance, c) / variance(&inverse, c);
            let mut ratios = Vec::from_iter(contrasts.iter().map(ratio));
            if !terms.is_empty() {
                let both = [&covariance, &inverse].map(|of| covariance_of(&contrasts, of));
                pool(&mut ratios, columns, terms, both.each_ref());
            }
            ratios
        };
        for (&j, ratio) in columns.iter().zip(ratios).filter(|(_, ratio)| ratio.is_finite()) {
            effects.by_column[j] = (ratio / dispersion).max(least);
        }
        Ok(effects)
    }
}
