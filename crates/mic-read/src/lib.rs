//! A file in, a table out: reads data as people save them.
//!
//! [`Frame::read`] opens delimited text, an xlsx workbook, or a Stata, SPSS, SAS or Parquet file, gzipped or not.
//! A [`Frame`] is a [`DataTable`](mic_model::DataTable), from which `mic-model` takes typed columns, and a
//! [`Profile`] says how each would be read. Where a file can be read in two ways, reading stops with an
//! [`Error::Input`] that names the [option](ReadOptions) that settles it. Nothing here prints.
//!
//! ```
//! use mic_model::DataTable;
//! use mic_read::{Frame, ReadOptions};
//!
//! let bytes = b"Trial of 2024\ndose;weight\n1;70,5\n2;NA\n3;81,25\n";
//! let frame = Frame::from_bytes("trial.csv".as_ref(), bytes, &ReadOptions::default())?;
//! assert_eq!(frame.names(), ["dose", "weight"]);
//! let weight = frame.numbers(frame.find("weight")?)?;
//! assert!(weight[0] == 70.5 && weight[1].is_nan());
//! assert_eq!(frame.file_remarks(), ["the column names are on line 2; what is above is skipped"]);
//! # Ok::<(), mic_read::Error>(())
//! ```

// A file's bytes (`source`) become a grid of cells (`cell`, `grid`) by way of text (`text`, `delimited`, `quotes`),
// of a workbook (`workbook`), or of another program's format (`stored`). The grid becomes a table with a header
// (`header`, `units`, `layout`, `frame`). One pass counts what each column holds (`counts`), and a column is
// converted only when a model asks for it (`column`, `decimal`, `factor`, `table`).

mod cell;
mod codes;
mod column;
mod counts;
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
mod table;
#[cfg(test)]
mod tests;
mod text;
mod totals;
mod units;
mod workbook;

pub use frame::Frame;
pub use matrix::read_matrix;
pub use mic_model::{Error, Result};
pub use options::ReadOptions;
pub use profile::{ColumnProfile, Extreme, Level, Profile, Roles, Skipped};
pub use stored::decode_in_child_process;
pub use text::{decode, read_text};

/// Builds the error for a bad file, with `format!`'s arguments.
macro_rules! bad_input {
    ($($argument:tt)*) => {
        mic_model::Error::Input(format!($($argument)*))
    };
}
use bad_input;
