//! The negative binomial distribution: counts with the variance μ + μ²/θ.
//!
//! θ is profiled out, so every model has its own. With s the error of Stirling's formula, a row's −ln L is
//! that of a Poisson count at its own value, plus half its deviance, plus ½·ln(1 + y/θ) + s(θ) − s(θ + y).

use super::definition::{
    GlmFamily, Observation, Precomputed, Rows, Shape, ShapeEstimator, Unit, ln_ratio,
};
use super::poisson::Poisson;
use crate::link::{Link, Mean};
use crate::math::elementary::ln;
use crate::math::lanes::{Block, Isa, vectorise};
use crate::math::stirling;
use crate::random::{Noise, Random};

/// At this many times the mean count, θ is as good as infinite.
const LARGEST: f64 = 1e8;
pub const SMALLEST: f64 = 1e-8;

/// The longest step in ln θ, and the step that leaves an error of about its square.
const LONGEST_STEP: f64 = 3.0;
const LAST_STEP: f64 = 1e-5;
const MAX_ITERATIONS: usize = 100;

pub struct NegativeBinomial;

impl GlmFamily for NegativeBinomial {
    fn name(&self) -> &'static str {
        "negative-binomial"
    }

    fn regression_name(&self) -> &'static str {
        "negative binomial regression"
    }

    fn usual_link(&self) -> Link {
        Link::Log
    }

    fn admits(&self, y: f64, trials: f64) -> bool {
        Poisson.admits(y, trials)
    }

    fn range(&self) -> &'static str {
        Poisson.range()
    }

    fn is_boundary(&self, y: f64) -> bool {
        y == 0.0
    }

    fn draw(&self, mean: f64, noise: Noise, random: &mut Random) -> f64 {
        let rate = mean * random.gamma(noise.shape) / noise.shape;
        random.poisson(rate)
    }

    fn unit(&self, y: f64, Mean { value, .. }: Mean, theta: f64) -> Unit {
        Unit {
            deviance: deviance(y, value, theta),
            residual: y - value,
            variance: value + value * value / theta,
            variance_slope: 1.0 + 2.0 * value / theta,
        }
    }

    fn is_convex(&self, link: Link) -> bool {
        link == Link::Log
    }

    fn shape(&self) -> Option<ShapeEstimator> {
        Some(estimate)
    }

    fn precompute(&self, y: &[f64], weights: &[f64]) -> Precomputed {
        let rows = y.iter().copied().zip(weights.iter().copied());
        let mut rows: Vec<_> = rows.filter(|&(_, weight)| weight > 0.0).collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        let total = |alike: &[(f64, f64)]| (alike[0].0, alike.iter().map(|row| row.1).sum());
        let tally = rows.chunk_by(|a, b| a.0 == b.0).map(total).collect();
        Precomputed { tally, ..Precomputed::default() }
    }

    fn saturated_kernel(&self, y: f64) -> f64 {
        Poisson.saturated_kernel(y)
    }

    fn log_likelihood(
        &self,
        deviance: f64,
        loss: f64,
        rows: &mut dyn Iterator<Item = Observation>,
    ) -> f64 {
        Poisson.log_likelihood(deviance, loss, rows)
    }
}

fn deviance(y: f64, mean: f64, theta: f64) -> f64 {
    2.0 * (y * ln_ratio(y, mean) - (y + theta) * ln_shifted(y, mean, theta))
}

/// ln((θ + y)/(θ + μ)), which keeps its digits however large θ is.
pub fn ln_shifted(y: f64, mean: f64, theta: f64) -> f64 {
    let change = (y - mean) / (theta + mean);
    if change > -0.5 { libm::log1p(change) } else { libm::log((theta + y) / (theta + mean)) }
}

/// The ML estimate of θ at these means.
fn estimate(means: &[Block], rows: &Rows, Precomputed { tally, .. }: &Precomputed) -> Shape {
    let each = || {
        let responses = rows.y.as_flattened().iter().zip(rows.weights.as_flattened());
        responses
            .zip(means.as_flattened())
            .map(|((&y, &w), &mean)| (y, w, mean))
            .filter(|row| row.1 > 0.0)
    };
    let total = |theta: f64| each().map(|(y, w, mean)| w * deviance(y, mean, theta)).sum();
    minimise(each(), tally, total, |theta| vectorise!(|isa| rates(isa, means, rows, theta)))
}

