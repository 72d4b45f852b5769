//! The normal distribution. With the identity link it is the paper's Model A, equation (4.1).

use std::f64::consts::TAU;

use super::definition::{Derivatives, GlmFamily, Kernel, Observation, Rows, Unit};
use crate::likelihood::Geometry;
use crate::link::{Link, Mean};
use crate::loss::Loss;
use crate::math::HUGE;
use crate::math::lanes::{Block, Isa, vectorise};
use crate::random::{Noise, Random};

pub struct Gaussian;

impl GlmFamily for Gaussian {
    fn name(&self) -> &'static str {
        "gaussian"
    }

    fn regression_name(&self) -> &'static str {
        "linear regression"
    }

    fn usual_link(&self) -> Link {
        Link::Identity
    }

    fn profile(&self, n: usize, _weight: f64, squares: f64) -> Option<Loss> {
        Some(Loss::profile(n, squares))
    }

    fn admits(&self, _y: f64, _trials: f64) -> bool {
        true
    }

    fn range(&self) -> &'static str {
        "finite and under 1e100 in size"
    }

    fn draw(&self, mean: f64, noise: Noise, random: &mut Random) -> f64 {
        mean + noise.draw(random)
    }

    fn unit(&self, y: f64, mean: Mean, _theta: f64) -> Unit {
        let residual = y - mean.value;
        Unit { deviance: residual * residual, residual, variance: 1.0, variance_slope: 0.0 }
    }

    fn kernel(&self) -> Option<(Kernel, Geometry)> {
        Some((deviance, Geometry::Quadratic))
    }

    /// At σ² = RSS/n, where the loss is n·ln RSS.
    fn log_likelihood(
        &self,
        _deviance: f64,
        loss: f64,
        rows: &mut dyn Iterator<Item = Observation>,
    ) -> f64 {
        let (mut n, mut log_weights) = (0.0, 0.0);
        for Observation { weight, frequency, .. } in rows.filter(|row| row.weight > 0.0) {
            n += frequency;
            log_weights += if weight == 1.0 { 0.0 } else { frequency * libm::log(weight) };
        }
        (log_weights - loss - n * (libm::log(TAU / n) + 1.0)) / 2.0
    }
}

fn deviance(eta: &[Block], rows: &Rows, derivatives: Option<Derivatives>) -> f64 {
    match derivatives {
        Some(out) => vectorise!(|isa| kernel::<_, true>(isa, eta, rows, out)),
        None => vectorise!(|isa| kernel::<_, false>(isa, eta, rows, (&mut [], &mut []))),
    }
}

/// Σ w·(y − η)².
#[inline(always)]
fn kernel<I: Isa, const FULL: bool>(isa: I, eta: &[Block], rows: &Rows, out: Derivatives) -> f64 {
    let mut sum = isa.splat(0.0);
    for (i, ((eta, y), w)) in eta.iter().zip(rows.y).zip(rows.weights).enumerate() {
        let error = (isa.load(y) - isa.load(eta)).clamp(-4.0 * HUGE, 4.0 * HUGE);
        let residual = error * isa.load(w);
        sum = sum + residual * error;
        if FULL {
            (out.0[i], out.1[i]) = (residual.store(), *w);
        }
    }
    sum.total()
}
