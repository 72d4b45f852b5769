//! The model that a replicate was drawn from.

use std::sync::Arc;

use ndarray::{Array1, Array2};

/// The true coefficients of a replicate.
#[derive(Clone)]
#[non_exhaustive]
pub struct Truth {
    /// The true intercept.
    pub intercept: f64,
    /// The variance of a Gaussian response's noise, which `RTE` and `PVE` need.
    pub noise_variance: Option<f64>,
    /// The distribution of the columns, if it is known. Otherwise the test sample stands for it.
    pub population: Option<Arc<dyn Population>>,
    count: usize,
    signals: Vec<(usize, f64)>,
}

impl Truth {
    /// `beta` has a slope for each column, and then one for each column of any zero part.
    pub fn new(intercept: f64, beta: &[f64]) -> Self {
        let signals = beta.iter().copied().enumerate().filter(|(_, slope)| *slope != 0.0).collect();
        Self { intercept, noise_variance: None, population: None, count: beta.len(), signals }
    }

    /// The number of slopes.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The slopes that are not zero, in order, each after its number.
    pub fn signals(&self) -> &[(usize, f64)] {
        &self.signals
    }

    /// One of the slopes.
    pub fn slope(&self, number: usize) -> f64 {
        let place = self.signals.binary_search_by_key(&number, |(number, _)| *number);
        place.map_or(0.0, |place| self.signals[place].1)
    }
}

/// The distribution of a row x, for `slopes` that are `(column, β)` in the order of their columns.
pub trait Population: Send + Sync {
    /// E(xᵀβ).
    fn mean(&self, slopes: &[(usize, f64)]) -> f64;
    /// Var(xᵀβ).
    fn variance(&self, slopes: &[(usize, f64)]) -> f64;
}

/// A population of equally likely rows.
impl Population for Array2<f64> {
    fn mean(&self, slopes: &[(usize, f64)]) -> f64 {
        linear_predictor(self, 0.0, slopes).iter().sum::<f64>() / self.nrows() as f64
    }

    fn variance(&self, slopes: &[(usize, f64)]) -> f64 {
        let centred = linear_predictor(self, -Population::mean(self, slopes), slopes);
        centred.iter().map(|value| value * value).sum::<f64>() / self.nrows() as f64
    }
}

/// The linear predictor in each row of `x`, under a model with the slopes `(column, β)`.
pub fn linear_predictor(x: &Array2<f64>, intercept: f64, slopes: &[(usize, f64)]) -> Array1<f64> {
    let mut eta = Array1::from_elem(x.nrows(), intercept);
    for &(column, beta) in slopes {
        eta.scaled_add(beta, &x.column(column));
    }
    eta
}
