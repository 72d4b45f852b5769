//! The λ₀ that a criterion adds for each coefficient.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, invalid, require};
use crate::math::HUGE;

/// An information criterion −2·L + λ₀·(number of coefficients): the paper's equation (1.1).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Criterion {
    /// λ₀ = ln n.
    Bic,
    /// λ₀ = 2.
    Aic,
    /// λ₀ = ln n + 2·ln p: the extended BIC of Chen and Chen (2008), with their γ = 1 and
    /// ln C(p, k) taken as k·ln p.
    Ebic,
    /// This λ₀, which must be positive.
    Fixed(f64),
}

impl Criterion {
    /// λ₀ for `n` rows and `p` predictors.
    pub fn penalty(self, n: usize, p: usize) -> f64 {
        let ln = |count: usize| libm::log(count.max(1) as f64);
        match self {
            Self::Bic => ln(n),
            Self::Aic => 2.0,
            Self::Ebic => ln(n) + 2.0 * ln(p),
            Self::Fixed(penalty) => penalty,
        }
    }

    /// What the estimators use unless told otherwise: BIC, or EBIC when p ≥ n.
    pub fn default_for(n: usize, p: usize) -> Self {
        if p >= n { Self::Ebic } else { Self::Bic }
    }

    pub(crate) fn check(self) -> Result<()> {
        let penalty = self.penalty(2, 2);
        require(penalty > 0.0 && penalty < HUGE, "criterion", CHOICES)
    }
}

const CHOICES: &str = "bic, aic, ebic or a positive number";

impl fmt::Display for Criterion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bic => f.pad("bic"),
            Self::Aic => f.pad("aic"),
            Self::Ebic => f.pad("ebic"),
            Self::Fixed(penalty) => penalty.fmt(f),
        }
    }
}

impl FromStr for Criterion {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let criterion = match text.trim().to_lowercase().as_str() {
            "bic" => Self::Bic,
            "aic" => Self::Aic,
            "ebic" => Self::Ebic,
            number => Self::Fixed(number.parse().map_err(|_| invalid("criterion", CHOICES))?),
        };
        criterion.check().map(|()| criterion)
    }
}
