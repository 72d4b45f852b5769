//! What a GLM family has to say about itself.

use crate::ability::Ability;
use crate::likelihood::Geometry;
use crate::link::{Link, Mean};
use crate::loss::Loss;
use crate::math::Vector;
use crate::math::lanes::Block;
use crate::random::{Noise, Random};
use crate::ties::Ties;

/// A response distribution. [`Family`](crate::Family) documents the methods that it passes on.
///
/// Outside `admits` and `log_likelihood`, a response with trials is a proportion, and its weight
/// includes the trials.
pub trait GlmFamily: Sync {
    fn name(&self) -> &'static str;

    /// What its model is called under its usual link.
    fn regression_name(&self) -> &'static str;

    fn usual_link(&self) -> Link;

    fn structure(&self) -> Structure {
        Structure::Rows
    }

    fn abilities(&self) -> &'static [Ability] {
        GLM_ABILITIES
    }

    /// How −2·L follows from the deviance of `n` observations, if that involves a free scale. They have
    /// this total `weight`, and these `squares` about their mean.
    fn profile(&self, _n: usize, _weight: f64, _squares: f64) -> Option<Loss> {
        None
    }

    fn is_quasi(&self) -> bool {
        false
    }

    /// The name of the family with the same mean and a variance in proportion, whose dispersion is free.
    fn quasi_name(&self) -> Option<&'static str> {
        None
    }

    fn takes_trials(&self) -> bool {
        false
    }

    /// Whether a finite `y` is a possible response.
    fn admits(&self, y: f64, trials: f64) -> bool;

    fn range(&self) -> &'static str;

    /// Whether `y` lies at the very end of the range of means.
    fn is_boundary(&self, _y: f64) -> bool {
        false
    }

    fn draw(&self, mean: f64, noise: Noise, random: &mut Random) -> f64;

    /// One row of weight 1. `theta` is the shape, in a family that has one.
    fn unit(&self, y: f64, mean: Mean, theta: f64) -> Unit;

    /// Whether a row's deviance is strictly convex in η under this link, for any response.
    fn is_convex(&self, _link: Link) -> bool {
        false
    }

    /// Whether a row's deviance can be concave somewhere under this link, which has a boundary.
    fn has_dips(&self, link: Link) -> bool {
        !self.is_convex(link)
    }

    /// A quicker way to sum the [units](Self::unit) under the usual link, and what is known of that sum.
    fn kernel(&self) -> Option<(Kernel, Geometry)> {
        None
    }

    /// How to estimate the shape θ, in a family whose variance has one.
    fn shape(&self) -> Option<ShapeEstimator> {
        None
    }

    /// What would otherwise be worked out from the response at every call.
    fn precompute(&self, _y: &[f64], _weights: &[f64]) -> Precomputed {
        Precomputed::default()
    }

    /// What the paper's L has for one row when the mean is `y` itself. It leaves out ln y! and the
    /// like.
    fn saturated_kernel(&self, _y: f64) -> f64 {
        0.0
    }

    /// The full log-likelihood, as R's `logLik` gives it, of a fit with this deviance, at which its
    /// [`Loss`] has the value `loss`.
    fn log_likelihood(
        &self,
        deviance: f64,
        loss: f64,
        rows: &mut dyn Iterator<Item = Observation>,
    ) -> f64;
}

/// What every generalised linear model can do.
pub const GLM_ABILITIES: &[Ability] =
    &[Ability::Intercept, Ability::SeparateRows, Ability::OnePredictor, Ability::Jackknife];

/// How the rows make up the likelihood.
#[derive(Clone, Copy)]
pub enum Structure {
    /// Each adds its own term.
    Rows,
    /// Each event is compared with the rows at risk at its time.
    RiskSets(Ties),
    /// Each adds its own term, which has several linear predictors.
    Joint(&'static dyn Joint),
}

/// How several linear predictors make up a row's distribution. `further` holds those after the first.
pub trait Joint: Sync {
    /// What each of the further linear predictors is for.
    fn roles(&self) -> &'static [Role];

