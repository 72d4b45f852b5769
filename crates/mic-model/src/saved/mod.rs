//! A fit as JSON, and predictions from it.

mod predict;
mod recipe;
mod risks;
mod survival;
mod write;

pub use predict::{Prediction, SavedModel};
pub use survival::RelativeTo;

/// The version of the layout. A key may be added without raising it.
///
/// Format 2 has a `link` that is not the family's usual one, which a reader of format 1 would pass over.
/// Format 3 has a polynomial or a spline, linear predictors with terms of their own, or intervals that an earlier
/// reader would take for 95% ones. A model is saved in the lowest format that holds it.
const FORMAT: u64 = 3;
