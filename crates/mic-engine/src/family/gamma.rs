//! The gamma distribution: a positive response whose standard deviation is in proportion to its mean.

use std::f64::consts::TAU;

use super::definition::{GlmFamily, Observation, Unit, ln_ratio};
use crate::link::{Link, Mean};
use crate::loss::Loss;
use crate::math::{HUGE, stirling};
use crate::random::{Noise, Random};

pub struct Gamma;

impl GlmFamily for Gamma {
    fn name(&self) -> &'static str {
        "gamma"
    }

    fn regression_name(&self) -> &'static str {
        "gamma regression"
    }

    fn usual_link(&self) -> Link {
        Link::Log
    }

    fn profile(&self, n: usize, weight: f64, _squares: f64) -> Option<Loss> {
        Some(Loss::gamma(n, weight))
    }

    fn admits(&self, y: f64, _trials: f64) -> bool {
        y > 1.0 / HUGE
    }

    fn range(&self) -> &'static str {
        "over 0"
    }

    fn draw(&self, mean: f64, noise: Noise, random: &mut Random) -> f64 {
        mean * random.gamma(noise.shape) / noise.shape
    }

    fn unit(&self, y: f64, Mean { value, .. }: Mean, _theta: f64) -> Unit {
        let residual = y - value;
        let deviance = 2.0 * (residual / value - ln_ratio(y, value));
        Unit { deviance, residual, variance: value * value, variance_slope: 2.0 * value }
    }

    fn is_convex(&self, link: Link) -> bool {
        matches!(link, Link::Log | Link::Inverse)
    }

    /// At the shape W/D, where W is the total weight. R takes that for the ML estimate.
    fn log_likelihood(
        &self,
        deviance: f64,
        _loss: f64,
        rows: &mut dyn Iterator<Item = Observation>,
    ) -> f64 {
        let (mut total, mut logarithms) = (0.0, 0.0);
        for Observation { y, weight, frequency, .. } in rows {
            total += weight * frequency;
            logarithms += weight * frequency * libm::log(y);
        }
        let shape = total / deviance.max(total / HUGE);
        -0.5 * total * (1.0 + libm::log(TAU / shape) + 2.0 * stirling::value(shape)) - logarithms
    }
}
