//! Lays summaries out as tables, figures and a report. It fits nothing.
#![allow(missing_docs)]

mod comparison;
pub mod export;
mod figures;
pub mod fit;
mod html;
mod names;
pub mod number;
mod outputs;
mod plot;
mod section;
mod sheets;
pub mod tables;
mod types;

pub use names::may_write;
pub use outputs::{Nature, Output, outputs};
pub use types::Agreement;
use types::{Report, Section};
