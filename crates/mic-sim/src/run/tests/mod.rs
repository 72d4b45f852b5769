//! Tests of the draws and the fits of single replicates.

mod draws;
mod fits;
