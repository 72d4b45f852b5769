//! What is known of each row's time besides its end.

/// Times that differ by less than this share differ by rounding error, as R's `coxph` too assumes.
const ROUNDING: f64 = 1.5e-8;

/// A value for each row.
#[derive(Debug, Clone)]
pub struct FollowUp {
    /// Whether its time ended in an event.
    pub events: Vec<bool>,
    /// When it came to be at risk: −∞ if it was from the start.
    pub entry: Vec<f64>,
    pub strata: Vec<usize>,
}

impl FollowUp {
    /// Gives the same value to any of the entries and the rows' `times` that differ only by rounding.
    pub fn merge_near_ties(&mut self, times: &mut [f64]) {
        let entries = self.entry.iter_mut().filter(|entry| entry.is_finite());
        let mut all: Vec<_> = times.iter_mut().chain(entries).collect();
        all.sort_unstable_by(|a, b| a.total_cmp(b));
        let mut first = f64::NEG_INFINITY;
        for time in all {
            if *time - first > ROUNDING * *time {
                first = *time;
            }
            *time = first;
        }
    }

    pub fn subset(&self, rows: impl Iterator<Item = usize> + Clone) -> Self {
        Self {
            events: rows.clone().map(|row| self.events[row]).collect(),
            entry: rows.clone().map(|row| self.entry[row]).collect(),
            strata: rows.map(|row| self.strata[row]).collect(),
        }
    }
}
