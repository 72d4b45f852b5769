//! A subset for each size.

use mic_engine::{Candidates, CheckedSample, Model};

use crate::position::Point;

/// The subset that a search gives for one size.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Subset {
    /// Its columns in order, kept ones included. It has fewer than its size allows where groups do not add up
    /// to that, or where no further column lowers the deviance.
    pub columns: Vec<usize>,
    /// Their ML fit.
    pub model: Model,
    /// The deviance of that fit.
    pub deviance: f64,
    /// Whether no subset of this size has a lower deviance. Stepwise proves nothing.
    pub proven: bool,
}

/// What a search finds, by size from 0.
#[derive(Debug, Default)]
pub struct Sizes {
    pub points: Vec<Point>,
    pub proven: Vec<bool>,
    /// Whether the node budget left a wanted size unproven.
    pub unfinished: bool,
    /// Whether any fit failed to converge.
    pub stalled: bool,
}

/// What is asked of one search.
#[derive(Debug, Clone, Copy)]
pub struct Search<'a> {
    pub data: &'a CheckedSample,
    pub candidates: &'a Candidates,
    /// No smaller size is wanted.
    pub smallest: usize,
    /// The number of folds, if this is one of them, and otherwise 1.
    pub among: usize,
}

impl Search<'_> {
    /// The largest size that the terms and the limit allow.
    pub fn largest(&self) -> usize {
        self.candidates.basis(&[]).len().min(self.candidates.max_columns) - self.candidates.fixed
    }

    /// On the data's own scale.
    pub fn subsets(&self, sizes: &Sizes) -> Vec<Subset> {
        let subset = |(point, &proven): (&Point, &bool)| {
            let fitted = self.candidates.columns(point.terms.iter().copied());
            let mut columns = Vec::from_iter(fitted.iter().filter_map(|j| j.checked_sub(1)));
            columns.sort_unstable();
            let model = self.data.model(&fitted, &point.beta);
            Subset { columns, model, deviance: point.deviance, proven }
        };
        sizes.points.iter().zip(&sizes.proven).map(subset).collect()
    }
}
