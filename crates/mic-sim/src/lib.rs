//! Simulation studies: a config in, records and a summary out.
#![allow(missing_docs)]

pub mod atomic;
pub mod config;
pub mod console;
pub mod error;
pub mod plan;
pub mod record;
pub mod run;
pub mod simulate;
pub mod store;
pub mod summary;
mod workers;
