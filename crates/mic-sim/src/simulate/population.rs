//! The distribution of xᵀβ in the population, for slopes `(column, β)` in the order of their columns.

use std::f64::consts::TAU;

use mic_engine::random::Random;
use ndarray::Array2;

use super::columns::ColumnDistribution;
use crate::design::{Predictors, cholesky};
use crate::roles::Population;

/// The trapezoidal rule for a normal variable has this many nodes on each side of 0.
const NODES: i32 = 2000;
/// With this many pairs, a mean between 0 and 1 has a standard error of 0.001 at most.
const PAIRS: usize = 125_000;

impl ColumnDistribution {
    /// Var(xᵀβ), from every pair of columns.
    pub fn signal_variance(&self, slopes: &[(usize, f64)]) -> f64 {
        if let Some(signals) = self.in_rows(slopes) {
            let mean = signals.iter().sum::<f64>() / signals.len() as f64;
            return signals.iter().map(|s| (s - mean) * (s - mean)).sum::<f64>()
                / signals.len() as f64;
        }
        let row = |&(j, a): &(usize, f64)| -> f64 {
            slopes.iter().map(|&(k, b)| a * b * self.covariance(j, k)).sum()
        };
        slopes.iter().map(row).sum()
    }

    /// The distribution of xᵀβ, as values with weights. It is a fixed sample if a signal is binary, and
    /// otherwise as good as exact.
    pub fn signals(&self, slopes: &[(usize, f64)]) -> Vec<(f64, f64)> {
        let equally = |signals: Vec<f64>| signals.into_iter().map(|signal| (signal, 1.0)).collect();
        if let Some(signals) = self.in_rows(slopes).or_else(|| self.sample(slopes)) {
            return equally(signals);
        }
        let sd = self.variance(slopes).sqrt();
        let nodes = (-NODES..=NODES).map(|k| 10.0 * f64::from(k) / f64::from(NODES));
        nodes.map(|z| (sd * z, libm::exp(-z * z / 2.0))).collect()
    }

    /// xᵀβ in each row of real data.
    fn in_rows(&self, slopes: &[(usize, f64)]) -> Option<Vec<f64>> {
        let Predictors::Rows(table) = &self.predictors else { return None };
        let signal = |i| slopes.iter().map(|&(j, beta)| beta * self.value(table[[i, j]], j)).sum();
        Some((0..table.nrows()).map(signal).collect())
    }

    /// Draws of xᵀβ in antithetic pairs, if any of the columns is binary.
    fn sample(&self, slopes: &[(usize, f64)]) -> Option<Vec<f64>> {
        slopes.iter().find(|(j, _)| self.is_binary[*j])?;
        let (s, mut random) = (slopes.len(), Random::new([0; 32]));
        let covariance = |(a, b): (usize, usize)| self.normal_covariance(slopes[a].0, slopes[b].0);
        let factor = cholesky(&Array2::from_shape_fn((s, s), covariance)).ok()?;
        let pair = |_| {
            let z = Vec::from_iter((0..s).map(|_| random.normal()));
            let mut pair = [0.0; 2];
            for (row, &(j, beta)) in factor.rows().into_iter().zip(slopes) {
                let x: f64 = row.iter().zip(&z).map(|(a, b)| a * b).sum();
                pair = [pair[0] + beta * self.value(x, j), pair[1] + beta * self.value(-x, j)];
            }
            pair
        };
        Some((0..PAIRS).flat_map(pair).collect())
    }

    fn value(&self, x: f64, column: usize) -> f64 {
        if self.is_binary[column] { f64::from(x < 0.0) } else { x }
    }

    /// For standard normals of correlation r, Cov(u, I(v < 0)) = −r/√(2π) and
    /// Cov(I(u < 0), I(v < 0)) = arcsin(r)/(2π).
    fn covariance(&self, j: usize, k: usize) -> f64 {
        let sd = |column| self.normal_covariance(column, column).sqrt();
        let covariance = self.normal_covariance(j, k);
        match (self.is_binary[j], self.is_binary[k]) {
            (false, false) => covariance,
            (true, false) => -covariance / sd(j) / TAU.sqrt(),
            (false, true) => -covariance / sd(k) / TAU.sqrt(),
            (true, true) => libm::asin((covariance / sd(j) / sd(k)).clamp(-1.0, 1.0)) / TAU,
        }
    }

    fn normal_covariance(&self, j: usize, k: usize) -> f64 {
        match self.predictors {
            Predictors::Matrix(ref given) => given.matrix[[j, k]],
            _ if j == k => 1.0,
            Predictors::Ar1 { rho } => libm::pow(rho, j.abs_diff(k) as f64),
            Predictors::Exchangeable { rho } => rho,
            Predictors::Block { size, rho } if j / size == k / size => rho,
            _ => 0.0,
        }
    }
}

impl Population for ColumnDistribution {
    /// For AR(1) columns this takes a time that is linear in their number.
    fn variance(&self, slopes: &[(usize, f64)]) -> f64 {
        let rho = match self.predictors {
            _ if slopes.iter().any(|&(j, _)| self.is_binary[j]) => {
                return self.signal_variance(slopes);
            }
            Predictors::Independent => 0.0,
            Predictors::Ar1 { rho } => rho,
            _ => return self.signal_variance(slopes),
        };
        // `earlier` is the covariance of a column with the sum over those before it.
        let (mut variance, mut earlier, mut last) = (0.0, 0.0, 0);
        for &(column, beta) in slopes {
            earlier *= libm::pow(rho, (column - last) as f64);
            variance += beta * (beta + 2.0 * earlier);
            (earlier, last) = (earlier + beta, column);
        }
        variance
    }

    fn mean(&self, slopes: &[(usize, f64)]) -> f64 {
        match self.in_rows(slopes) {
            Some(signals) => signals.iter().sum::<f64>() / signals.len() as f64,
            None => {
                slopes.iter().filter(|(j, _)| self.is_binary[*j]).map(|(_, beta)| beta / 2.0).sum()
            }
        }
    }
}
