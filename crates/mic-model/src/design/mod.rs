//! From a table and a request to a model matrix of complete rows.

mod columns;
mod matrix;
mod notes;
mod offset;
mod reference;
mod scale;

pub(crate) use matrix::Design;
pub use matrix::Predictors;
pub use notes::Notes;
pub(crate) use offset::Offset;
pub use scale::Scale;
