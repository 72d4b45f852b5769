//! Reads TOML configs.

mod axis;
mod keys;
pub mod limits;
mod value;

pub use axis::{Axis, AxisValue, label};
pub use keys::Keys;
