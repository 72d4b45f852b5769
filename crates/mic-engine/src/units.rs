//! What the rows of a sample stand for: observations, and the clusters that they fall in.

use std::collections::BTreeMap;

use crate::ability::Ability;
use crate::error::{Error, Result};
use crate::family::Family;
use crate::sample::Sample;
use crate::weighting::Weighting;

/// The observations behind a sample's rows.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Units {
    /// For each row, how many rows like it were observed: 1 without frequency weights, and 0 if it is not used.
    pub frequencies: Vec<f64>,
    /// For each row, how many observations it stands for. Single trials count where they are independent.
    pub counts: Vec<f64>,
    /// The used rows of each cluster, if standard errors are robust. With sampling weights and no
    /// clusters, each row is one.
    pub clusters: Option<Vec<Vec<usize>>>,
    /// The number of events, if the response is a survival time.
    pub events: Option<usize>,
}

/// Some or all of the observations in a row.
#[derive(Debug, Clone, Copy)]
pub struct Part {
    /// The row.
    pub row: usize,
    /// Their mean response.
    pub y: f64,
    /// Their number.
    pub count: f64,
}

impl Units {
    /// Of a sample whose lengths agree.
    ///
    /// # Errors
    /// If its rows fall in one cluster.
    pub fn new(family: Family, sample: &Sample<'_>) -> Result<Self> {
        let rows = 0..sample.y.len();
        let frequency = |row| if sample.is_used(row) { sample.frequency_at(row) } else { 0.0 };
        let frequencies: Vec<_> = rows.clone().map(frequency).collect();
        // Trials that are overdispersed, or were sampled together, are one observation.
        let together = sample.clusters.is_none()
            && (family.is_quasi() || sample.weighting == Weighting::Sampling);
        let count =
            |row: usize| frequencies[row] * if together { 1.0 } else { sample.trials_at(row) };
        let robust = sample.clusters.is_some() || sample.weighting == Weighting::Sampling;
        let clusters = robust.then(|| {
            let (mut clusters, mut places) = (Vec::<Vec<_>>::new(), BTreeMap::new());
            for row in rows.clone().filter(|&row| sample.is_used(row)) {
                let label = sample.clusters.map_or(row, |labels| labels[row]);
                let place = *places.entry(label).or_insert(clusters.len());
                clusters.resize_with(places.len(), Vec::new);
                clusters[place].push(row);
            }
            clusters
        });
        if sample.clusters.is_some() && clusters.as_ref().is_some_and(|all| all.len() < 2) {
            return Err(Error::Unsupported("the rows must fall in two clusters or more"));
        }
        let counts: Vec<_> = rows.map(count).collect();
        let events = family
            .has(Ability::Survival)
            .then(|| count_events(&counts, |row| sample.has_event(row)));
        Ok(Self { counts, frequencies, clusters, events })
    }

    /// Independent rows that stand for these numbers of observations.
    pub(crate) fn of_counts(counts: Vec<f64>, events: Option<&[bool]>) -> Self {
        let events = events.map(|events| count_events(&counts, |row| events[row]));
        Self { frequencies: counts.clone(), counts, clusters: None, events }
    }

    /// The number of rows, with each as often as its frequency. Residual degrees of freedom, and the
    /// BIC that a fit reports, count these.
    pub fn repeated_rows(&self) -> f64 {
        self.frequencies.iter().sum()
    }

    /// The number of observations.
    pub fn observations(&self) -> usize {
        self.counts.iter().sum::<f64>() as usize
    }

    /// The number of observations or, if their times may be censored, of events.
    pub fn informative(&self) -> usize {
        self.events.unwrap_or_else(|| self.observations())
    }

    /// The n of a criterion: the [informative](Self::informative) observations, or the clusters if they are fewer.
    pub fn criterion_size(&self) -> usize {
        self.independent().min(self.informative())
    }

    /// The number of clusters if there are any, and otherwise of observations.
    pub fn independent(&self) -> usize {
        self.clusters.as_ref().map_or_else(|| self.observations(), Vec::len)
    }
}

fn count_events(counts: &[f64], has_event: impl Fn(usize) -> bool) -> usize {
    (0..counts.len()).filter(|&row| has_event(row)).map(|row| counts[row]).sum::<f64>() as usize
}
