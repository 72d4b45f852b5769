//! The response distributions. Each is a file that implements [`GlmFamily`], and a line of `families!`.

mod binomial;
pub(crate) mod definition;
mod derived;
mod gamma;
mod gaussian;
pub(crate) mod negative_binomial;
mod poisson;
pub(crate) mod units;
pub(crate) mod zero_inflated;

use std::fmt;

use self::definition::{GlmFamily, Joint, Kernel, Role, Structure};
use crate::ability::Ability;
use crate::likelihood::Geometry;
use crate::link::{LARGEST_EXPONENT, Link};
use crate::math::HUGE;
use crate::random::{Noise, Random};
use crate::ties::Ties;

macro_rules! families {
    (
        usual { $($module:ident::$variant:ident: $summary:literal,)* }
        others { $($other:ident: $home:ident::$base:ident + $link:ident,)* }
    ) => {
        /// A response distribution with its link.
        ///
        /// More will be added, so ask a family for a property, and not for its name.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Family {
            $(#[doc = $summary] $variant,)*
            $(#[doc = concat!("With [`Link::", stringify!($link), "`].")] $other,)*
        }

        impl Family {
            /// One for each name, with its usual link and ties.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Every variant.
            pub const VARIANTS: &[Self] = &[$(Self::$variant,)* $(Self::$other),*];

            #[inline]
            pub(crate) fn definition(self) -> &'static dyn GlmFamily {
                match self {
                    $(Self::$variant => &$module::$variant,)*
                    $(Self::$other => &$home::$base,)*
                }
            }

            /// The link. That of a zero-inflated model is its counts'.
            #[inline]
            pub fn link(self) -> Link {
                match self {
                    $(Self::$variant => $module::$variant.usual_link(),)*
                    $(Self::$other => Link::$link,)*
                }
            }
        }
    };
}

families! {
    usual {
        gaussian::Gaussian: "Linear regression: μ = η.",
        binomial::Binomial: "Logistic regression: μ = 1/(1 + e^−η).",
        poisson::Poisson: "Log-linear regression: μ = e^η.",
        derived::QuasiBinomial: "The binomial's mean, for any proportion, with a variance of φ·μ·(1 − μ).",
        derived::QuasiPoisson: "The Poisson's mean, for any rate, with a variance of φ·μ.",
        negative_binomial::NegativeBinomial: "Counts with μ = e^η and a variance of μ + μ²/θ, where θ is estimated.",
        gamma::Gamma: "A positive response with μ = e^η and a variance of φ·μ².",
        derived::Cox: "Proportional hazards, with Efron's ties. The response is a time: see [`Sample::status`](crate::Sample::status).",
        derived::ZeroInflatedPoisson: "Poisson counts mixed with structural zeros. Its columns come from [`with_zero_part`](crate::with_zero_part).",
        derived::ZeroInflatedNegativeBinomial: "Negative binomial counts mixed with structural zeros, on the same columns. θ is estimated.",
    }
    others {
        GaussianLog: gaussian::Gaussian + Log,
        GaussianInverse: gaussian::Gaussian + Inverse,
        BinomialProbit: binomial::Binomial + Probit,
        BinomialCloglog: binomial::Binomial + Cloglog,
        BinomialLog: binomial::Binomial + Log,
        BinomialIdentity: binomial::Binomial + Identity,
        PoissonIdentity: poisson::Poisson + Identity,
        PoissonInverse: poisson::Poisson + Inverse,
        QuasiBinomialProbit: derived::QuasiBinomial + Probit,
        QuasiBinomialCloglog: derived::QuasiBinomial + Cloglog,
        QuasiBinomialLog: derived::QuasiBinomial + Log,
        QuasiBinomialIdentity: derived::QuasiBinomial + Identity,
        QuasiPoissonIdentity: derived::QuasiPoisson + Identity,
        QuasiPoissonInverse: derived::QuasiPoisson + Inverse,
        NegativeBinomialIdentity: negative_binomial::NegativeBinomial + Identity,
        GammaInverse: gamma::Gamma + Inverse,
        GammaIdentity: gamma::Gamma + Identity,
        CoxBreslow: derived::CoxBreslow + Log,
        CoxExact: derived::CoxExact + Log,
    }
}

