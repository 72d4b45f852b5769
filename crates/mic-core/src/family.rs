//! The response distributions.

/// A Poisson linear predictor counts as at most this, so that a squared mean stays finite.
pub(crate) const LARGEST_LOG_MEAN: f64 = 300.0;

/// A response distribution, with its canonical link.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// Linear regression: μ = η.
    Gaussian,
    /// Logistic regression: μ = 1/(1 + e^−η).
    Binomial,
    /// Log-linear regression: μ = e^η.
    Poisson,
}

crate::named!(Family, "family", { Gaussian => "gaussian", Binomial => "binomial", Poisson => "poisson" });

impl Family {
    /// The mean μ at the linear predictor η. A Poisson mean stops growing at e³⁰⁰.
    pub fn mean(self, eta: f64) -> f64 {
        match self {
            Self::Gaussian => eta,
            Self::Binomial => 1.0 / (1.0 + libm::exp(-eta)),
            Self::Poisson => libm::exp(eta.clamp(f64::NEG_INFINITY, LARGEST_LOG_MEAN)),
        }
    }

    pub(crate) fn link(self, mean: f64) -> f64 {
        match self {
            Self::Gaussian => mean,
            Self::Binomial => libm::log(mean / (1.0 - mean)),
            Self::Poisson => libm::log(mean),
        }
    }

    /// Whether `y` is a possible response.
    pub(crate) fn admits(self, y: f64, trials: f64) -> bool {
        y.abs() < crate::sample::HUGE
            && match self {
                Self::Gaussian => true,
                Self::Binomial => (0.0..=trials).contains(&y) && y.fract() == 0.0,
                Self::Poisson => y >= 0.0 && y.fract() == 0.0,
            }
    }

    /// [`Self::admits`] in words.
    pub(crate) fn range(self) -> &'static str {
        match self {
            Self::Gaussian => "finite and under 1e100 in size",
            Self::Binomial => "0 or 1, or a whole number from 0 to its trials",
            Self::Poisson => "a whole number, 0 or more",
        }
    }
}
