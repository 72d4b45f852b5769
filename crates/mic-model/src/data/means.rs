//! The row that a Cox model's risks are relative to, in R.

use super::fit::Fit;
use super::prepared::Data;

impl Data {
    /// For each stratum, the linear predictor of `fit` at the weighted means of its rows' columns, without an offset.
    ///
    /// As in R's `predict.coxph`, a model without strata leaves at 0 a column that holds only 0, 1 or −1, so that a
    /// factor is at its first level.
    pub(crate) fn linear_predictor_at_means(&self, fit: &Fit) -> Vec<f64> {
        let Some(follow_up) = &self.response.follow_up else { return Vec::new() };
        let weight = |row: usize| self.weights.as_ref().map_or(1.0, |weights| weights[row]);
        let strata = follow_up.rows_by_stratum();
        let mut sums = vec![0.0; strata.len()];
        for j in fit.selected() {
            let (scale, beta) = (self.scales[j], fit.slopes[j].unwrap_or_default().beta);
            let values = self.x.column(j).mapv(|value| value * scale.spread + scale.centre);
            let is_code =
                |value: &f64| [-1.0, 0.0, 1.0].iter().any(|code| (value - code).abs() < 1e-12);
            let is_indicator =
                values.iter().all(is_code) && values.iter().any(|value| value.abs() > 0.5);
            if is_indicator && follow_up.strata.is_none() {
                continue;
            }
            for (sum, rows) in sums.iter_mut().zip(&strata) {
                let total: f64 = rows.iter().map(|&row| weight(row)).sum();
                *sum +=
                    beta * rows.iter().map(|&row| weight(row) * values[row]).sum::<f64>() / total;
            }
        }
        sums
    }
}
