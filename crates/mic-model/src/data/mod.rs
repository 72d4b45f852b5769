//! A table that is ready for any method, and a method's fit of it.

mod aliasing;
mod bootstrap;
mod copies;
mod covariance;
mod events;
mod fit;
mod fitting;
mod follow_up;
mod means;
mod parts;
mod path;
mod prepared;
mod reading;
mod resample;
mod response;
mod rules;
mod stability;
mod structure;
mod tuning;
mod warnings;

pub use fit::Fit;
pub use fitting::Control;
pub use path::PathTable;
pub use prepared::Data;
pub use stability::Stability;
