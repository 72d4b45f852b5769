//! The jackknife sandwich: HC3 for single rows (MacKinnon and White 1985), and CR3 for clusters.
//!
//! With H the information, and H_g and s_g a cluster's shares of it and of the score, leaving that cluster
//! out moves the estimate by δ_g = (H − H_g)⁻¹·s_g, to one Newton step. The covariance is Σ δ_g·δ_gᵀ.

use crate::ability::Ability;
use crate::checked::CheckedSample;
use crate::likelihoods::Shares;
use crate::math::square::product;
use crate::math::vector::inner;
use crate::math::{Matrix, Square};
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
struct Estimate<'a> {
    columns: &'a [usize],
    beta: &'a [f64],
    information: Square,
    inverse: Square,
}

/// That of a GLM.
struct Jackknife<'a> {
    data: &'a CheckedSample,
    residuals: Residuals,
    fit: Estimate<'a>,
}

impl Sandwich {
    /// At the ML fit `beta` of `columns`. It is `None` unless the data are robust.
    pub fn new(
        data: &CheckedSample,
        (columns, beta): (&[usize], &[f64]),
        leverage: Leverage,
    ) -> Option<Self> {
        let clusters = data.units.clusters.as_ref()?;
        if let Some(shares) = data.shares(columns, beta) {
            return Some(Self::of_shares((data, clusters), (columns, beta), &shares, leverage));
        }
        let (residuals, mut information) = (Residuals::at(data, columns, beta), Square::default());
        information.assign_gram(&data.x, columns, &residuals.variances);
        let fit = Jackknife { data, residuals, fit: Estimate::new(columns, beta, information) };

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

    /// For a model that is no GLM.
    fn of_shares(
        (data, clusters): (&CheckedSample, &[Vec<usize>]),
        (columns, beta): (&[usize], &[f64]),
        shares: &Shares,
        leverage: Leverage,
    ) -> Self {
        let (mut likelihood, mut information) = (data.likelihood_by_rows(), Square::default());
        likelihood.for_inference();
        likelihood.move_to(columns, beta);
        likelihood.information(columns, &mut information);
        let fit = Estimate::new(columns, beta, information);
        let is_plain = leverage == Leverage::AsInR && !data.family().has(Ability::Jackknife);
        let row_of = |matrix: &Matrix, row: usize| {
            Vec::from_iter((0..columns.len()).map(|k| matrix.column(k)[row]))
        };

        let mut sandwich = Self { covariance: Square::default(), rests_on_one: false };
        sandwich.covariance.reset(columns.len());
        for rows in clusters {
            let mut score = vec![0.0; columns.len()];
            rows.iter().for_each(|&row| add(&mut score, 1.0, &row_of(&shares.scores, row)));
            let parts = |&row: &usize| {
                shares.information.iter().map(move |(v, z)| (v[row], row_of(z, row)))
            };
            let plain = product(&fit.inverse, &score);
            let (change, lost) = fit.without(&Vec::from_iter(rows.iter().flat_map(parts)), score);
            let change = if is_plain { plain } else { change };
            sandwich.covariance.add_outer(1.0, &change, &change);
            sandwich.rests_on_one |= lost;
        }
        sandwich
    }
}

impl Jackknife<'_> {
    fn row(&self, row: usize) -> Vec<f64> {
        self.fit.columns.iter().map(|&j| self.data.x.column(j)[row]).collect()
    }

    /// δ = H⁻¹·x·r/(1 − h), for a cluster of one row whose leverage h is under 1.
    fn without_row(&self, rows: &[usize]) -> Option<Vec<f64>> {
        let &[row] = rows else { return None };
        let x = self.row(row);
        let direction = product(&self.fit.inverse, &x);
        let left = 1.0 - self.residuals.variances[row] * inner(&x, &direction);
        let factor = self.residuals.scores[row] / left;
        (left > LOST).then(|| direction.iter().map(|entry| entry * factor).collect())
    }

    /// δ, and whether the other clusters leave some direction without information.
    fn without_cluster(&self, rows: &[usize], leverage: Leverage) -> (Vec<f64>, bool) {
        let (mut others, width) = (self.fit.information.clone(), self.fit.columns.len());
        let (mut score, mut weighted_score) = (vec![0.0; width], vec![0.0; width]);
        let frequencies = &self.data.units.frequencies;
        for &row in rows {
            let (x, r, v) =
                (self.row(row), self.residuals.scores[row], self.residuals.variances[row]);
            others.add_outer(-v, &x, &x);
            add(&mut score, r, &x);
            add(&mut weighted_score, r * v / frequencies[row], &x);
        }
        let Some(inverse) = self.fit.invert(&others) else {
            return (self.fit.towards_zero(others, score), true);
        };
        if leverage == Leverage::Jackknife {
            return (product(&inverse, &score), false);
        }
        // By Woodbury's identity, so that no matrix is as large as the cluster.
        let pull = product(&inverse, &weighted_score);
        for &row in rows {
            let x = self.row(row);
            add(&mut score, frequencies[row] * inner(&x, &pull), &x);
        }
        (product(&self.fit.inverse, &score), false)
    }
}

impl<'a> Estimate<'a> {
    fn new(columns: &'a [usize], beta: &'a [f64], information: Square) -> Self {
        let mut inverse = information.clone();
        inverse.invert();
        Self { columns, beta, information, inverse }
    }

    /// δ for a cluster with this `score` and the information Σ v·z·zᵀ, and whether the other clusters leave
    /// some direction without information.
    fn without(&self, parts: &[(f64, Vec<f64>)], score: Vec<f64>) -> (Vec<f64>, bool) {
        if let [(v, z)] = parts {
            // Sherman and Morrison's formula.
            let (mut change, direction) =
                (product(&self.inverse, &score), product(&self.inverse, z));
            let left = 1.0 - v * inner(z, &direction);
            if left > LOST {
                add(&mut change, v * inner(&direction, &score) / left, &direction);
                return (change, false);
            }
        }
        let mut others = self.information.clone();
        parts.iter().for_each(|(v, z)| others.add_outer(-v, z, z));
        match self.invert(&others) {
            Some(inverse) => (product(&inverse, &score), false),
            None => (self.towards_zero(others, score), true),
        }
    }

    /// The inverse of the `others`' information, unless they leave some direction without any.
    fn invert(&self, others: &Square) -> Option<Square> {
        let mut inverse = others.clone();
        inverse.invert();
        let is_lost = |k: usize| {
            let inflation = inverse[(k, k)] / self.inverse[(k, k)];
            self.inverse[(k, k)] > 0.0 && !(0.5..1.0 / LOST).contains(&inflation)
        };
        (!(0..self.columns.len()).any(is_lost)).then_some(inverse)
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
