//! The `study` program: simulation studies from TOML files, and fits of one's own data.
//!
//! The interface is the command line and the files that it reads and writes. The modules stand in
//! layers, which docs/development.md draws, and each may use only those below it.

mod cli;
mod fit;
mod report;

pub use cli::run;

/// Runs the manual's example of the libraries as a test.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/libraries.md")]
struct LibrariesManual;
