//! What is known of each row's time besides its end.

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
    pub fn subset(&self, rows: impl Iterator<Item = usize> + Clone) -> Self {
        Self {
            events: rows.clone().map(|row| self.events[row]).collect(),
            entry: rows.clone().map(|row| self.entry[row]).collect(),
            strata: rows.map(|row| self.strata[row]).collect(),
        }
    }
}
