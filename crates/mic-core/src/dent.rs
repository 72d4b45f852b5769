//! Unit dent functions: continuous stand-ins for the indicator of x ≠ 0.

use std::fmt;
use std::str::FromStr;

use mic_engine::error::require;
use mic_engine::{Error, Result, find_named};

/// A unit dent function w: even, 0 at 0, and rising to 1. These are the six of the paper's Figure 1.
///
/// Each has a parameter `a` > 0. A larger `a` sharpens `Tanh`, `Scad` and `Mcp`, and widens the others.
///
/// ```
/// use mic_core::Dent;
///
/// assert_eq!(Dent::WeightElimination.value(2.0, 2.0), 0.5);
/// let beta = Dent::Tanh.beta(0.3, 10.0, 1);
/// assert!((Dent::Tanh.gamma(beta, 10.0, 1) - 0.3).abs() < 1e-12);
/// ```
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Dent {
    /// tanh(a·x²), the paper's equation (2.2).
    #[default]
    Tanh,
    /// x²/(a² + x²).
    WeightElimination,
    /// The converse mollifier 1 − exp(−x²/(a² − x²)), and 1 from |x| = a on.
    Mollifier,
    /// (|x|/a)ʳ, and 1 from |x| = a on.
    Truncated {
        /// The exponent, which must be positive.
        r: f64,
    },
    /// SCAD scaled to level off at 1: a·|x| up to |x| = a, then a parabola. Needs a < √(2/3).
    Scad,
    /// MCP scaled to level off at 1: a·|x| − a²·x²/4 up to |x| = 2/a. Needs a < √2.
    Mcp,
}

/// A function's value and its first two derivatives.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Jet {
    pub value: f64,
    pub slope: f64,
    pub curvature: f64,
}

impl Jet {
    pub const ONE: Self = Self { value: 1.0, slope: 0.0, curvature: 0.0 };

    /// The jet of the function raised to `power` ≥ 1.
    pub fn raised(self, power: u32) -> Self {
        (1..power).fold(self, |f, _| Self {
            value: f.value * self.value,
            slope: f.slope * self.value + f.value * self.slope,
            curvature: f.curvature * self.value
                + 2.0 * f.slope * self.slope
                + f.value * self.curvature,
        })
    }
}

/// tanh rounds to 1 from here on.
const SATURATED: f64 = 19.1;

impl Dent {
    /// The dents that have two derivatives everywhere, as [`Mic`](crate::Mic) needs.
    pub const SMOOTH: &[Self] = &[Self::Tanh, Self::WeightElimination, Self::Mollifier];

    /// The name in lower case. [`FromStr`] reads those of the smooth dents.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tanh => "tanh",
            Self::WeightElimination => "weight-elimination",
            Self::Mollifier => "mollifier",
            Self::Truncated { .. } => "truncated",
            Self::Scad => "scad",
            Self::Mcp => "mcp",
        }
    }

    /// Whether this is one of [`Self::SMOOTH`].
    pub fn is_smooth(self) -> bool {
        Self::SMOOTH.contains(&self)
    }

    /// Checks that `a` makes this a dent.
    ///
    /// # Errors
    /// [`Error::InvalidParameter`] gives the range.
    pub fn check(self, a: f64) -> Result<()> {
        require((1e-50..=1e50).contains(&a), "a", "positive, from 1e-50 to 1e50")?;
        match self {
            Self::Truncated { r } => require(r > 0.0 && r.is_finite(), "r", "positive"),
            Self::Scad => require(a * a < 2.0 / 3.0, "a", "under √(2/3) for the SCAD dent"),
            Self::Mcp => require(a * a < 2.0, "a", "under √2 for the MCP dent"),
            _ => Ok(()),
        }
    }

    /// w(x).
    #[inline]
    pub fn value(self, x: f64, a: f64) -> f64 {
        let x = x.abs();
        match self {
            Self::Tanh => tanh(a * x * x),
            Self::WeightElimination => 1.0 / (1.0 + (a / x) * (a / x)),
            Self::Mollifier if x < a => -libm::expm1(-x * x / ((a - x) * (a + x))),
            Self::Truncated { r } if x < a => libm::pow(x / a, r),
            Self::Scad if x <= a => a * x,
            Self::Scad if a * x < 2.0 - a * a => {
                let rest = 2.0 - a * a - a * x;
                1.0 - rest * rest / (4.0 * (1.0 - a * a))
            }
            Self::Mcp if a * x < 2.0 => a * x * (1.0 - a * x / 4.0),
            _ => 1.0,
        }
    }

    /// MIC's reparameterisation β = γ·w(γ)^power. Equation (2.1) has power 1.
    pub fn beta(self, gamma: f64, a: f64, power: u32) -> f64 {
        gamma * libm::pow(self.value(gamma, a), f64::from(power))
    }

    /// The γ that [`Self::beta`] maps to `beta`.
    pub fn gamma(self, beta: f64, a: f64, power: u32) -> f64 {
        let target = beta.abs();
        if target == 0.0 || self.value(target, a) == 1.0 {
            return beta;
        }
        // w ≤ 1, so |γ| ≥ |β|. Positive floats are ordered as their bits are: bisect on those.
        let (mut low, mut high) = (target.to_bits(), f64::INFINITY.to_bits());
        while low < high {
            let middle = low.midpoint(high);
            if self.beta(f64::from_bits(middle), a, power) < target {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        f64::from_bits(low).copysign(beta)
    }

    /// The `a` at which a smooth dent is c·x² near 0.
    pub(crate) fn parameter_for(self, c: f64) -> f64 {
        if self == Self::Tanh { c } else { 1.0 / c.sqrt() }
    }

    /// w, w′ and w″ of a smooth dent at x ≥ 0. Those of tanh are in the paper's Appendix A.
    pub(crate) fn jet(self, x: f64, a: f64) -> Jet {
        let w = self.value(x, a);
        let rest = 1.0 - w;
        let (slope, curvature) = match self {
            _ if rest == 0.0 => return Jet::ONE,
            Self::Tanh => {
                let factor = 2.0 * a * rest * (1.0 + w);
                (factor * x, factor * (1.0 - 4.0 * a * x * x * w))
            }
            Self::WeightElimination => {
                let factor = 2.0 * rest * rest / (a * a);
                (factor * x, factor * (1.0 - 4.0 * w))
            }
            _ => {
                // w = 1 − e⁻ᵘ with u = x²/(a² − x²).
                let gap = (a - x) * (a + x);
                let factor = 2.0 * (a / gap) * (a / gap);
                let (u1, u2) = (factor * x, factor * (1.0 + 4.0 * x * x / gap));
                (rest * u1, rest * (u2 - u1 * u1))
            }
        };
        Jet { value: w, slope, curvature }
    }
}

/// tanh u for u ≥ 0. Annealing spends most of its calls on the two ends, which need no exponential.
#[inline]
fn tanh(u: f64) -> f64 {
    if u >= SATURATED {
        1.0
    } else if u < 0.03 {
        let z = u * u;
        u + u * z * (-1.0 / 3.0 + z * (2.0 / 15.0 + z * (-17.0 / 315.0 + z * (62.0 / 2835.0))))
    } else {
        1.0 - 2.0 / (libm::exp(2.0 * u) + 1.0)
    }
}

impl fmt::Display for Dent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Dent {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        find_named("dent", text, Self::SMOOTH, Self::name)
    }
}
