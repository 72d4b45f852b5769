//! What each row adds to the score and to the information, as a sandwich needs them.

use crate::math::{Matrix, Vector};

/// The matrices have a row for each of the sample's, and a column for each of a model's.
#[derive(Debug)]
pub struct Shares {
    pub scores: Matrix,
    /// Pairs of v and z. A row's information is the sum of its v·z·zᵀ.
    pub information: Vec<(Vector, Matrix)>,
}
