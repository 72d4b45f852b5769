//! The Poisson distribution. With the log link it is the paper's Model C, equation (4.1).

use super::definition::{
    Derivatives, GlmFamily, Kernel, Observation, Precomputed, Rows, Unit, ln_or_zero, ln_ratio,
    saturated_count,
};
use crate::likelihood::Geometry;
use crate::link::{LARGEST_EXPONENT, Link, Mean};
use crate::math::HUGE;
use crate::math::elementary::exp;
use crate::math::lanes::{Block, Isa, vectorise};
use crate::math::vector::Vector;
use crate::random::{Noise, Random};

pub struct Poisson;

impl GlmFamily for Poisson {
    fn name(&self) -> &'static str {
        "poisson"
    }

    fn regression_name(&self) -> &'static str {
        "log-linear regression"
    }

    fn usual_link(&self) -> Link {
        Link::Log
    }

    fn quasi_name(&self) -> Option<&'static str> {
        Some("quasipoisson")
    }

    fn admits(&self, y: f64, _trials: f64) -> bool {
        y >= 0.0 && y.fract() == 0.0
    }

    fn range(&self) -> &'static str {
        "a whole number, 0 or more"
    }

    fn is_boundary(&self, y: f64) -> bool {
        y == 0.0
    }

    fn draw(&self, mean: f64, _noise: Noise, random: &mut Random) -> f64 {
        random.poisson(mean)
    }

    fn unit(&self, y: f64, mean: Mean, _theta: f64) -> Unit {
        let residual = y - mean.value;
        let deviance = 2.0 * (y * ln_ratio(y, mean.value) - residual);
        Unit { deviance, residual, variance: mean.value, variance_slope: 1.0 }
    }

    fn has_dips(&self, link: Link) -> bool {
        link == Link::Inverse
    }

    fn kernel(&self) -> Option<(Kernel, Geometry)> {
        Some((deviance, Geometry::Canonical))
    }

    /// ln y.
    fn precompute(&self, y: &[f64], _weights: &[f64]) -> Precomputed {
        Precomputed {
            by_row: Vector::collect(y.iter().map(|&y| ln_or_zero(y))),
            ..Precomputed::default()
        }
    }

    fn saturated_kernel(&self, y: f64) -> f64 {
        y * ln_or_zero(y) - y
    }

    fn log_likelihood(
        &self,
        _deviance: f64,
        loss: f64,
        rows: &mut dyn Iterator<Item = Observation>,
    ) -> f64 {
        rows.map(|row| row.weight * row.frequency * saturated_count(row.y)).sum::<f64>()
            - loss / 2.0
    }
}

fn deviance(eta: &[Block], rows: &Rows, derivatives: Option<Derivatives>) -> f64 {
    match derivatives {
        Some(out) => vectorise!(|isa| kernel::<_, true>(isa, eta, rows, out)),
        None => vectorise!(|isa| kernel::<_, false>(isa, eta, rows, (&mut [], &mut []))),
    }
}

/// 2·Σ w·(μ − y − y·(η − ln y)).
#[inline(always)]
fn kernel<I: Isa, const FULL: bool>(isa: I, eta: &[Block], rows: &Rows, out: Derivatives) -> f64 {
    let mut sum = isa.splat(0.0);
    let inputs = eta.iter().zip(rows.y).zip(rows.weights).zip(rows.precomputed);
    for (i, (((eta, y), w), log_y)) in inputs.enumerate() {
        let (eta, y, w) = (isa.load(eta).clamp(-HUGE, LARGEST_EXPONENT), isa.load(y), isa.load(w));
        let mean = exp(eta.max(isa.splat(-LARGEST_EXPONENT)));
        sum = sum + w * ((mean - y) - y * (eta - isa.load(log_y)));
        if FULL {
            (out.0[i], out.1[i]) = ((w * (y - mean)).store(), (w * mean).store());
        }
    }
    2.0 * sum.total()
}
