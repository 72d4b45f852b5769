//! Lays a summary out as tables, figures and a report, and writes them.

mod html;
mod types;

pub use types::{Agreement, Report, Section};
