//! Quasi-likelihood (Wedderburn 1974): another family's mean, and its variance times a free dispersion.

use super::binomial::Binomial;
use super::definition::{Derivatives, GlmFamily, Observation, Precomputed, Rows};
use super::poisson::Poisson;
use crate::likelihood::Geometry;
use crate::math::lanes::Block;
use crate::random::{Noise, Random};

pub struct Quasi {
    base: &'static dyn GlmFamily,
    regression_name: &'static str,
    range: &'static str,
}

// `families!` finds a definition by its variant's name.
#[allow(non_upper_case_globals)]
pub static QuasiBinomial: Quasi = Quasi {
    base: &Binomial,
    regression_name: "quasi-binomial regression",
    range: "from 0 to 1, or from 0 to its trials",
};

#[allow(non_upper_case_globals)]
pub static QuasiPoisson: Quasi =
    Quasi { base: &Poisson, regression_name: "quasi-Poisson regression", range: "0 or more" };

impl GlmFamily for Quasi {
    fn name(&self) -> &'static str {
        self.base.quasi_name().unwrap_or("quasi")
    }

    fn regression_name(&self) -> &'static str {
        self.regression_name
    }

    fn has_scale(&self) -> bool {
        false
    }

    fn is_quasi(&self) -> bool {
        true
    }

    fn takes_trials(&self) -> bool {
        self.base.takes_trials()
    }

    fn geometry(&self) -> Geometry {
        self.base.geometry()
    }

    /// Anything between two of the base's whole numbers.
    fn admits(&self, y: f64, trials: f64) -> bool {
        self.base.admits(y.floor(), trials) && self.base.admits(y.ceil(), trials)
    }

    fn range(&self) -> &'static str {
        self.range
    }

    fn is_boundary(&self, y: f64) -> bool {
        self.base.is_boundary(y)
    }

    fn link(&self, mean: f64) -> f64 {
        self.base.link(mean)
    }

    fn inverse_link(&self, eta: f64) -> f64 {
        self.base.inverse_link(eta)
    }

    fn mean(&self, eta: f64) -> f64 {
        self.base.mean(eta)
    }

    fn log_variance_slope(&self, mean: f64) -> f64 {
        self.base.log_variance_slope(mean)
    }

    /// There is no one distribution, so this is the case of dispersion 1.
    fn draw(&self, mean: f64, noise: Noise, random: &mut Random) -> f64 {
        self.base.draw(mean, noise, random)
    }

    fn precompute(&self, y: &[f64], weights: &[f64]) -> Precomputed {
        self.base.precompute(y, weights)
    }

    fn deviance(&self, eta: &[Block], rows: &Rows, derivatives: Option<Derivatives>) -> f64 {
        self.base.deviance(eta, rows, derivatives)
    }

    fn saturated_kernel(&self, y: f64) -> f64 {
        self.base.saturated_kernel(y)
    }

    /// There is none, as in R.
    fn log_likelihood(&self, _loss: f64, _rows: &mut dyn Iterator<Item = Observation>) -> f64 {
        f64::NAN
    }
}
