//! The baseline hazards of a saved Cox model.

use mic_core::Baseline;
use serde::{Deserialize, Serialize};

/// The baseline hazard of one stratum.
#[derive(Debug, Clone, Deserialize, Serialize)]
pub struct StoredBaseline {
    /// For each column of the strata, the place of its level.
    pub levels: Vec<usize>,
    /// The linear predictor whose hazard this is.
    at: f64,
    end: f64,
    time: Vec<f64>,
    cumulative_hazard: Vec<f64>,
}

impl StoredBaseline {
    pub fn of(baseline: &Baseline, levels: &[usize]) -> Self {
        let (time, cumulative_hazard) = (baseline.times.clone(), baseline.hazards.clone());
        Self {
            levels: levels.to_vec(),
            at: baseline.centre,
            end: baseline.end,
            time,
            cumulative_hazard,
        }
    }

    /// The baseline, or `None` unless it is a cumulative hazard.
    pub fn baseline(&self) -> Option<Baseline> {
        let (times, hazards) = (self.time.clone(), self.cumulative_hazard.clone());
        let is_valid = times.len() == hazards.len() && times.is_sorted() && hazards.is_sorted();
        (is_valid && hazards.first().is_none_or(|&first| first >= 0.0)).then_some(Baseline {
            stratum: 0,
            centre: self.at,
            times,
            hazards,
            end: self.end,
        })
    }
}
