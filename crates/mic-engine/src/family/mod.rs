//! The response distributions. Each is a file that implements [`GlmFamily`], and a line of `families!`.

mod binomial;
pub(crate) mod definition;
mod gaussian;
mod poisson;

use std::fmt;

use self::definition::GlmFamily;
use crate::likelihood::Geometry;
use crate::math::HUGE;
use crate::random::{Noise, Random};

macro_rules! families {
    ($($module:ident::$variant:ident: $summary:literal,)*) => {
        /// A response distribution, with its canonical link.
        ///
        /// More will be added, so ask a family for a property, and not for its name.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Family {
            $(#[doc = $summary] $variant,)*
        }

        impl Family {
            /// Every variant.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            #[inline]
            pub(crate) fn definition(self) -> &'static dyn GlmFamily {
                match self {
                    $(Self::$variant => &$module::$variant,)*
                }
            }
        }
    };
}

families! {
    gaussian::Gaussian: "Linear regression: μ = η.",
    binomial::Binomial: "Logistic regression: μ = 1/(1 + e^−η).",
    poisson::Poisson: "Log-linear regression: μ = e^η.",
}

impl Family {
    /// The name in lower case, as [`FromStr`](std::str::FromStr) reads it.
    pub fn name(self) -> &'static str {
        self.definition().name()
    }

    /// What its model is called, such as "logistic regression".
    pub fn regression_name(self) -> &'static str {
        self.definition().regression_name()
    }

    /// Whether the dispersion is a free parameter σ². The response may then be standardised, and
    /// [`Self::draw`] uses its [`Noise`].
    pub fn has_scale(self) -> bool {
        self.definition().has_scale()
    }

    /// Whether the response counts the successes in some trials. The mean is then a probability, and a
    /// response with two values is coded 0 and 1.
    pub fn takes_trials(self) -> bool {
        self.definition().takes_trials()
    }

    /// What a solver may assume of its deviance.
    pub fn geometry(self) -> Geometry {
        self.definition().geometry()
    }

    /// Whether `y` is a possible response. Without trials, `trials` is 1.
    pub fn admits(self, y: f64, trials: f64) -> bool {
        y.abs() < HUGE && self.definition().admits(y, trials)
    }

    /// [`Self::admits`] in words, to follow "the response must be".
    pub fn range(self) -> &'static str {
        self.definition().range()
    }

    /// The mean μ at the linear predictor η. A Poisson mean stops growing at e³⁰⁰.
    pub fn mean(self, eta: f64) -> f64 {
        self.definition().mean(eta)
    }

    /// [`Self::mean`] with no bound, so that an overflow shows as an infinite mean.
    pub fn inverse_link(self, eta: f64) -> f64 {
        self.definition().inverse_link(eta)
    }

    /// d ln Var(μ)/dη at this mean.
    pub fn log_variance_slope(self, mean: f64) -> f64 {
        self.definition().log_variance_slope(mean)
    }

    /// A random response with this mean, from one trial if the family takes trials.
    pub fn draw(self, mean: f64, noise: Noise, random: &mut Random) -> f64 {
        self.definition().draw(mean, noise, random)
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
