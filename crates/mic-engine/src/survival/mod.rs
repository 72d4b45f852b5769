//! Censored times: who is at risk when, and Cox's partial likelihood at a linear predictor.
//!
//! The times are sorted once, into [`RiskSets`]. Everything after that is O(n) for each column, except for
//! exact ties and for risks so far apart that they need a tree.

mod baseline;
mod exact;
mod follow_up;
mod hazards;
mod near_ties;
mod risk_sets;
mod sums;
mod tree;

pub use baseline::Baseline;
pub use follow_up::FollowUp;
pub use hazards::Hazards;
pub use near_ties::merge_near_ties;
pub use risk_sets::RiskSets;
