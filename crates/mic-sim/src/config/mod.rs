//! Reads TOML configs, key by key.

mod axis;
mod files;
mod grid;
mod homes;
mod keys;
pub mod limits;
mod setting;
mod value;

pub use axis::{Axis, AxisValue, label};
pub use files::{Files, sha256, with_slashes};
pub use keys::Keys;
pub use value::Value;
