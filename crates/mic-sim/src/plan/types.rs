//! What a config resolves to: plain descriptions of the data to draw and the methods to fit.
//!
//! Columns and replicates count from 0 here, and from 1 in everything that a user reads.

use std::sync::Arc;

use mic_core::Family;
use ndarray::Array2;

use super::definition::{Definition, Id};
use super::departures::Departures;
use super::noise::{NoiseScale, NoiseShape};
use super::recipe::NamedMethod;
use super::response::ResponseLaw;
use super::slopes::Pattern;
use crate::config::Axis;

/// The law of the predictors: standard normal with some correlation, or rows of real data.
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
    /// A p × p covariance matrix that [`cholesky`](super::cholesky) accepts.
    Matrix(Arc<Array2<f64>>),
    /// A table of p columns. Training rows are drawn without replacement, unless the design says
    /// otherwise, and other rows with replacement.
    Rows(Arc<Array2<f64>>),
}

/// The true intercept.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TrueIntercept {
    Given(f64),
    /// That which gives a binary response this mean.
    Prevalence(f64),
}

/// Everything that decides a replicate's data and scores, but for its number.
#[derive(Debug, Clone, PartialEq)]
pub struct Design {
    pub seed: u64,
    pub family: Family,
    pub n: usize,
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
    pub response: ResponseLaw,
    /// One label per column. MIC and best subset take the columns of a label together or not at all.
    pub groups: Option<Vec<usize>>,
    /// In the training sample.
    pub departures: Departures,
    pub test_size: usize,
    pub validation_size: usize,
    /// Whether it shares its random numbers with the other designs that say so.
    pub has_common_draws: bool,
}

impl Design {
    pub fn p(&self) -> usize {
        self.beta.len()
    }

    /// The number of slopes: one for each column, and one more in a zero part.
    pub fn slopes(&self) -> usize {
        self.p() + self.response.zero_beta.len()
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

/// One point of a scenario's grid.
#[derive(Debug, Clone)]
pub struct Cell {
    pub scenario: String,
    /// The axes other than `n`.
    pub axes: Vec<Axis>,
    pub design: Design,
}

/// A request for the first `replicates` replicates of a cell, fitted by each of `methods`.
///
/// Jobs may overlap. A fit is known by its definition and not by a name, so one that several jobs
/// ask for is computed once.
#[derive(Debug, Clone)]
pub struct Job {
    pub cell: Cell,
    pub methods: Vec<NamedMethod>,
    pub replicates: usize,
}

impl Job {
    /// The definitions of `method` that give the same fits in this cell, its own first.
    pub fn equivalents(&self, method: &NamedMethod) -> Vec<Definition> {
        let Design { n, family, .. } = self.cell.design;
        // Defaults then follow the number of events, or the columns of both parts.
        if family.is_survival() || family.has_zero_part() {
            return vec![method.recipe.definition().clone()];
        }
        method.recipe.equivalents(n, self.cell.design.p())
    }

    /// The ids under any of which the fits of `method` may be stored.
    pub fn ids(&self, method: &NamedMethod) -> Vec<Id> {
        self.equivalents(method).iter().map(|own| method.recipe.id_of(own)).collect()
    }
}

/// Shard `index` of `count`, counted from 1.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Its share of the first `total` replicates. They are dealt out in turn, so that every shard
    /// gets its part of each costly cell, and more replicates move none that were there.
    pub fn replicates(self, total: usize) -> impl Iterator<Item = usize> {
        (self.index - 1..total).step_by(self.count)
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl std::str::FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').map(|(i, n)| (i.trim().parse(), n.trim().parse()));
        match numbers {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err("write I/N with I from 1 to N, such as 2/8".into()),
        }
    }
}
