//! Vector kernels and small dense linear algebra.
//!
//! Every kernel works on eight lanes whatever the processor, sums in one fixed order and never fuses
//! a multiplication with an addition. All instruction sets therefore give the same bits.

mod coarse;
pub mod distribution;
pub mod elementary;
mod inverse;
pub mod lanes;
#[cfg(feature = "lapack")]
mod lapack;
mod matrix;
pub mod square;
pub(crate) mod stirling;
pub mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use coarse::Coarse;
pub use inverse::Inverse;
pub use matrix::Matrix;
pub use square::Square;
pub use vector::Vector;

/// Values from this size on are refused, so that sums of their squares stay finite.
pub const HUGE: f64 = 1e100;
