//! Conversions of values that several formats need.

use crate::dates::DAY;

/// A number of single precision as it was typed: 6.13, and not 6.130000114.
pub fn widen(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}

/// Stata and SAS count time from the start of 1960.
pub fn from_1960(seconds: f64) -> f64 {
    seconds - 3653.0 * DAY
}
