//! From a table and a request to a model matrix of complete rows.

mod columns;
mod matrix;
mod notes;
mod offset;
mod scale;

pub use matrix::Predictors;
pub(crate) use matrix::{ModelMatrix, Unexpanded};
pub use notes::Notes;
pub(crate) use offset::Offset;
pub use scale::Scale;
