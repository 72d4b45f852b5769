//! Methods in any language: programs that answer lines of JSON.

mod clock;
mod output;
mod pool;
mod process;
mod reply;
mod request;
mod start;
mod worker;

pub use clock::Stopwatch;
pub use pool::Workers;
