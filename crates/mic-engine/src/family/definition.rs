//! What a GLM family has to say about itself.

use crate::likelihood::Geometry;
use crate::math::Vector;
use crate::math::lanes::Block;
use crate::random::{Noise, Random};

/// An exponential counts its argument as at most this in size, so that a squared mean stays finite.
pub const LARGEST_EXPONENT: f64 = 300.0;

/// A response distribution with its link. [`Family`](crate::Family) documents the methods that it
/// passes on.
///
/// Outside `admits` and `log_likelihood`, a response with trials is a proportion, and its weight
/// includes the trials.
pub trait GlmFamily: Sync {
    fn name(&self) -> &'static str;

    fn regression_name(&self) -> &'static str;

    fn has_scale(&self) -> bool;

    fn is_quasi(&self) -> bool {
        false
    }

    /// The name of the family with the same mean and a variance in proportion, whose dispersion is free.
    fn quasi_name(&self) -> Option<&'static str> {
        None
    }

    fn takes_trials(&self) -> bool;

    fn geometry(&self) -> Geometry;

    /// Whether a finite `y` is a possible response.
    fn admits(&self, y: f64, trials: f64) -> bool;

    fn range(&self) -> &'static str;

    /// Whether only an infinite η has `y` as its mean.
    fn is_boundary(&self, y: f64) -> bool;

    fn link(&self, mean: f64) -> f64;

    fn inverse_link(&self, eta: f64) -> f64;

    /// The inverse link, bounded if it could overflow.
    fn mean(&self, eta: f64) -> f64 {
        self.inverse_link(eta)
    }

    fn log_variance_slope(&self, mean: f64) -> f64;

    fn draw(&self, mean: f64, noise: Noise, random: &mut Random) -> f64;

    /// What `deviance` would otherwise work out from the response at every call.
    fn precompute(&self, _y: &[f64], _weights: &[f64]) -> Precomputed {
        Precomputed::default()
    }

    /// The deviance plus [`Precomputed::saturated`], which must be finite for any η.
    fn deviance(&self, eta: &[Block], rows: &Rows, derivatives: Option<Derivatives>) -> f64;

    /// What the paper's L has for one row when the mean is `y` itself. It leaves out ln y! and the
    /// like.
    fn saturated_kernel(&self, y: f64) -> f64;

    /// The full log-likelihood, as R's `logLik` gives it, of a fit whose [`Loss`](crate::Loss) has
    /// this value.
    fn log_likelihood(&self, loss: f64, rows: &mut dyn Iterator<Item = Observation>) -> f64;
}

/// One row as the user gave it.
#[derive(Debug, Clone, Copy)]
pub struct Observation {
    pub y: f64,
    pub trials: f64,
    pub weight: f64,
    /// How many such rows it stands for.
    pub frequency: f64,
}

/// The parts of the deviance that do not depend on η.
#[derive(Debug, Clone, Default)]
pub struct Precomputed {
    /// A value for each row, if the family has a use for one.
    pub by_row: Vector,
    /// The value of [`GlmFamily::deviance`] at a perfect fit.
    pub saturated: f64,
}

/// The response as a kernel reads it. The padding has weight 0.
pub struct Rows<'a> {
    pub y: &'a [Block],
    pub weights: &'a [Block],
    /// [`Precomputed::by_row`].
    pub precomputed: &'a [Block],
    /// Whether every weight is 0 or 1.
    pub unit_weights: bool,
}

/// Where a kernel writes each row's score and information in η. Under a canonical link they are
/// w·(y − μ) and w·Var(μ).
pub type Derivatives<'a> = (&'a mut [Block], &'a mut [Block]);

/// ln y, or 0 at y = 0, where it is only ever multiplied by y.
pub fn ln_or_zero(y: f64) -> f64 {
    if y == 0.0 || y == 1.0 { 0.0 } else { libm::log(y) }
}

/// ln(kᵏ·e⁻ᵏ/k!): the log-probability of a Poisson count k at the mean k.
pub fn saturated_count(k: f64) -> f64 {
    match k {
        0.0 => 0.0,
        1.0 => -1.0,
        // Stirling's series, where the exact form would cancel.
        1e4.. => -0.5 * libm::log(std::f64::consts::TAU * k) - 1.0 / (12.0 * k),
        _ => k * libm::log(k) - k - libm::lgamma(k + 1.0),
    }
}
