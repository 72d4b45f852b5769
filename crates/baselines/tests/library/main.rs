//! The public interface, against brute force, reference values and optimality conditions.
#![allow(clippy::unwrap_used)]

mod awkward;
mod optimality;
mod reference;
mod released;
mod ridge;
mod selective;
mod sharpness;
mod sizes;
mod stepwise;
mod subset;
