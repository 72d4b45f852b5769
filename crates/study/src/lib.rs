//! The `study` program: simulation studies from TOML files, and fits of one's own data.
//!
//! The interface is the command line and the files that it reads and writes. The modules are the
//! stages of a study, and data flows through them one way:
//! `config` → `plan` → `simulate` → `store` → `summary` → `report`.

mod analysis;
mod atomic;
mod cli;
mod config;
mod error;
mod export;
mod figures;
mod init;
mod input;
mod methods;
mod plan;
mod plot;
mod report;
mod simulate;
mod store;
mod summary;
mod text;

pub use cli::run;

/// Runs the manual's example of the libraries as a test.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/libraries.md")]
struct LibrariesManual;
