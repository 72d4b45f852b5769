//! The data that the built-in generator is to draw.

use std::sync::Arc;

use mic_core::Family;
use ndarray::Array2;

use super::departures::Departures;
use super::noise::{NoiseScale, NoiseShape};
use super::response::ResponseParameters;
use super::slopes::Pattern;

/// The distribution of the predictors: standard normal with some correlation, or rows of real data.
#[derive(Debug, Clone, PartialEq)]
pub enum Predictors {
    Independent,
    /// Correlation ρ^|j − k|, with |ρ| < 1.
    Ar1 {
        rho: f64,
    },
    /// Correlation ρ between any two columns, with −1/(p − 1) < ρ < 1.
    Exchangeable {
        rho: f64,
    },
    /// Exchangeable within runs of `size` columns (the last may be shorter), independent across.
    Block {
        size: usize,
        rho: f64,
    },
    Matrix(Arc<Covariance>),
    /// A table of p columns. Training rows are drawn without replacement, unless the design says
    /// otherwise, and other rows with replacement.
    Rows(Arc<Array2<f64>>),
}

/// A p × p covariance matrix, with its lower Cholesky factor.
#[derive(Debug, PartialEq)]
pub struct Covariance {
    pub matrix: Array2<f64>,
    pub factor: Array2<f64>,
}

/// The true intercept.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TrueIntercept {
    Given(f64),
    /// The intercept that gives a binary response this mean.
    Prevalence(f64),
}

/// The model that the rows of a scenario are drawn from.
#[derive(Debug, Clone, PartialEq)]
pub struct Design {
    pub family: Family,
    /// The true slopes, padded to length p. They are all 0 here if each replicate draws its own.
    pub beta: Vec<f64>,
    pub pattern: Option<Pattern>,
    pub intercept: TrueIntercept,
    pub predictors: Predictors,
    /// Whether the training rows of real data are drawn with replacement.
    pub replaces: bool,
    /// Columns replaced by I(x < 0).
    pub binary: Vec<usize>,
    /// `Sigma(1.0)` unless the family is Gaussian.
    pub noise: NoiseScale,
    pub noise_shape: NoiseShape,
    pub response: ResponseParameters,
    /// One label per column. MIC and best subset take the columns of a label together or not at all.
    pub groups: Option<Vec<usize>>,
    /// How the training sample departs from independent draws of the family.
    pub departures: Departures,
    /// Whether it shares its random numbers with the other designs that say so.
    pub has_common_draws: bool,
}

impl Design {
    pub fn p(&self) -> usize {
        self.beta.len()
    }

    /// The true slopes, up to the last that is not zero.
    pub fn unpadded_beta(&self) -> &[f64] {
        &self.beta[..self.beta.iter().rposition(|&slope| slope != 0.0).map_or(0, |last| last + 1)]
    }

    /// The rule by which each replicate draws its own slopes, if it does.
    pub fn random_slopes(&self) -> Option<&Pattern> {
        self.pattern.as_ref().filter(|pattern| pattern.is_random())
    }
}
