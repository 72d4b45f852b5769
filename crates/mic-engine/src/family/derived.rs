//! The families that keep another's mean and variance, and change something else.
//!
//! - Quasi-likelihood (Wedderburn 1974) multiplies the variance by a free dispersion.
//! - Cox's (1972) model is Poisson's with a rate for each event time, which its partial likelihood profiles out.
//! - A zero-inflated model (Lambert 1992) mixes Poisson or negative binomial counts with structural zeros.

// `families!` names a definition as it does a type.
#![allow(non_upper_case_globals)]

use super::binomial::Binomial;
use super::definition::{
    GLM_ABILITIES, GlmFamily, Kernel, Observation, Precomputed, ShapeEstimator, Structure, Unit,
};
use super::negative_binomial::NegativeBinomial;
use super::poisson::Poisson;
use super::zero_inflated::ZeroInflation;
use crate::ability::Ability;
use crate::likelihood::Geometry;
use crate::link::{Link, Mean};
use crate::math::HUGE;
use crate::random::{Noise, Random};
use crate::ties::Ties;

#[derive(Clone, Copy)]
pub struct Derived {
    base: &'static dyn GlmFamily,
    name: &'static str,
    regression_name: &'static str,
    range: &'static str,
    structure: Structure,
    abilities: &'static [Ability],
}

pub static QuasiBinomial: Derived = Derived {
    base: &Binomial,
    name: "quasibinomial",
    regression_name: "quasi-binomial regression",
    range: "from 0 to 1, or from 0 to its trials",
    structure: Structure::Rows,
    abilities: GLM_ABILITIES,
};

pub static QuasiPoisson: Derived = Derived {
    base: &Poisson,
    name: "quasipoisson",
    regression_name: "quasi-Poisson regression",
    range: "0 or more",
    structure: Structure::Rows,
    abilities: GLM_ABILITIES,
};

pub static Cox: Derived = Derived {
    base: &Poisson,
    name: "cox",
    regression_name: "Cox regression",
    range: "a time",
    structure: Structure::RiskSets(Ties::Efron),
    // Its baseline hazard takes the place of an intercept, and R's `coxph` has the plain sandwich.
    abilities: &[Ability::OnePredictor, Ability::Survival],
};

pub static CoxBreslow: Derived = Derived { structure: Structure::RiskSets(Ties::Breslow), ..Cox };

pub static CoxExact: Derived = Derived { structure: Structure::RiskSets(Ties::Exact), ..Cox };

pub static ZeroInflatedPoisson: Derived = Derived {
    base: &Poisson,
    name: "zero-inflated-poisson",
    regression_name: "zero-inflated Poisson regression",
    range: "a whole number, 0 or more",
    structure: Structure::Joint(&ZeroInflation),
    abilities: &[Ability::Intercept, Ability::SeparateRows, Ability::Jackknife],
};

pub static ZeroInflatedNegativeBinomial: Derived = Derived {
    base: &NegativeBinomial,
    name: "zero-inflated-negative-binomial",
    regression_name: "zero-inflated negative binomial regression",
    ..ZeroInflatedPoisson
};

impl GlmFamily for Derived {
    fn name(&self) -> &'static str {
        self.name
    }

    fn regression_name(&self) -> &'static str {
        self.regression_name
    }

    fn usual_link(&self) -> Link {
        self.base.usual_link()
    }

    fn structure(&self) -> Structure {
        self.structure
    }

    fn abilities(&self) -> &'static [Ability] {
        self.abilities
    }

    fn is_quasi(&self) -> bool {
        self.base.quasi_name() == Some(self.name)
    }

    fn takes_trials(&self) -> bool {
        self.base.takes_trials()
    }

    fn admits(&self, y: f64, trials: f64) -> bool {
        match self.structure {
            Structure::Joint(_) => self.base.admits(y, trials),
            // Only the order of the times counts, so their origin may be anywhere.
            Structure::RiskSets(_) => y.abs() < HUGE,
            // Anything between two of the base's whole numbers.
            Structure::Rows => {
                self.base.admits(y.floor(), trials) && self.base.admits(y.ceil(), trials)
            }
        }
    }

    fn range(&self) -> &'static str {
        self.range
    }

    fn is_boundary(&self, y: f64) -> bool {
        self.base.is_boundary(y)
    }

    fn draw(&self, mean: f64, noise: Noise, random: &mut Random) -> f64 {
        match self.structure {
            // A Weibull time: its cumulative hazard, mean·t^shape, is exponential.
            Structure::RiskSets(_) => {
                libm::pow(-libm::log(random.uniform()) / mean, 1.0 / noise.shape)
            }
            Structure::Rows | Structure::Joint(_) => self.base.draw(mean, noise, random),
        }
    }

    fn unit(&self, y: f64, mean: Mean, theta: f64) -> Unit {
        self.base.unit(y, mean, theta)
    }

    fn is_convex(&self, link: Link) -> bool {
        self.base.is_convex(link)
    }

    fn has_dips(&self, link: Link) -> bool {
        self.base.has_dips(link)
    }

    fn kernel(&self) -> Option<(Kernel, Geometry)> {
        self.base.kernel().filter(|_| matches!(self.structure, Structure::Rows))
    }

    fn shape(&self) -> Option<ShapeEstimator> {
        self.base.shape()
    }

    fn precompute(&self, y: &[f64], weights: &[f64]) -> Precomputed {
        self.base.precompute(y, weights)
    }

    fn saturated_kernel(&self, y: f64) -> f64 {
        self.base.saturated_kernel(y)
    }

    /// A quasi family has none, as in R.
    fn log_likelihood(
        &self,
        deviance: f64,
        loss: f64,
        rows: &mut dyn Iterator<Item = Observation>,
    ) -> f64 {
        if self.is_quasi() { f64::NAN } else { self.base.log_likelihood(deviance, loss, rows) }
    }
}
