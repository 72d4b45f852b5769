//! The baseline hazards of a saved Cox model, and what its risks are relative to.

use mic_core::Baseline;
use serde::{Deserialize, Serialize};

/// The row whose risk is 1 in a Cox model's predictions.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RelativeTo {
    /// Every column is 0.
    #[default]
    Zeros,
    /// The columns are at their means in the rows that were fitted, as in R's `predict.coxph`: with strata, those of
    /// the row's stratum, and without, a factor or an indicator stays at 0.
    Means,
}

mic_engine::named!(RelativeTo, "relative_to", { Zeros => "zeros", Means => "means" });

/// What a saved model knows of one stratum.
#[derive(Debug, Clone)]
pub struct Stratum {
    pub baseline: Baseline,
    /// The linear predictor at the [means](RelativeTo::Means), which a model of version 0.2.0 lacks.
    pub at_means: Option<f64>,
}

/// The baseline hazard of one stratum.
#[derive(Debug, Clone, Deserialize, Serialize)]
pub struct StoredBaseline {
    /// For each column of the strata, the place of its level.
    pub levels: Vec<usize>,
    /// The linear predictor whose hazard this is.
    at: f64,
    at_means: Option<f64>,
    end: f64,
    time: Vec<f64>,
    cumulative_hazard: Vec<f64>,
}

impl StoredBaseline {
    pub fn of(baseline: &Baseline, levels: &[usize], at_means: f64) -> Self {
        let (time, cumulative_hazard) = (baseline.times.clone(), baseline.hazards.clone());
        Self {
            levels: levels.to_vec(),
            at: baseline.centre,
            at_means: Some(at_means),
            end: baseline.end,
            time,
            cumulative_hazard,
        }
    }

    /// The stratum, or `None` unless its baseline is a cumulative hazard.
    pub fn stratum(&self) -> Option<Stratum> {
        let (times, hazards) = (self.time.clone(), self.cumulative_hazard.clone());
        let is_valid = times.len() == hazards.len() && times.is_sorted() && hazards.is_sorted();
        let is_valid = is_valid && hazards.first().is_none_or(|&first| first >= 0.0);
        let baseline = Baseline { stratum: 0, centre: self.at, times, hazards, end: self.end };
        is_valid.then_some(Stratum { baseline, at_means: self.at_means })
    }
}
