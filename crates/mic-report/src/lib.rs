//! Lays out the [`Summary`](mic_sim::Summary) of a study as tables, figures and a page.
//!
//! [`outputs`] gives every file of a study in memory, and [`terminal`] gives its tables as text.
//! [`verify`] compares those files with a folder's, and [`fit`] writes the folder of a single fit.
//! Nothing here fits a model or prints. Figures are drawn on the caller's rayon pool.

mod comparison;
pub mod export;
mod figures;
pub mod fit;
mod group;
mod html;
mod names;
mod number;
mod outputs;
mod plot;
mod section;
mod sheets;
mod tables;
pub mod terminal;
pub mod verify;

pub use mic_sim::error::{Error, Result};
pub use names::may_write;
pub use outputs::{Output, Reproducibility, outputs};
