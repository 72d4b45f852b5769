//! A replicate in the columns that a method is given, which a zero-inflated model has twice.

use mic_core::{Family, with_zero_part};
use ndarray::{Array2, ArrayView2};

use crate::roles::{FittedModel, Replicate, SimulatedData};

pub struct Presented {
    /// The columns of both parts, if the model has two.
    both: Option<Array2<f64>>,
    /// The number of columns that were drawn.
    p: usize,
    /// The columns whose true slope is not zero.
    pub signals: Vec<usize>,
    pub groups: Option<Vec<usize>>,
    /// Each row's number, as the label of a cluster of its own.
    pub rows: Vec<usize>,
}

impl Presented {
    /// For the training or validation `data` of `replicate`.
    pub fn new(family: Family, data: &SimulatedData, replicate: &Replicate) -> Self {
        let (n, p) = data.x.dim();
        let both = family.has_zero_part().then(|| with_zero_part(data.x.view()));
        let signals =
            replicate.truth.signals().iter().map(|&(j, _)| j + usize::from(j >= p)).collect();
        let mut groups = replicate.groups.as_deref().and_then(crate::design::canonical_groups);
        if let Some(labels) = groups.as_mut().filter(|_| both.is_some()) {
            let again = Vec::from_iter(labels.iter().map(|label| p + 1 + label));
            labels.extend([p].into_iter().chain(again));
        }
        Self { both, p, signals, groups, rows: (0..n).collect() }
    }

    pub fn columns<'a>(&'a self, data: &'a SimulatedData) -> ArrayView2<'a, f64> {
        self.both.as_ref().unwrap_or(&data.x).view()
    }

    /// Numbers the slopes of a fit to these columns as the truth does.
    pub fn restore(&self, model: &mut FittedModel) {
        if self.both.is_some() {
            model.separate_zero_intercept(self.p);
        }
    }
}
