//! Reads the keys of a scenario that the built-in generator draws.

mod cholesky;
mod columns;
pub mod departures;
mod identity;
pub mod noise;
mod predictors;
mod read;
pub mod response;
pub mod slopes;
mod types;

pub use cholesky::cholesky;
pub use identity::canonical_groups;
pub use predictors::Given;
pub use types::{Design, Predictors, TrueIntercept};
