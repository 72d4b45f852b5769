//! A method's fit of a table.

use baselines::PenalisedFit;
use mic_core::{Baseline, Wald};

use super::stability::Stability;
use crate::estimate::{Coefficient, Estimate, FitWarning, Tests};
use crate::methods::Kind;

/// One method's result, with a place for each column of its [`Data`](crate::Data).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fit {
    /// The method's kind.
    pub kind: &'static Kind,
    /// The intercept, in the data's own units. It has no γ, and is 0 in a Cox model.
    pub intercept: Coefficient,
    /// The slopes in the data's own units, and `None` for a column that was left out as aliased.
    pub slopes: Vec<Option<Coefficient>>,
    /// The deviance of these coefficients.
    pub deviance: f64,
    /// The BIC of the maximum likelihood refit on the selected columns, as in R. A quasi family has none,
    /// and this is then NaN.
    pub bic: f64,
    /// The log likelihood of that refit, as R's `logLik` gives it.
    pub log_likelihood: f64,
    /// The number of parameters for which the BIC charges.
    pub parameters: usize,
    /// A negative binomial's θ, at these coefficients.
    pub theta: Option<f64>,
    /// Pearson's dispersion in the refit if the family has a scale and is not fitted by least squares, and
    /// otherwise the [data's](crate::Data::dispersion).
    pub dispersion: Option<f64>,
    /// A Cox model's baseline hazard in each stratum.
    pub(crate) baselines: Vec<Baseline>,
    /// The same fit on the scale on which it was made. An aliased column's coefficient is 0.
    pub standardised: Estimate,
    /// The BIC on that scale.
    pub standardised_bic: f64,
    /// What to know before trusting it.
    pub warnings: Vec<FitWarning>,
    /// What [`Data::bootstrap`](crate::Data::bootstrap) gave, if the caller has put it here.
    pub stability: Option<Stability>,
    /// The level of all its intervals, as a share.
    pub level: f64,
}

impl Fit {
    /// The columns with a nonzero coefficient.
    pub fn selected(&self) -> Vec<usize> {
        self.standardised.selected()
    }

    /// The columns that were not left out as aliased.
    pub fn fitted_columns(&self) -> Vec<usize> {
        (0..self.slopes.len()).filter(|&j| self.slopes[j].is_some()).collect()
    }

    /// What its tests are.
    pub fn tests(&self) -> Tests {
        self.standardised.tests
    }

    /// The test of one of its coefficients, selected or not: MIC's on γ, or the full model's. A
    /// naive test is none.
    pub fn test(&self, coefficient: &Coefficient) -> Option<Wald> {
        match self.tests() {
            Tests::Gamma => coefficient.gamma_wald,
            Tests::Wald => coefficient.wald,
            Tests::None | Tests::Unavailable | Tests::Naive => None,
        }
    }

    /// How it was made, in a sentence or two, unless there is nothing to say.
    pub fn description(&self) -> Option<&str> {
        self.standardised.report.description.as_deref()
    }

    /// A penalised method's path, on the standardised [fitted columns](Self::fitted_columns).
    pub fn path(&self) -> Option<&PenalisedFit> {
        self.standardised.report.path.as_deref()
    }
}
