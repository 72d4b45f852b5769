//! Chooses the search that suits the terms.

use std::ops::ControlFlow;

use mic_engine::{Candidates, Likelihood};

use super::incumbent::Incumbent;
use super::{dependent, growing, tree};

/// Leaves the best subset in `incumbent`, or breaks when its budget is spent.
pub fn search(
    likelihood: &dyn Likelihood,
    candidates: &Candidates,
    incumbent: &mut Incumbent<'_>,
) -> ControlFlow<()> {
    match &candidates.dependence {
        Some(dependence) => dependent::search(likelihood, (candidates, dependence), incumbent),
        None if candidates.wide => growing::search(likelihood, candidates, incumbent),
        None => tree::search(likelihood, candidates, incumbent),
    }
}
