//! Drives the real binary as a user would. One test program, so that it links once.
#![allow(clippy::unwrap_used)]

mod bad_config;
mod check;
mod common;
mod designs;
mod embedded;
mod fit;
mod init;
mod misspecified;
mod paper;
mod released;
mod rendering;
mod report;
mod reproducibility;
mod resume;
mod shards;
mod slurm;
mod tables;
mod verify;
mod workers;
