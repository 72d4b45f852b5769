//! Data sets, reference values and random problems for the tests and benchmarks, with slow and
//! plain implementations to check the libraries against.
#![allow(clippy::unwrap_used)] // A test should stop at a broken fixture.

mod cox;
mod datasets;
mod environment;
mod losses;
pub mod oracle;
mod random;
mod records;

pub use cox::Cox;
pub use datasets::{Dataset, dataset};
pub use environment::{data_dir, root, skip};
pub use random::{Case, Design, FAMILIES, MODELS};
pub use records::{Record, records};