/// The θ with the least `total` deviance plus cost. `rates` gives the first two derivatives of half that deviance.
/// The `counts` are each row's response, its weight as a count in the Poisson limit, and its mean.
pub fn minimise(
    counts: impl Iterator<Item = (f64, f64, f64)>,
    tally: &[(f64, f64)],
    total: impl Fn(f64) -> f64,
    rates: impl Fn(f64) -> (f64, f64),
) -> Shape {
    let (mut weight, mut sum, mut spread, mut excess) = (0.0, 0.0, 0.0, 0.0);
    for (y, w, mean) in counts {
        let square = (y - mean) * (y - mean);
        (weight, sum) = (weight + w, sum + w * y);
        (spread, excess) = (spread + w * square / (mean * mean), excess + w * (square - y));
    }
    let largest = LARGEST * (sum / weight).max(1.0);
    let at = |theta: f64| Shape { theta, cost: cost(tally, theta), is_infinite: theta >= largest };
    let found = at(solve(rates, tally, (weight / spread).max(0.1).min(largest), largest));
    if found.is_infinite || excess > 0.0 {
        return found;
    }
    // The likelihood has a second maximum at the Poisson limit.
    let total = |shape: &Shape| shape.cost + total(shape.theta);
    let limit = at(largest);
    if total(&limit) < total(&found) { limit } else { found }
}

fn cost(tally: &[(f64, f64)], theta: f64) -> f64 {
    let at_theta = stirling::value(theta);
    let each = |y: f64| libm::log1p(y / theta) + 2.0 * (at_theta - stirling::value(theta + y));
    tally.iter().map(|&(y, weight)| weight * each(y)).sum()
}

/// The first two derivatives in θ of minus half the cost.
pub fn falls(tally: &[(f64, f64)], theta: f64) -> (f64, f64) {
    let (at_theta, mut first, mut second) = (stirling::derivatives(theta), 0.0, 0.0);
    for &(y, weight) in tally {
        let (shifted, gap) = (stirling::derivatives(theta + y), y / (theta * (theta + y)));
        first += weight * (0.5 * gap + shifted.0 - at_theta.0);
        second += weight * (shifted.1 - at_theta.1 - 0.5 * gap * (1.0 / theta + 1.0 / (theta + y)));
    }
    (first, second)
}

/// The θ at which the deviance rises as fast as the cost falls. Both rates are near powers of θ, so Newton's
/// method is applied to their logarithms, within a bracket.
fn solve(rates: impl Fn(f64) -> (f64, f64), tally: &[(f64, f64)], start: f64, largest: f64) -> f64 {
    let (mut theta, mut low, mut high) = (start, 0.0, f64::INFINITY);
    for _ in 0..MAX_ITERATIONS {
        let ((rise, rise_slope), (fall, fall_slope)) = (rates(theta), falls(tally, theta));
        let is_over = rise > fall;
        *(if is_over { &mut high } else { &mut low }) = theta;
        let slope = theta * (rise_slope / rise - fall_slope / fall);
        let step = match libm::log(fall / rise) / slope {
            step if slope > 0.0 && step.abs() < LONGEST_STEP => step,
            _ if is_over => -LONGEST_STEP,
            _ => LONGEST_STEP,
        };
        let next = (theta * libm::exp(step)).clamp(SMALLEST, largest);
        if step.abs() < LAST_STEP || next == theta {
            return next;
        }
        theta = if low < next && next < high { next } else { (low * high).sqrt() };
    }
    theta
}

/// The first two derivatives of half the deviance in θ.
#[inline(always)]
fn rates<I: Isa>(isa: I, means: &[Block], rows: &Rows, theta: f64) -> (f64, f64) {
    let (mut first, mut second) = (isa.splat(0.0), isa.splat(0.0));
    for ((mean, y), w) in means.iter().zip(rows.y).zip(rows.weights) {
        let (shifted, w) = (isa.load(y) + theta, isa.load(w));
        let ratio = shifted / (isa.load(mean) + theta);
        let change = ratio - 1.0;
        (first, second) =
            (first + w * (change - ln(ratio)), second - w * change * change / shifted);
    }
    (first.total(), second.total())
}
