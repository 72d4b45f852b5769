//! The response distributions. Each is a file that implements [`GlmFamily`], and a line of `families!`.

mod binomial;
pub(crate) mod definition;
mod gaussian;
mod poisson;
mod quasi;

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
    quasi::QuasiBinomial: "The binomial's mean, for any proportion, with a variance of φ·μ·(1 − μ).",
    quasi::QuasiPoisson: "The Poisson's mean, for any rate, with a variance of φ·μ.",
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

    /// Whether it gives a mean and a variance and no distribution. The dispersion φ is then Pearson's
    /// estimate, and there is no log-likelihood.
    pub fn is_quasi(self) -> bool {
        self.definition().is_quasi()
    }

    /// The quasi family with the same mean, if this one's dispersion is fixed at 1.
    pub fn quasi(self) -> Option<Self> {
        let name = self.definition().quasi_name()?;
        Self::ALL.iter().copied().find(|family| family.name() == name)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::family::definition::Rows;
    use crate::math::Vector;
    use crate::math::lanes::LANES;

    /// A family's draws, link and kernel must all describe one distribution: the draws have the mean of
    /// the inverse link, a score of mean 0, and a variance that is the kernel's information.
    #[test]
    fn draws_agree_with_each_kernel() {
        const N: usize = 40_000;
        for (&family, eta) in Family::ALL.iter().flat_map(|f| [(f, -0.7), (f, 2.5)]) {
            let (definition, mean) = (family.definition(), family.inverse_link(eta));
            assert!((definition.link(mean) - eta).abs() < 1e-12 && family.mean(eta) == mean);
            let mut random = Random::new([3; 32]);
            let y = Vector::collect(
                (0..N).map(|_| family.draw(mean, Noise::new(1.0, None), &mut random)),
            );
            assert!(y.iter().all(|&y| family.admits(y, 1.0)), "{family}");

            let (weights, precomputed) =
                ([[1.0; LANES]; N / LANES].to_vec(), definition.precompute(&y, &[1.0; N]));
            let rows = Rows {
                y: y.as_chunks().0,
                weights: &weights,
                precomputed: precomputed.by_row.as_chunks().0,
                unit_weights: true,
            };
            let derivatives = |eta: f64| {
                let (mut scores, mut information) = (weights.clone(), weights.clone());
                let eta = vec![[eta; LANES]; N / LANES];
                definition.deviance(&eta, &rows, Some((&mut scores, &mut information)));
                (scores.concat(), information[0][0])
            };
            let (scores, information) = derivatives(eta);
            let z = scores.iter().sum::<f64>() / (N as f64 * information).sqrt();
            let ratio = scores.iter().map(|s| s * s).sum::<f64>() / (N as f64 * information);
            assert!(z.abs() < 4.0 && (ratio - 1.0).abs() < 0.07, "{family}: {z}, {ratio}");
            let slope = libm::log(derivatives(eta + 1e-6).1 / information) / 1e-6;
            assert!((slope - family.log_variance_slope(mean)).abs() < 1e-5, "{family}");
        }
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
