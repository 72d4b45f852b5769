//! Methods in any language: programs that answer lines of JSON.

mod command;
mod output;
mod pool;
mod process;
mod program;
mod reply;
mod request;
mod worker;

pub use command::{Command, Pools};
