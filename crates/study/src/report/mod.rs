//! Writes a study's outputs, and prints its tables.

mod again;
mod printed;
mod publish;

pub use again::again;
pub use publish::publish;
