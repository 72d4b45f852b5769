//! A fitted subset that moves one term at a time, for stepwise and for the best subset of each size.

mod least_squares;
mod point;
mod refits;
pub mod sequence;
mod walk;

pub use point::Point;
pub use walk::Walk;
