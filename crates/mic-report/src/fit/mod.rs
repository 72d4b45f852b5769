//! The outputs of a fit to one data set: its table, its charts and its saved model.

mod charts;
mod folder;
mod paths;

pub use folder::{Out, json};
