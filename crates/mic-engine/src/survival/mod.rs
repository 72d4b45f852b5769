//! Censored times: who is at risk when, and Cox's partial likelihood at a linear predictor.
//!
//! The times are sorted once, into [`RiskSets`]. Everything after that is O(n) for each column.

mod baseline;
mod follow_up;
mod hazards;
mod risk_sets;
mod sums;

pub use baseline::Baseline;
pub use follow_up::FollowUp;
pub use hazards::Hazards;
pub use risk_sets::RiskSets;
