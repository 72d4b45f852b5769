//! Reads text and tables as people save them.
//!
//! Bytes become text (`text`), then a grid of cells (`delimited`, `quotes`, `workbook`), then a
//! table with a header (`header`, `layout`, `frame`), and last the typed columns that a model asks
//! for (`number`, `factor`, `column`, `totals`, `table`). Where a file can be read in two ways,
//! reading stops and says how to settle it.

mod column;
mod delimited;
mod factor;
mod frame;
mod grid;
mod header;
mod layout;
mod limits;
mod matrix;
mod number;
mod options;
mod quotes;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod totals;
mod workbook;

pub use frame::Frame;
pub use matrix::read_matrix;
pub use options::ReadOptions;
pub use text::{decode, read_text};

use mic_model::Result;

/// Builds the error for a bad file, with `format!`'s arguments.
macro_rules! bad_input {
    ($($argument:tt)*) => {
        mic_model::Error::Input(format!($($argument)*))
    };
}
use bad_input;
