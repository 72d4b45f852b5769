//! The fit of the size that was chosen.

use mic_engine::{Candidates, CheckedSample, Fitted, GlmFit, Model, Sample, Warning, refit};

use super::table::Subset;

/// A fit whose size was set by a [`SizeRule`](crate::SizeRule).
#[derive(Debug, Clone)]
pub struct SizeFit {
    pub(super) refit: GlmFit,
    pub(super) warnings: Vec<Warning>,
    pub(super) size: usize,
    pub(super) subsets: Vec<Subset>,
    pub(super) held_out: Vec<f64>,
}

impl SizeFit {
    /// The ML fit of the chosen columns. Its tests make no allowance for the selection.
    pub fn refit(&self) -> &GlmFit {
        &self.refit
    }

    /// The chosen size.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The subset of each size, from 0.
    pub fn subsets(&self) -> &[Subset] {
        &self.subsets
    }

    /// The mean held-out deviance of a row at each size; empty if the size was fixed.
    pub fn held_out(&self) -> &[f64] {
        &self.held_out
    }
}

impl Fitted for SizeFit {
    fn model(&self) -> &Model {
        self.refit.model()
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// The ML fit of some terms with its warnings, after a search that may have `stalled`.
pub fn conclude(
    (data, sample): (&CheckedSample, &Sample<'_>),
    candidates: &Candidates,
    terms: &[usize],
    stalled: bool,
) -> (GlmFit, Vec<Warning>) {
    let mut terms = terms.to_vec();
    terms.sort_unstable();
    let refit = refit(data, sample, &candidates.columns(terms.iter().copied()));
    let further = refit.warnings().iter().cloned().chain(stalled.then_some(Warning::NotConverged));
    let warnings = candidates.warnings_with(&terms, further);
    (refit, warnings)
}
