//! The `study` program: simulation studies from TOML files, and fits of one's own data.
//!
//! The interface is the command line and the files that it reads and writes. This crate has the flags,
//! the signals and the printing, and the libraries under it do the work.

mod cli;
mod console;
mod error;
mod fit;
mod signals;
mod threads;

pub use cli::run;

/// Runs the manual's example of the libraries as a test.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/libraries.md")]
struct LibrariesManual;
