//! Reads text and tables as people save them.
//!
//! A file's bytes (`source`) become a grid of cells (`cell`, `grid`) by way of text (`text`,
//! `delimited`, `quotes`), of a workbook (`workbook`), or of another program's format (`stored`).
//! The grid becomes a table with a header (`header`, `units`, `layout`, `frame`). One pass says what
//! each column holds (`survey`), and a column is converted only when a model asks for it (`column`,
//! `decimal`, `factor`, `table`). Where a file can be read in two ways, reading stops and says how to
//! settle it.
#![allow(missing_docs)]

mod cell;
mod codes;
mod column;
mod dates;
mod decimal;
mod delimited;
mod factor;
mod frame;
mod grid;
mod header;
mod identifier;
mod layout;
mod limits;
mod matrix;
mod means;
mod missing;
mod number;
mod options;
mod profile;
mod quotes;
mod signs;
mod source;
mod stored;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod totals;
mod units;
mod workbook;

pub use frame::Frame;
pub use matrix::read_matrix;
pub use options::ReadOptions;
pub use profile::{ColumnProfile, Extreme, Profile, Roles};
pub use stored::{DECODE_COMMAND, decode_stored};
pub use text::{decode, read_text};

use mic_model::Result;

/// Builds the error for a bad file, with `format!`'s arguments.
macro_rules! bad_input {
    ($($argument:tt)*) => {
        mic_model::Error::Input(format!($($argument)*))
    };
}
use bad_input;
