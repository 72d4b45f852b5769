//! The constants of annealing: the defaults of GenSA, which the paper used (its section 4.1).

/// Every γ stays within this of its centre.
pub const BOUND: f64 = 10.0;

/// q_v: how heavy the tails of a move are.
pub const VISITING: f64 = 2.62;

pub const FIRST_TEMPERATURE: f64 = 5230.0;

/// Under this temperature, after some 1,250 iterations, annealing starts again from a random point.
pub const LAST_TEMPERATURE: f64 = 0.1;
