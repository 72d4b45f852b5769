//! A replicate in the columns that a method is given, which each linear predictor of its family has in turn.

use mic_core::{Family, Layout};
use ndarray::{Array2, ArrayView2};

use crate::roles::{FittedModel, Replicate, SimulatedData};

pub struct Presented {
    layout: Layout,
    /// The columns of every linear predictor, unless they are the ones that were drawn.
    expanded: Option<Array2<f64>>,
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
        let layout = Layout::new(family, p);
        let expanded = (layout.width() > p).then(|| layout.expand(data.x.view()));
        // The truth numbers the slopes of one linear predictor after another, and leaves out their intercepts.
        let starts = Vec::from_iter(layout.predictors().map(|predictor| predictor.slopes.start));
        let signals =
            replicate.truth.signals().iter().map(|&(j, _)| starts[j / p] + j % p).collect();
        let groups =
            replicate.groups.as_deref().and_then(crate::design::canonical_groups).map(|drawn| {
                let mut labels = Vec::new();
                for predictor in layout.predictors() {
                    labels.extend(predictor.intercept);
                    labels.extend(drawn.iter().map(|label| predictor.slopes.start + label));
                }
                labels
            });
        Self { layout, expanded, signals, groups, rows: (0..n).collect() }
    }

    pub fn columns<'a>(&'a self, data: &'a SimulatedData) -> ArrayView2<'a, f64> {
        self.expanded.as_ref().unwrap_or(&data.x).view()
    }

    /// Numbers the slopes of a fit to these columns as the truth does.
    pub fn restore(&self, model: &mut FittedModel) {
        if let Some(column) = self.layout.intercepts().next() {
            model.separate_zero_intercept(column);
        }
    }
}