    /// Turns the means that the first linear predictor gives into those of the response.
    fn adjust_means(&self, means: &mut [f64], further: &[Vector]);

    /// The deviance at a `theta`, which is infinite in a family that has none.
    fn deviance(&self, rows: &Rows, eta: &[f64], further: &[Vector], theta: f64) -> f64;

    /// The ML estimate of θ. It is asked only of a family that has one.
    fn shape(
        &self,
        _rows: (&Rows, &Precomputed),
        _eta: &[f64],
        _further: &[Vector],
    ) -> Option<Shape> {
        None
    }
}

/// The fields of a [`LinearPredictor`](crate::LinearPredictor) that do not depend on the data.
pub struct Role {
    pub prefix: &'static str,
    pub subject: &'static str,
    pub link: Link,
}

/// One row's part in the likelihood.
#[derive(Debug, Clone, Copy)]
pub struct Unit {
    /// Its deviance, plus its share of [`Precomputed::saturated`].
    pub deviance: f64,
    /// y − μ.
    pub residual: f64,
    /// V(μ).
    pub variance: f64,
    /// dV/dμ.
    pub variance_slope: f64,
}

/// From η, the deviance plus [`Precomputed::saturated`], which must be finite for any η.
pub type Kernel = fn(&[Block], &Rows, Option<Derivatives>) -> f64;

/// From the rows' means, the ML estimate of the shape.
pub type ShapeEstimator = fn(&[Block], &Rows, &Precomputed) -> Shape;

/// An estimate of θ.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub theta: f64,
    /// What −2·L has at this θ besides the deviance and a constant of the data. It is 0 or more.
    pub cost: f64,
    /// Whether the likelihood rises for ever with θ, so that `theta` is merely very large.
    pub is_infinite: bool,
}

/// One row as the user gave it.
#[derive(Debug, Clone, Copy)]
pub struct Observation {
    pub y: f64,
    pub trials: f64,
    pub weight: f64,
    /// How many such rows it stands for.
    pub frequency: f64,
}

/// The parts of the deviance that do not depend on η.
#[derive(Debug, Clone, Default)]
pub struct Precomputed {
    /// A value for each row, if the family has a use for one.
    pub by_row: Vector,
    /// The sum of the units' deviances at a perfect fit.
    pub saturated: f64,
    /// Each distinct response with its total weight, if the family has a use for them.
    pub tally: Vec<(f64, f64)>,
}

/// The response as a kernel reads it. The padding has weight 0.
pub struct Rows<'a> {
    pub y: &'a [Block],
    pub weights: &'a [Block],
    /// [`Precomputed::by_row`].
    pub precomputed: &'a [Block],
    /// Whether every weight is 0 or 1.
    pub unit_weights: bool,
}

/// Where a kernel writes each row's score and information in η. Under a canonical link they are
/// w·(y − μ) and w·Var(μ).
pub type Derivatives<'a> = (&'a mut [Block], &'a mut [Block]);

/// ln y, or 0 at y = 0, where it is only ever multiplied by y.
pub fn ln_or_zero(y: f64) -> f64 {
    if y == 0.0 || y == 1.0 { 0.0 } else { libm::log(y) }
}

/// ln(a/b), which keeps its digits when they are close, or 0 at a = 0.
pub fn ln_ratio(a: f64, b: f64) -> f64 {
    match a {
        0.0 => 0.0,
        _ if a < 0.5 * b => libm::log(a / b),
        _ => libm::log1p((a - b) / b),
    }
}

/// ln(kᵏ·e⁻ᵏ/k!): the log-probability of a Poisson count k at the mean k.
pub fn saturated_count(k: f64) -> f64 {
    match k {
        0.0 => 0.0,
        1.0 => -1.0,
        // Stirling's series, where the exact form would cancel.
        1e4.. => -0.5 * libm::log(std::f64::consts::TAU * k) - 1.0 / (12.0 * k),
        _ => k * libm::log(k) - k - libm::lgamma(k + 1.0),
    }
}