impl Family {
    /// The name in lower case, as [`FromStr`](std::str::FromStr) reads it.
    pub fn name(self) -> &'static str {
        self.definition().name()
    }

    /// What its model is called, such as "logistic regression".
    pub fn regression_name(self) -> String {
        match self.has_usual_link() {
            true => self.definition().regression_name().to_owned(),
            false => format!("{self} regression with the {} link", self.link()),
        }
    }

    /// Whether its link is the one that its name alone stands for.
    pub fn has_usual_link(self) -> bool {
        self.link() == self.definition().usual_link()
    }

    /// The links that its distribution can have, the usual one first.
    pub fn links(self) -> impl Iterator<Item = Link> {
        self.namesakes().filter(move |other| other.ties() == self.ties()).map(Self::link)
    }

    /// The same distribution with `link`, if that is one of its [`links`](Self::links).
    pub fn with_link(self, link: Link) -> Option<Self> {
        self.namesakes().find(|other| (other.link(), other.ties()) == (link, self.ties()))
    }

    /// How tied event times are treated, if the response is a survival time.
    pub fn ties(self) -> Option<Ties> {
        match self.definition().structure() {
            Structure::RiskSets(ties) => Some(ties),
            Structure::Rows | Structure::Joint(_) => None,
        }
    }

    /// The same with these `ties`, if the response is a survival time.
    pub fn with_ties(self, ties: Ties) -> Option<Self> {
        self.namesakes().find(|other| other.ties() == Some(ties))
    }

    fn namesakes(self) -> impl Iterator<Item = Self> {
        Self::VARIANTS.iter().copied().filter(move |other| other.name() == self.name())
    }

    /// Whether its model has this ability.
    #[inline]
    pub fn has(self, ability: Ability) -> bool {
        self.definition().abilities().contains(&ability)
    }

    #[doc(hidden)]
    pub fn is_survival(self) -> bool {
        self.has(Ability::Survival)
    }

    #[doc(hidden)]
    pub fn has_zero_part(self) -> bool {
        !self.has(Ability::OnePredictor)
    }

    /// How its linear predictors combine, if it has several.
    pub(crate) fn joint(self) -> Option<&'static dyn Joint> {
        match self.definition().structure() {
            Structure::Joint(joint) => Some(joint),
            Structure::Rows | Structure::RiskSets(_) => None,
        }
    }

    /// What each linear predictor after the first is for.
    pub(crate) fn roles(self) -> &'static [Role] {
        self.joint().map_or(&[], Joint::roles)
    }

    /// Whether the dispersion is a free parameter that the likelihood estimates, as a Gaussian σ² is.
    pub fn has_scale(self) -> bool {
        self.definition().profile(1, 1.0, 1.0).is_some()
    }

    /// Whether the response is its mean plus an error, which [`Self::draw`] takes from its [`Noise`].
    #[doc(hidden)]
    pub fn has_additive_noise(self) -> bool {
        self.has_scale() && self.admits(-1.0, 1.0)
    }

    /// Whether the variance has a shape θ that is estimated with the coefficients.
    pub fn has_theta(self) -> bool {
        self.definition().shape().is_some()
    }

    /// Whether it is fitted by linear least squares. The response may then be standardised.
    pub fn is_least_squares(self) -> bool {
        self.geometry() == Geometry::Quadratic
    }

    /// What e^β is called, such as "odds ratio", if it is a ratio of anything.
    pub fn ratio_name(self) -> Option<&'static str> {
        match self.link() {
            Link::Logit => Some("odds ratio"),
            Link::Cloglog => Some("hazard ratio"),
            Link::Log if self.has(Ability::Survival) => Some("hazard ratio"),
            Link::Log if self.takes_trials() => Some("risk ratio"),
            Link::Log if self.has_scale() => Some("mean ratio"),
            Link::Log => Some("rate ratio"),
            Link::Probit | Link::Identity | Link::Inverse => None,
        }
    }

    /// Whether the deviance of some rows is the sum of each one's own, at the same coefficients.
    #[doc(hidden)]
    pub fn sums_over_rows(self) -> bool {
        self.has(Ability::SeparateRows) && !self.has_theta()
    }

    /// Whether it is a generalised linear model, whose rows each have one linear predictor and one residual.
    pub(crate) fn is_glm(self) -> bool {
        self.has(Ability::SeparateRows) && self.has(Ability::OnePredictor)
    }

    /// Whether it gives a mean and a variance and no distribution. The dispersion φ is then Pearson's
    /// estimate, and there is no log-likelihood.
    pub fn is_quasi(self) -> bool {
        self.definition().is_quasi()
    }

    /// The quasi family with the same mean, if this one's dispersion is fixed at 1.
    pub fn quasi(self) -> Option<Self> {
        let name = self.definition().quasi_name()?;
        Self::ALL.iter().copied().find(|family| family.name() == name)?.with_link(self.link())
    }

    /// The same model with negative binomial counts, if it has Poisson counts and no [quasi](Self::quasi) form.
    #[doc(hidden)]
    pub fn negative_binomial(self) -> Option<Self> {
        (self == Self::ZeroInflatedPoisson).then_some(Self::ZeroInflatedNegativeBinomial)
    }

    /// Whether the response counts the successes in some trials. The mean is then a probability, and a
    /// response with two values is coded 0 and 1.
    #[inline]
    pub fn takes_trials(self) -> bool {
        self.definition().takes_trials()
    }

    /// What a solver may assume of its deviance.
    #[doc(hidden)]
    pub fn geometry(self) -> Geometry {
        self.kernel().map_or(Geometry::General, |(_, geometry)| geometry)
    }

    #[inline]
    pub(crate) fn kernel(self) -> Option<(Kernel, Geometry)> {
        self.definition().kernel().filter(|_| self.has_usual_link())
    }

    /// The open interval of the η that give a possible mean.
    #[doc(hidden)]
    pub fn domain(self) -> (f64, f64) {
        match (self.link(), self.takes_trials()) {
            _ if self.is_least_squares() => (f64::NEG_INFINITY, f64::INFINITY),
            (Link::Log, true) => (f64::NEG_INFINITY, 0.0),
            (Link::Identity, true) => (0.0, 1.0),
            (Link::Identity | Link::Inverse, _) => (0.0, f64::INFINITY),
            (Link::Logit | Link::Probit | Link::Cloglog | Link::Log, _) => {
                (f64::NEG_INFINITY, f64::INFINITY)
            }
        }
    }

    /// Whether some η give no possible mean.
    pub fn is_bounded(self) -> bool {
        self.domain() != (f64::NEG_INFINITY, f64::INFINITY)
    }

    /// Whether `y` is a possible response. Without trials, `trials` is 1.
    pub fn admits(self, y: f64, trials: f64) -> bool {
        y.abs() < HUGE && self.definition().admits(y, trials)
    }

    /// [`Self::admits`] in words, to follow "the response must be".
    pub fn range(self) -> &'static str {
        self.definition().range()
    }

    /// The mean μ at the linear predictor η. Under the log link it stops growing at e³⁰⁰.
    pub fn mean(self, eta: f64) -> f64 {
        let is_capped = self.link() == Link::Log && eta > LARGEST_EXPONENT;
        self.inverse_link(if is_capped { LARGEST_EXPONENT } else { eta })
    }

    /// [`Self::mean`] with no bound, so that an overflow shows as an infinite mean.
    #[inline]
    pub fn inverse_link(self, eta: f64) -> f64 {
        self.link().inverse(eta)
    }

    /// A random response with this mean, from one trial if the family takes trials. A survival time is
    /// Weibull and not censored, and a zero-inflated count is one that is no structural zero.
    pub fn draw(self, mean: f64, noise: Noise, random: &mut Random) -> f64 {
        self.definition().draw(mean, noise, random)
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_link_and_kind_of_ties_leads_to_its_own_variant() {
        for &family in Family::VARIANTS {
            let named: Family = family.name().parse().unwrap();
            let tied = family.ties().map_or(Some(named), |ties| named.with_ties(ties));
            assert_eq!(tied.and_then(|tied| tied.with_link(family.link())), Some(family));
        }
        assert_eq!(Family::Poisson.with_link(Link::Probit), None);
        assert_eq!(Family::BinomialProbit.quasi(), Some(Family::QuasiBinomialProbit));
    }

    #[test]
    fn only_the_bounded_mean_hides_an_overflow() {
        assert!(Family::ALL.iter().all(|family| family.mean(800.0).is_finite()));
        assert_eq!(Family::Poisson.inverse_link(800.0), f64::INFINITY);
    }

    #[test]
    fn noise_has_its_scale_and_its_tails() {
        let draw = |noise| Family::Gaussian.draw(5.0, noise, &mut Random::new([1; 32]));
        assert_eq!(draw(Noise::new(2.0, None)), 5.0 + 2.0 * Random::new([1; 32]).normal());
        assert_eq!(draw(Noise::new(2.0, Some(3.0))), 5.0 + 2.0 * Random::new([1; 32]).student(3.0));
    }
}
