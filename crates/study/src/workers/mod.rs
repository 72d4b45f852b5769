//! Methods in any language: programs that answer lines of JSON.

mod pool;
mod process;
mod protocol;
mod start;
mod worker;

pub use pool::Workers;
