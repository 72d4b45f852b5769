//! What the rows of a sample stand for: observations, and the clusters that they fall in.

use std::collections::BTreeMap;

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
        Ok(Self { counts: rows.map(count).collect(), frequencies, clusters })
    }

    /// Independent rows that stand for these numbers of observations.
    pub(crate) fn of_counts(counts: Vec<f64>) -> Self {
        Self { frequencies: counts.clone(), counts, clusters: None }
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

    /// The n of a criterion: the number of clusters if there are any, and otherwise of observations.
    pub fn independent(&self) -> usize {
        self.clusters.as_ref().map_or_else(|| self.observations(), Vec::len)
    }
}
