//! The response of a fit, and the fused likelihood kernels of each family.

use crate::error::Result;
use crate::family::LARGEST_LOG_MEAN;
use crate::math::Vector;
use crate::math::elementary::{exp, ln};
use crate::math::lanes::{Block, Isa, LANES, blocks, blocks_mut, vectorise};
use crate::math::vector::dot;
use crate::sample::HUGE;
use crate::{Family, Sample};

/// Padded vectors with a value for each row. The padding has weight 0.
#[derive(Debug, Clone)]
pub struct Response {
    /// The distribution.
    pub family: Family,
    /// The responses; proportions if binomial.
    pub y: Vector,
    /// Prior weights times trials.
    pub weights: Vector,
    /// The known part of η.
    pub offset: Vector,
    /// The sum of the weights.
    pub total_weight: f64,
    /// Poisson: ln y, or 0 where y is 0.
    log_y: Vector,
    /// Binomial: the deviance of the single trials at a perfect fit of their proportions.
    pub saturated: f64,
    unit_weights: bool,
}

/// The blocks that a kernel reads.
struct Rows<'a> {
    eta: &'a [Block],
    y: &'a [Block],
    weights: &'a [Block],
}

/// Where a kernel writes w·(y − μ) and w·Var(μ), if it is asked for them.
type Derivatives<'a> = (&'a mut [Block], &'a mut [Block]);

impl Response {
    pub(crate) fn new(family: Family, sample: &Sample<'_>) -> Result<Self> {
        sample.check_response(family)?;
        let rows = || 0..sample.y.len();
        Ok(Self::assemble(
            family,
            Vector::collect(rows().map(|i| sample.y[i] / sample.trials_at(i).max(1.0))),
            Vector::collect(rows().map(|i| sample.weight_at(i) * sample.trials_at(i))),
            Vector::collect(rows().map(|i| sample.offset.map_or(0.0, |offset| offset[i]))),
        ))
    }

    /// The response on some of the rows.
    pub(crate) fn subset(&self, rows: &[usize]) -> Self {
        let pick = |values: &[f64]| Vector::collect(rows.iter().map(|&i| values[i]));
        Self::assemble(self.family, pick(&self.y), pick(&self.weights), pick(&self.offset))
    }

    fn assemble(family: Family, y: Vector, weights: Vector, offset: Vector) -> Self {
        let log = |y: f64| if y == 0.0 || y == 1.0 { 0.0 } else { libm::log(y) };
        let (mut log_y, mut saturated) = (Vector::default(), 0.0);
        match family {
            Family::Gaussian => {}
            Family::Binomial => {
                let entropy = y.iter().map(|&y| -y * log(y) - (1.0 - y) * log(1.0 - y));
                saturated = 2.0 * dot(&Vector::collect(entropy), &weights);
            }
            Family::Poisson => log_y = Vector::collect(y.iter().map(|&y| log(y))),
        }
        let unit_weights = weights.iter().all(|&w| w == 0.0 || w == 1.0);
        let total_weight = weights.iter().sum();
        Self { family, y, weights, offset, total_weight, log_y, saturated, unit_weights }
    }

    /// Whether there is nothing for a model to explain.
    pub fn is_constant(&self) -> bool {
        let used = || (0..self.y.len()).filter(|&i| self.weights[i] > 0.0);
        let Some(first) = used().next() else { return true };
        let (y, offset) = (self.y[first], self.offset[first]);
        let extreme = y == 0.0 || (y == 1.0 && self.family == Family::Binomial);
        used().all(|i| self.y[i] == y && (extreme || self.offset[i] == offset))
    }

    /// The deviance at η, offset included. It is finite for any η.
    pub fn deviance(&self, eta: &[f64]) -> f64 {
        self.kernel::<false>(eta, (&mut [], &mut []))
    }

    /// The deviance, with w·(y − μ) in `residuals` and w·Var(μ) in `variances`.
    pub fn derivatives(&self, eta: &[f64], residuals: &mut [f64], variances: &mut [f64]) -> f64 {
        self.kernel::<true>(eta, (blocks_mut(residuals), blocks_mut(variances)))
    }

    #[inline(always)]
    fn kernel<const FULL: bool>(&self, eta: &[f64], out: Derivatives) -> f64 {
        let rows = Rows { eta: blocks(eta), y: blocks(&self.y), weights: blocks(&self.weights) };
        let total = match self.family {
            Family::Gaussian => vectorise!(|isa| gaussian::<_, FULL>(isa, rows, out)),
            Family::Binomial if self.unit_weights => {
                vectorise!(|isa| binomial::<_, FULL, true>(isa, rows, out))
            }
            Family::Binomial => vectorise!(|isa| binomial::<_, FULL, false>(isa, rows, out)),
            Family::Poisson => {
                vectorise!(|isa| poisson::<_, FULL>(isa, rows, blocks(&self.log_y), out))
            }
        };
        (total - self.saturated).max(0.0)
    }
}

/// Σ w·(y − η)².
#[inline(always)]
fn gaussian<I: Isa, const FULL: bool>(isa: I, rows: Rows, out: Derivatives) -> f64 {
    let mut sum = isa.splat(0.0);
    for (i, ((eta, y), w)) in rows.eta.iter().zip(rows.y).zip(rows.weights).enumerate() {
        let error = (isa.load(y) - isa.load(eta)).clamp(-4.0 * HUGE, 4.0 * HUGE);
        let residual = error * isa.load(w);
        sum = sum + residual * error;
        if FULL {
            (out.0[i], out.1[i]) = (residual.store(), *w);
        }
    }
    sum.total()
}

/// 2·Σ w·(ln(1 + e^−|η|) + max(η, 0) − y·η).
///
/// With `UNIT` weights the logarithms are taken together, of a product.
#[inline(always)]
fn binomial<I: Isa, const FULL: bool, const UNIT: bool>(
    isa: I,
    rows: Rows,
    out: Derivatives,
) -> f64 {
    /// Each factor is at most 2, so the product of this many blocks of them stays finite.
    const FACTORS: usize = 1000 / LANES;
    let (zero, one) = (isa.splat(0.0), isa.splat(1.0));
    let (mut sum, mut product) = (zero, one);
    for (i, ((eta, y), w)) in rows.eta.iter().zip(rows.y).zip(rows.weights).enumerate() {
        let (eta, y, w) = (isa.load(eta).clamp(-HUGE, HUGE), isa.load(y), isa.load(w));
        let small = exp(zero - eta.abs().min(isa.splat(LARGEST_LOG_MEAN)));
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

/// 2·Σ w·(μ − y − y·(η − ln y)).
#[inline(always)]
fn poisson<I: Isa, const FULL: bool>(isa: I, rows: Rows, log_y: &[Block], out: Derivatives) -> f64 {
    let mut sum = isa.splat(0.0);
    let inputs = rows.eta.iter().zip(rows.y).zip(rows.weights).zip(log_y);
    for (i, (((eta, y), w), log_y)) in inputs.enumerate() {
        let (eta, y, w) = (isa.load(eta).clamp(-HUGE, LARGEST_LOG_MEAN), isa.load(y), isa.load(w));
        let mean = exp(eta.max(isa.splat(-LARGEST_LOG_MEAN)));
        sum = sum + w * ((mean - y) - y * (eta - isa.load(log_y)));
        if FULL {
            (out.0[i], out.1[i]) = ((w * (y - mean)).store(), (w * mean).store());
        }
    }
    2.0 * sum.total()
}
