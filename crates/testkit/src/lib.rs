//! Data sets, reference values and random problems for the tests and benchmarks.

mod environment;

pub use environment::{data_dir, root, skip};
