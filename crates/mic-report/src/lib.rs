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
mod tables;
pub mod terminal;
mod types;
pub mod verify;

pub use names::may_write;
pub use outputs::{Nature, Output, outputs};
use types::{Agreement, Report, Section};
