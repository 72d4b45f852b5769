//! Reads TOML configs, key by key.

mod axis;
pub(crate) mod data_file;
mod definition;
mod files;
mod grid;
mod homes;
mod keys;
pub mod limits;
mod setting;
mod value;

pub(crate) use axis::word;
pub use axis::{Axis, AxisValue, label};
pub use definition::Id;
pub(crate) use definition::{Definition, FORMER_DEFAULTS, OPEN_END, digest};
pub use files::sha256;
pub(crate) use files::{Files, with_slashes};
pub(crate) use keys::Keys;
pub(crate) use value::Value;

pub(crate) type Result<T> = std::result::Result<T, crate::error::BadInput>;
