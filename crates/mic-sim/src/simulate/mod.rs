//! The built-in generator. It draws in stages: the columns, the linear predictor, the response, and
//! what is lost of the response.

mod censoring;
mod columns;
mod generator;
mod model;
mod population;
mod response;
mod streams;

pub use generator::BuiltInGenerator;

/// Raised whenever a release changes any draw, seed or score, so that old records are not resumed.
pub const NUMERICS_VERSION: u32 = 1;
