//! Lays summaries out as tables, figures and a report, and writes them. It fits nothing.

mod again;
mod comparison;
mod html;
mod names;
mod outputs;
mod printed;
mod publish;
mod section;
mod sheets;
mod tables;
mod types;

pub use again::again;
pub use names::may_write;
pub use outputs::{Nature, Output, outputs};
pub use publish::publish;
use types::{Agreement, Report, Section};
