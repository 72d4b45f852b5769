//! A fit as JSON, and predictions from it.

mod predict;
mod write;

pub use predict::{Prediction, SavedModel};

/// The version of the layout. A key may be added without raising it.
const FORMAT: u64 = 1;
