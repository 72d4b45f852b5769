//! The harness as a program that embeds it sees it.
#![allow(clippy::unwrap_used)]

mod common;
mod embedding;
mod errors;
mod faults;
mod roles;
