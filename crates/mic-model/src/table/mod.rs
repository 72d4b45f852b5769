//! What a front hands over: named columns of numbers or labels.

mod column;
mod memory;
mod source;

pub use column::{Column, Factor};
pub(crate) use column::{level_of, missing_rows, typed_level};
pub use memory::Columns;
pub use source::DataTable;
pub(crate) use source::{UsedRows, complete_rows, factors_of};
