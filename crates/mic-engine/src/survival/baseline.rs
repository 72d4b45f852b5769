//! The baseline hazard of a Cox model.

use std::collections::BTreeMap;

use super::hazards::Hazards;
use super::risk_sets::RiskSets;
use crate::math::vector::dot;

/// One stratum's cumulative hazard, as R's `survfit` estimates it: Breslow's estimate, with the model's ties.
#[derive(Debug, Clone, PartialEq)]
pub struct Baseline {
    /// The stratum's label.
    pub stratum: usize,
    /// The η whose hazard this is.
    pub centre: f64,
    /// The event times, in order.
    pub times: Vec<f64>,
    /// The cumulative hazard from each of them on.
    pub hazards: Vec<f64>,
    /// The last time at which any row was followed.
    pub end: f64,
}

impl Baseline {
    pub(crate) fn estimate(
        at_risk: &RiskSets,
        times: &[f64],
        weights: &[f64],
        eta: &[f64],
    ) -> Vec<Self> {
        let (mut hazards, mut all) = (Hazards::default(), BTreeMap::new());
        hazards.evaluate(at_risk, eta, weights);
        hazards.residuals(at_risk, weights, &mut vec![0.0; eta.len()]);
        let centre = centre(eta, weights);
        let end = f64::NEG_INFINITY;
        let empty = |stratum| Self { stratum, centre, times: Vec::new(), hazards: Vec::new(), end };
        for (row, &stratum) in
            at_risk.follow_up.strata.iter().enumerate().filter(|(row, _)| weights[*row] > 0.0)
        {
            let baseline = all.entry(stratum).or_insert_with(|| empty(stratum));
            baseline.end = baseline.end.max(times[row]);
        }
        for (k, set) in at_risk.sets.iter().enumerate().rev() {
            let baseline = all.entry(set.stratum).or_insert_with(|| empty(set.stratum));
            let log_rise = libm::log(hazards.rise(at_risk, k)) + centre - hazards.shift(at_risk, k);
            let before = baseline.hazards.last().unwrap_or(&0.0);
            baseline.hazards.push((before + libm::exp(log_rise)).min(f64::MAX));
            baseline.times.push(set.time);
        }
        all.into_values().collect()
    }

    /// The probability that a row with this `eta` has no event up to `time`. Past the [`end`](Self::end) the
    /// data say nothing.
    pub fn survival(&self, eta: f64, time: f64) -> Option<f64> {
        let last = self.times.partition_point(|&event| event <= time).checked_sub(1);
        let hazard = last
            .and_then(|k| self.hazards.get(k))
            .map_or(0.0, |&hazard| libm::exp(libm::log(hazard) + eta - self.centre));
        (time <= self.end).then(|| libm::exp(-hazard))
    }
}

/// The mean η or, if outliers have taken that so far from the other rows that its hazard could overflow, the median.
fn centre(eta: &[f64], weights: &[f64]) -> f64 {
    let mean = dot(eta, weights) / weights.iter().sum::<f64>();
    let mut used =
        Vec::from_iter(eta.iter().zip(weights).filter(|(_, w)| **w > 0.0).map(|(eta, _)| *eta));
    used.sort_by(f64::total_cmp);
    used.get(used.len() / 2).copied().filter(|median| (median - mean).abs() > 100.0).unwrap_or(mean)
}
