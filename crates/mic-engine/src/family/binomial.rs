//! The binomial distribution. With the logit link it is the paper's Model B, equation (4.1).

use super::definition::{
    Derivatives, GlmFamily, Kernel, Observation, Precomputed, Rows, Unit, ln_or_zero,
    saturated_count,
};
use crate::likelihood::Geometry;
use crate::link::{LARGEST_EXPONENT, Link, Mean};
use crate::math::HUGE;
use crate::math::elementary::{exp, ln};
use crate::math::lanes::{Block, Isa, LANES, vectorise};
use crate::math::vector::{Vector, dot};
use crate::random::{Noise, Random};

pub struct Binomial;

impl GlmFamily for Binomial {
    fn name(&self) -> &'static str {
        "binomial"
    }

    fn regression_name(&self) -> &'static str {
        "logistic regression"
    }

    fn usual_link(&self) -> Link {
        Link::Logit
    }

    fn quasi_name(&self) -> Option<&'static str> {
        Some("quasibinomial")
    }

    fn takes_trials(&self) -> bool {
        true
    }

    fn admits(&self, y: f64, trials: f64) -> bool {
        (0.0..=trials).contains(&y) && y.fract() == 0.0
    }

    fn range(&self) -> &'static str {
        "0 or 1, or a whole number from 0 to its trials"
    }

    fn is_boundary(&self, y: f64) -> bool {
        y == 0.0 || y == 1.0
    }

    fn draw(&self, mean: f64, _noise: Noise, random: &mut Random) -> f64 {
        f64::from(random.uniform() < mean)
    }

    fn unit(&self, y: f64, Mean { value, complement, .. }: Mean, _theta: f64) -> Unit {
        let part = |share: f64, chance| if share > 0.0 { share * libm::log(chance) } else { 0.0 };
        Unit {
            deviance: -2.0 * (part(y, value) + part(1.0 - y, complement)),
            residual: y * complement - (1.0 - y) * value,
            variance: value * complement,
            variance_slope: complement - value,
        }
    }

    fn is_convex(&self, link: Link) -> bool {
        matches!(link, Link::Logit | Link::Probit | Link::Cloglog)
    }

    fn has_dips(&self, _link: Link) -> bool {
        false
    }

    fn kernel(&self) -> Option<(Kernel, Geometry)> {
        Some((deviance, Geometry::Canonical))
    }

    /// A unit has the deviance of the single trials, which a perfect fit of their proportions
    /// does not bring to 0.
    fn precompute(&self, y: &[f64], weights: &[f64]) -> Precomputed {
        let entropy = Vector::collect(y.iter().map(|&y| -self.saturated_kernel(y)));
        Precomputed { saturated: 2.0 * dot(&entropy, weights), ..Precomputed::default() }
    }

    fn saturated_kernel(&self, y: f64) -> f64 {
        y * ln_or_zero(y) + (1.0 - y) * ln_or_zero(1.0 - y)
    }

    /// Successes and failures are two Poisson counts, given their sum.
    fn log_likelihood(
        &self,
        _deviance: f64,
        loss: f64,
        rows: &mut dyn Iterator<Item = Observation>,
    ) -> f64 {
        let saturated = rows.map(|Observation { y, trials, weight, frequency }| {
            weight
                * frequency
                * (saturated_count(y) + saturated_count(trials - y) - saturated_count(trials))
        });
        saturated.sum::<f64>() - loss / 2.0
    }
}

fn deviance(eta: &[Block], rows: &Rows, derivatives: Option<Derivatives>) -> f64 {
    let none: Derivatives = (&mut [], &mut []);
    match (derivatives, rows.unit_weights) {
        (Some(out), true) => vectorise!(|isa| kernel::<_, true, true>(isa, eta, rows, out)),
        (Some(out), false) => vectorise!(|isa| kernel::<_, true, false>(isa, eta, rows, out)),
        (None, true) => vectorise!(|isa| kernel::<_, false, true>(isa, eta, rows, none)),
        (None, false) => vectorise!(|isa| kernel::<_, false, false>(isa, eta, rows, none)),
    }
}

/// 2·Σ w·(ln(1 + e^−|η|) + max(η, 0) − y·η).
///
/// With `UNIT` weights the logarithms are taken together, of a product.
#[inline(always)]
fn kernel<I: Isa, const FULL: bool, const UNIT: bool>(
    isa: I,
    eta: &[Block],
    rows: &Rows,
    out: Derivatives,
) -> f64 {
    /// Each factor is at most 2, so the product of this many blocks of them stays finite.
    const FACTORS: usize = 1000 / LANES;
    let (zero, one) = (isa.splat(0.0), isa.splat(1.0));
    let (mut sum, mut product) = (zero, one);
    for (i, ((eta, y), w)) in eta.iter().zip(rows.y).zip(rows.weights).enumerate() {
        let (eta, y, w) = (isa.load(eta).clamp(-HUGE, HUGE), isa.load(y), isa.load(w));
        let small = exp(zero - eta.abs().min(isa.splat(LARGEST_EXPONENT)));
        let hinge = eta.max(zero) - y * eta;
        if UNIT {
            (sum, product) = (sum + w * hinge, product * (w * small + 1.0));
            if i % FACTORS == FACTORS - 1 {
                (sum, product) = (sum + ln(product), one);
            }
        } else {
            sum = sum + w * (hinge + ln(small + 1.0));
        }
        if FULL {
            // The rarer outcome's probability, which keeps its digits as μ nears 0 or 1.
            let likely = one / (small + 1.0);
            let rare = small * likely;
            let above = zero.less(eta).and(one);
            out.0[i] = (w * ((y - above) + rare * (above * 2.0 - 1.0))).store();
            out.1[i] = (w * rare * likely).store();
        }
    }
    let [a, b, c, d, e, f, g, h] = product.store();
    2.0 * (sum.total() + libm::log(((a * b) * (c * d)) * ((e * f) * (g * h))))
}
