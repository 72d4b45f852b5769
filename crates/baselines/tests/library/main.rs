//! The public interface, against brute force, reference values and optimality conditions.
#![allow(clippy::unwrap_used)]

mod aliased;
mod awkward;
mod boundary;
mod bounds;
mod glmnet;
mod groups;
mod intervals;
mod large;
mod model_paths;
mod models;
mod optimality;
mod own_likelihood;
mod penalties;
mod reference;
mod released;
mod ridge;
mod selective;
mod sharpness;
mod sizes;
mod stepwise;
mod subset;
mod supports;
mod tuning;
