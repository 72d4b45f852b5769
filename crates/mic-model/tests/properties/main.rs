//! What must hold for any table, tried on seeded random ones.
#![allow(clippy::unwrap_used)]

mod group_paths;
mod invariance;
mod table;
mod uncertainty;
mod warnings;
