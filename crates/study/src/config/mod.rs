//! Reads TOML configs, key by key.

mod axis;
mod files;
mod grid;
mod keys;
pub mod limits;
mod setting;
mod value;

pub use axis::{Axis, AxisValue, label};
pub use files::{Files, sha256};
pub use keys::Keys;
pub use value::Value;
