//! SAS's two kinds of file, and the display formats that they share.

pub mod data_set;
mod formats;
pub mod transport;
