//! What a front hands over: named columns of numbers or labels.

mod column;
mod memory;
mod source;

pub use column::{Column, Factor};
pub(crate) use column::{gaps, level_of, typed_level};
pub use memory::Columns;
pub use source::DataTable;
pub(crate) use source::{UsedRows, complete_rows, factors_of};
