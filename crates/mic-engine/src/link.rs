//! The links between a mean μ and the linear predictor η.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use crate::math::distribution::Reference;

/// An exponential counts its argument as at most this in size, so that a squared mean stays finite.
pub const LARGEST_EXPONENT: f64 = 300.0;

/// Beyond these η, a tail probability would underflow.
const LARGEST_PROBIT: f64 = 37.0;
const LARGEST_CLOGLOG: f64 = 6.5;

/// The function g in g(μ) = η.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Link {
    /// ln(μ/(1 − μ)).
    Logit,
    /// The normal quantile of μ.
    Probit,
    /// ln(−ln(1 − μ)).
    Cloglog,
    /// ln μ.
    Log,
    /// μ itself.
    Identity,
    /// 1/μ.
    Inverse,
}

/// A mean, with what a likelihood needs to know of it.
#[derive(Debug, Clone, Copy)]
pub struct Mean {
    pub value: f64,
    /// 1 − μ, which keeps its digits as μ nears 1.
    pub complement: f64,
    /// dμ/dη.
    pub slope: f64,
    /// d²μ/dη².
    pub curvature: f64,
}

impl Link {
    /// η at this mean.
    pub fn apply(self, mean: f64) -> f64 {
        match self {
            Self::Logit => libm::log(mean / (1.0 - mean)),
            Self::Probit => {
                Reference::Normal.critical_value((2.0 * mean - 1.0).abs()).copysign(mean - 0.5)
            }
            Self::Cloglog => libm::log(-libm::log1p(-mean)),
            Self::Log => libm::log(mean),
            Self::Identity => mean,
            Self::Inverse => 1.0 / mean,
        }
    }

    /// The mean at this η.
    #[inline]
    pub fn inverse(self, eta: f64) -> f64 {
        match self {
            Self::Logit => 1.0 / (1.0 + libm::exp(-eta)),
            Self::Probit => 0.5 * libm::erfc(-eta * FRAC_1_SQRT_2),
            Self::Cloglog => -libm::expm1(-libm::exp(eta)),
            Self::Log => libm::exp(eta),
            Self::Identity => eta,
            Self::Inverse => 1.0 / eta,
        }
    }

    /// The mean at an η that is first bounded, so that no probability is 0 and nothing overflows.
    pub(crate) fn mean(self, eta: f64) -> Mean {
        let bounded = eta.clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT);
        match self {
            Self::Logit => {
                let (value, complement) = (self.inverse(bounded), self.inverse(-bounded));
                let slope = value * complement;
                Mean { value, complement, slope, curvature: slope * (complement - value) }
            }
            Self::Probit => {
                let eta = eta.clamp(-LARGEST_PROBIT, LARGEST_PROBIT);
                let tail = self.inverse(-eta.abs());
                let (value, complement) =
                    if eta < 0.0 { (tail, 1.0 - tail) } else { (1.0 - tail, tail) };
                let slope = libm::exp(-0.5 * eta * eta) / TAU.sqrt();
                Mean { value, complement, slope, curvature: -eta * slope }
            }
            Self::Cloglog => {
                let hazard = libm::exp(bounded.min(LARGEST_CLOGLOG));
                let (value, complement) = (-libm::expm1(-hazard), libm::exp(-hazard));
                let slope = hazard * complement;
                Mean { value, complement, slope, curvature: slope * (1.0 - hazard) }
            }
            Self::Log => {
                let value = libm::exp(bounded);
                // A probability on its boundary is so near 1 that the difference could be 0.
                let complement = if eta.abs() < f64::EPSILON.sqrt() { -eta } else { 1.0 - value };
                Mean { value, complement, slope: value, curvature: value }
            }
            Self::Identity => {
                Mean { value: eta, complement: 1.0 - eta, slope: 1.0, curvature: 0.0 }
            }
            Self::Inverse => {
                let value = 1.0 / eta;
                let slope = -value * value;
                Mean { value, complement: 1.0 - value, slope, curvature: -2.0 * value * slope }
            }
        }
    }

    /// Whether η has the units of the response, or of its reciprocal.
    #[doc(hidden)]
    pub fn has_units(self) -> bool {
        matches!(self, Self::Identity | Self::Inverse)
    }
}
