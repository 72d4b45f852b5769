//! Turns the records of a run into numbers with Monte Carlo errors.

mod measure;
mod types;

pub use measure::Measure;
pub use types::{Cell, MethodSummary, Published, Row, Summary};
