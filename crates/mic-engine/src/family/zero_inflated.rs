//! Counts that are mixed with structural zeros (Lambert 1992).

use super::definition::{Joint, Precomputed, Role, Rows, Shape};
use super::negative_binomial::{self, ln_shifted};
use crate::link::{LARGEST_EXPONENT, Link};
use crate::math::Vector;

/// The first linear predictor is the counts', and the second gives the log odds of a structural zero.
pub struct ZeroInflation;

impl Joint for ZeroInflation {
    fn roles(&self) -> &'static [Role] {
        &[Role { prefix: "zero:", subject: "a structural zero", link: Link::Logit }]
    }

    fn adjust_means(&self, means: &mut [f64], further: &[Vector]) {
        for (mean, zeta) in means.iter_mut().zip(further[0].iter()) {
            *mean *= Link::Logit.inverse(-zeta);
        }
    }

    fn deviance(&self, rows: &Rows, eta: &[f64], further: &[Vector], theta: f64) -> f64 {
        counts(rows, (eta, &further[0]), theta)
            .map(|(count, w, zeta)| w * count.deviance(zeta))
            .sum()
    }

    /// A row counts towards θ as far as it is no structural zero, which itself depends on θ.
    fn shape(
        &self,
        (rows, precomputed): (&Rows, &Precomputed),
        eta: &[f64],
        further: &[Vector],
    ) -> Option<Shape> {
        let at = |theta: f64| counts(rows, (eta, &further[0]), theta);
        let rates = |theta: f64| {
            let (mut first, mut second) = (0.0, 0.0);
            for (count, w, zeta) in at(theta) {
                let (z, (rise, slope)) = (count.posterior(zeta), count.rates());
                first += w * z[1] * rise;
                second += w * z[1] * (slope - z[0] * rise * rise);
            }
            (first, second)
        };
        let limit = at(f64::INFINITY)
            .map(|(count, w, zeta)| (count.y, w * count.posterior(zeta)[1], count.mean));
        let total = |theta: f64| self.deviance(rows, eta, further, theta);
        Some(negative_binomial::minimise(limit, &precomputed.tally, total, rates))
    }
}

/// For each row that has a weight: its count, that weight, and its log odds of a structural zero.
fn counts<'a>(
    rows: &Rows<'a>,
    (eta, zeta): (&'a [f64], &'a [f64]),
    theta: f64,
) -> impl Iterator<Item = (Count, f64, f64)> + use<'a> {
    let (y, weights) = (rows.y.as_flattened(), rows.weights.as_flattened());
    let used = (0..eta.len()).filter(move |&row| weights[row] > 0.0);
    used.map(move |row| (Count::new(y[row], eta[row], theta), weights[row], zeta[row]))
}

/// A row, as it is if it is no structural zero: a negative binomial count, or with an infinite θ a Poisson one.
#[derive(Debug, Clone, Copy)]
pub struct Count {
    y: f64,
    eta: f64,
    mean: f64,
    theta: f64,
    /// ln((θ + y)/(θ + μ)).
    ln_shifted: f64,
}

impl Count {
    #[inline]
    pub fn new(y: f64, eta: f64, theta: f64) -> Self {
        let eta = eta.min(LARGEST_EXPONENT);
        let mean = libm::exp(eta);
        let ln_shifted = if theta.is_finite() { ln_shifted(y, mean, theta) } else { 0.0 };
        Self { y, eta, mean, theta, ln_shifted }
    }

    /// Minus the log-probability of the count, when that is 0.
    #[inline]
    fn surprise(&self) -> f64 {
        if self.theta.is_finite() { -self.theta * self.ln_shifted } else { self.mean }
    }

    /// The probability that the row is a structural zero, given its response, and the complement. Its log odds
    /// were `zeta` before.
    #[inline]
    pub fn posterior(&self, zeta: f64) -> [f64; 2] {
        if self.y > 0.0 { [0.0, 1.0] } else { logistic(zeta + self.surprise()) }
    }

    /// The row's deviance, against a count at its own value.
    #[inline]
    pub fn deviance(&self, zeta: f64) -> f64 {
        let Self { y, eta, mean, theta, ln_shifted } = *self;
        if y > 0.0 {
            let excess = if theta.is_finite() { -(y + theta) * ln_shifted } else { mean - y };
            return 2.0 * (softplus(zeta) + excess - y * (eta - libm::log(y)));
        }
        // −ln(π + (1 − π)·P(0)), from whichever of the two is the larger.
        let surprise = self.surprise();
        if zeta + surprise > 0.0 {
            2.0 * (softplus(-zeta) - softplus(-zeta - surprise))
        } else {
            2.0 * (softplus(zeta) + surprise - softplus(zeta + surprise))
        }
    }

    /// The count's score in η, and its observed information.
    #[inline]
    pub fn derivatives(&self) -> (f64, f64) {
        let Self { y, mean, theta, .. } = *self;
        if theta.is_infinite() {
            return (y - mean, mean);
        }
        let share = theta / (theta + mean);
        (share * (y - mean), share * mean * ((theta + y) / (theta + mean)))
    }

    /// The first two derivatives in θ of half the count's deviance.
    pub fn rates(&self) -> (f64, f64) {
        let change = (self.y - self.mean) / (self.theta + self.mean);
        (change - self.ln_shifted, -change * change / (self.theta + self.y))
    }

    /// The count's observed information between η and θ.
    pub fn information_with_theta(&self) -> f64 {
        let total = self.theta + self.mean;
        self.mean / total * ((self.mean - self.y) / total)
    }
}

/// ln(1 + eˣ).
fn softplus(x: f64) -> f64 {
    x.max(0.0) + libm::log1p(libm::exp(-x.abs()))
}

/// The probability with these log odds, and its complement.
#[inline]
pub fn logistic(log_odds: f64) -> [f64; 2] {
    let odds = libm::exp(-log_odds.abs());
    let likely = 1.0 / (1.0 + odds);
    if log_odds > 0.0 { [likely, odds * likely] } else { [odds * likely, likely] }
}
