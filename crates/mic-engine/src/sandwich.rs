//! The jackknife sandwich: HC3 for single rows (MacKinnon and White 1985), and CR3 for clusters.
//!
//! With H the information, and H_g and s_g a cluster's shares of it and of the score, leaving that cluster
//! out moves the estimate by δ_g = (H − H_g)⁻¹·s_g, to one Newton step. The covariance is Σ δ_g·δ_gᵀ.

use crate::checked::CheckedSample;
use crate::math::vector::inner;
use crate::math::{Square, Vector};
use crate::residuals::Residuals;

/// Without a cluster, a direction that keeps under this share of its information has none.
const LOST: f64 = 1e-8;

/// How to allow for a cluster's own pull on the fit. The two agree unless the rows of one cluster differ
/// in their GLM weights.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Leverage {
    /// δ_g as above. It does not depend on how trials are grouped into rows, so prices use it.
    Jackknife,
    /// That of `vcovCL(type = "HC3")` in R's sandwich: the scores times (I − X_g·H⁻¹·X_gᵀ·W_g)⁻¹, where the
    /// jackknife has the transpose. Standard errors use it, so that R confirms them.
    AsInR,
}

#[derive(Debug)]
pub struct Sandwich {
    pub covariance: Square,
    /// Whether some combination of the coefficients can be estimated from one cluster only.
    pub rests_on_one: bool,
}

/// An ML fit, on independent columns.
struct Jackknife<'a> {
    data: &'a CheckedSample,
    columns: &'a [usize],
    beta: &'a [f64],
    residuals: Residuals,
    information: Square,
    inverse: Square,
}

impl Sandwich {
    /// At the ML fit `beta` of `columns`. It is `None` unless the data are robust.
    pub fn new(
        data: &CheckedSample,
        (columns, beta): (&[usize], &[f64]),
        leverage: Leverage,
    ) -> Option<Self> {
        let clusters = data.units.clusters.as_ref()?;
        let (residuals, mut information) = (Residuals::at(data, columns, beta), Square::default());
        information.assign_gram(&data.x, columns, &residuals.variances);
        let mut inverse = information.clone();
        inverse.invert();
        let fit = Jackknife { data, columns, beta, residuals, information, inverse };

        let mut sandwich = Self { covariance: Square::default(), rests_on_one: false };
        sandwich.covariance.reset(columns.len());
        for rows in clusters {
            let (change, lost) = match fit.without_row(rows) {
                Some(change) => (change, false),
                None => fit.without_cluster(rows, leverage),
            };
            sandwich.covariance.add_outer(1.0, &change, &change);
            sandwich.rests_on_one |= lost;
        }
        Some(sandwich)
    }
}

impl Jackknife<'_> {
    fn row(&self, row: usize) -> Vec<f64> {
        self.columns.iter().map(|&j| self.data.x.column(j)[row]).collect()
    }

    /// δ = H⁻¹·x·r/(1 − h), for a cluster of one row whose leverage h is under 1.
    fn without_row(&self, rows: &[usize]) -> Option<Vec<f64>> {
        let &[row] = rows else { return None };
        let x = self.row(row);
        let direction = product(&self.inverse, &x);
        let left = 1.0 - self.residuals.variances[row] * inner(&x, &direction);
        let factor = self.residuals.scores[row] / left;
        (left > LOST).then(|| direction.iter().map(|entry| entry * factor).collect())
    }

    /// δ, and whether the other clusters leave some direction without information.
    fn without_cluster(&self, rows: &[usize], leverage: Leverage) -> (Vec<f64>, bool) {
        let (mut others, width) = (self.information.clone(), self.columns.len());
        let (mut score, mut weighted_score) = (vec![0.0; width], vec![0.0; width]);
        let frequencies = &self.data.units.frequencies;
        for &row in rows {
            let (x, r, v) =
                (self.row(row), self.residuals.scores[row], self.residuals.variances[row]);
            others.add_outer(-v, &x, &x);
            add(&mut score, r, &x);
            add(&mut weighted_score, r * v / frequencies[row], &x);
        }
        let mut inverse = others.clone();
        inverse.invert();
        let is_lost = |k: usize| {
            let inflation = inverse[(k, k)] / self.inverse[(k, k)];
            self.inverse[(k, k)] > 0.0 && !(0.5..1.0 / LOST).contains(&inflation)
        };
        if (0..width).any(is_lost) {
            return (self.towards_zero(others, score), true);
        }
        if leverage == Leverage::Jackknife {
            return (product(&inverse, &score), false);
        }
        // By Woodbury's identity, so that no matrix is as large as the cluster.
        let pull = product(&inverse, &weighted_score);
        for &row in rows {
            let x = self.row(row);
            add(&mut score, frequencies[row] * inner(&x, &pull), &x);
        }
        (product(&self.inverse, &score), false)
    }

    /// What the other clusters cannot estimate is taken as 0 without this one (Hansen 2022), by a vanishing
    /// ridge. Its standard error is then as large as itself: it cannot be told from the cluster's own noise.
    fn towards_zero(&self, mut others: Square, mut score: Vec<f64>) -> Vec<f64> {
        for k in (0..self.columns.len()).filter(|&k| self.columns[k] != 0) {
            let ridge = LOST * self.information[(k, k)];
            others[(k, k)] += ridge;
            score[k] += ridge * self.beta[k];
        }
        others.invert();
        product(&others, &score)
    }
}

fn add(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// A symmetric matrix times a vector.
pub fn product(matrix: &Square, vector: &[f64]) -> Vec<f64> {
    let mut out = Vector::zeros(vector.len());
    matrix.multiply(vector, &mut out);
    out[..vector.len()].to_vec()
}
