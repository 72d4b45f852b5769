//! The covariance of a fit's coefficients, in the data's own units.

use std::ops::Range;

use mic_core::Wald;
use ndarray::Array2;

use super::fit::Fit;
use super::prepared::Data;
use crate::INTERCEPT;

impl Data {
    /// Each coefficient that has a standard error, by name.
    pub(crate) fn wald_tests(&self, fit: &Fit) -> Vec<(&str, Wald)> {
        let slopes = self.names().iter().zip(&fit.slopes);
        let slopes = slopes.filter_map(|(name, slope)| Some((name.as_str(), (*slope)?.wald?)));
        fit.intercept.wald.map(|wald| (INTERCEPT, wald)).into_iter().chain(slopes).collect()
    }

    /// The covariance of [`Self::wald_tests`], in their order. Each is a combination cᵀb of the
    /// standardised coefficients b, so two of them have the covariance c₁ᵀVc₂.
    pub(crate) fn covariance(&self, fit: &Fit) -> Option<Array2<f64>> {
        let standardised = fit.standardised.report.covariance.as_ref()?;
        let columns = fit.fitted_columns().into_iter().zip(1..);
        let tested: Vec<_> = columns
            .filter(|&(j, _)| fit.slopes[j].is_some_and(|slope| slope.wald.is_some()))
            .collect();
        let layout = self.layout();
        // An intercept takes up the centres of its own linear predictor's columns.
        let shifts = |part: Range<usize>| {
            let in_part = tested.iter().filter(move |(j, _)| part.contains(j));
            in_part.map(|&(j, at)| (at, -self.scales[j].centre * self.unit(j)))
        };
        let intercept = fit.intercept.wald.map(|_| {
            [(0, self.response_scale.spread)]
                .into_iter()
                .chain(shifts(layout.first().slopes))
                .collect()
        });
        let slopes = tested.iter().map(|&(j, at)| {
            let predictor = layout.further().find(|predictor| predictor.intercept == Some(j));
            let after = predictor.map_or(0..0, |predictor| predictor.slopes);
            [(at, self.unit(j))].into_iter().chain(shifts(after)).collect()
        });
        let combinations: Vec<Vec<(usize, f64)>> = intercept.into_iter().chain(slopes).collect();
        Some(Array2::from_shape_fn([combinations.len(); 2], |(a, b)| {
            let row = |&(i, c): &(usize, f64)| {
                combinations[b].iter().map(|&(j, d)| c * standardised[[i, j]] * d).sum::<f64>()
            };
            combinations[a].iter().map(row).sum()
        }))
    }
}
