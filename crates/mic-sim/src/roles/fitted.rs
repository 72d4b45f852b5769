//! A fitted model, as a method returns it and the records hold it.

use mic_core::{Ability, Family, Link, Model};
use mic_model::{Coefficient, Tests};
use ndarray::{Array1, Array2};
use serde::{Deserialize, Serialize};

use super::failure::{Failure, FailureKind};
use super::truth::linear_predictor;

/// What is known about one coefficient.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FittedCoefficient {
    /// The estimate, which is 0 if the column was left out.
    pub beta: f64,
    /// The standard error of `beta`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub se: Option<f64>,
    /// MIC's γ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gamma: Option<f64>,
    /// The standard error of `gamma`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gamma_se: Option<f64>,
    /// The p-value of the method's test of no effect: on γ for MIC, and on β for the others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p: Option<f64>,
    /// The lower limit for `beta` at the config's level, if it does not follow from `se`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    /// The upper limit that goes with `lower`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
    /// Inference that allows for the selection.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub selective: Option<Selective>,
}

/// Inference given that the column was selected, at the config's level. JSON has no infinity, so an
/// infinite limit is the largest number that it has.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Selective {
    /// The median-unbiased estimate.
    pub estimate: f64,
    /// The lower limit.
    pub lower: f64,
    /// The upper limit.
    pub upper: f64,
    /// The p-value of no effect.
    pub p: f64,
    /// The full model's Wald limits.
    pub full: (f64, f64),
}

/// A fitted model.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FittedModel {
    /// `None` if the method fits no intercept.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intercept: Option<FittedCoefficient>,
    /// The intercept of a simulated fit's zero part, whose slopes follow the others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zero_intercept: Option<FittedCoefficient>,
    /// `(column, term)` in order of column. A column that is not listed has β = 0.
    #[serde(with = "from_one")]
    pub slopes: Vec<(usize, FittedCoefficient)>,
    /// Whether the method tests its coefficients, and could do so on these data.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub tested: bool,
    /// The half-width of a 95% interval in standard errors, where it is not the normal's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub critical: Option<f64>,
    /// The degrees of freedom of its intervals, in place of `critical`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub df: Option<f64>,
    /// The minimised criterion of MIC or best subset.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub objective: Option<f64>,
    /// The λ that a penalised method chose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lambda: Option<f64>,
    /// The sharpness that MIC worked out from the data, if it was left to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub a: Option<f64>,
    /// Tags such as `separation`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// The 97.5% point of the standard normal.
pub const NORMAL_CRITICAL: f64 = 1.959_963_984_540_054;

impl FittedModel {
    /// The warning of a method of your own that gives no intercept where the model has one.
    pub const NO_INTERCEPT: &str = "no-intercept";

    /// A model with one of `slopes` for each column, and no standard errors.
    pub fn new(intercept: Option<f64>, slopes: impl IntoIterator<Item = f64>) -> Self {
        let coefficient = |beta| FittedCoefficient { beta, ..FittedCoefficient::default() };
        let slopes = slopes.into_iter().map(coefficient).enumerate().collect();
        Self { intercept: intercept.map(coefficient), slopes, ..Self::default() }
    }

    /// A built-in method's fit, whose `selective` intervals have that level if there are any.
    pub(crate) fn of(estimate: &mic_model::Estimate, selective: Option<f64>) -> Self {
        let finite = |value: f64| value.clamp(f64::MIN, f64::MAX);
        let tests_beta = matches!(estimate.tests, Tests::Wald | Tests::Naive);
        let reported = |coefficient: &Coefficient| FittedCoefficient {
            beta: coefficient.beta,
            se: coefficient.wald.map(|wald| wald.standard_error),
            gamma: coefficient.gamma,
            gamma_se: coefficient.gamma_wald.map(|wald| wald.standard_error),
            p: if tests_beta { coefficient.wald } else { coefficient.gamma_wald }
                .map(|wald| wald.p_value()),
            selective: coefficient.selective.zip(selective).map(|(interval, level)| Selective {
                estimate: finite(interval.estimate),
                lower: finite(interval.lower),
                upper: finite(interval.upper),
                p: interval.p,
                full: interval.full.interval(level),
            }),
            ..FittedCoefficient::default()
        };
        let mut walds = estimate.slopes.iter().filter_map(|slope| slope.wald);
        let critical = walds.next().filter(|_| tests_beta).map(|wald| {
            let (lower, upper) = wald.interval(0.95);
            (upper - lower) / (2.0 * wald.standard_error)
        });
        Self {
            intercept: estimate.intercept.as_ref().map(reported),
            slopes: estimate.slopes.iter().map(reported).enumerate().collect(),
            tested: tests_beta || estimate.tests == Tests::Gamma,
            critical: critical.filter(|critical| (critical - NORMAL_CRITICAL).abs() > 1e-9),
            zero_intercept: None,
            df: None,
            objective: estimate.objective,
            lambda: estimate.lambda,
            a: estimate.sharpness,
            warnings: estimate.warnings.iter().map(|warning| warning.name().to_owned()).collect(),
        }
    }

    /// The coefficients alone, for data with `p` columns.
    pub(crate) fn model(&self, family: Family, p: usize) -> Model {
        let slopes = (0..p).map(|column| self.term(column).beta).collect();
        Model::new(family, self.intercept.unwrap_or_default().beta, slopes)
    }

    /// The mean of each row of `x`, or for survival times its log relative risk.
    pub fn predict(&self, family: Family, x: &Array2<f64>) -> Array1<f64> {
        let p = x.ncols();
        let (slopes, zero_slopes): (Vec<_>, Vec<_>) = self.selected().partition(|(j, _)| *j < p);
        let eta = linear_predictor(x, self.intercept.unwrap_or_default().beta, &slopes);
        if family.has(Ability::Survival) {
            return eta;
        }
        let means = eta.mapv_into(|eta| family.inverse_link(eta));
        let Some(zero_intercept) = self.zero_intercept else { return means };
        let zero_slopes = Vec::from_iter(zero_slopes.into_iter().map(|(j, beta)| (j - p, beta)));
        let log_odds = linear_predictor(x, zero_intercept.beta, &zero_slopes);
        means * log_odds.mapv_into(|log_odds| 1.0 - Link::Logit.inverse(log_odds))
    }

    /// Takes the intercept of a zero part out of the slopes, where it is at `column`.
    pub(crate) fn separate_zero_intercept(&mut self, column: usize) {
        self.zero_intercept = Some(self.term(column));
        self.slopes.retain(|(j, _)| *j != column);
        for (j, _) in &mut self.slopes {
            *j -= usize::from(*j > column);
        }
    }

    /// Adds a warning, unless it has that one.
    pub(crate) fn warn(&mut self, tag: &str) {
        if !self.warnings.iter().any(|warning| warning == tag) {
            self.warnings.push(tag.to_owned());
        }
    }

    /// Warns if it lacks an intercept that is `needed`, since 0 then stands for it.
    pub(crate) fn check_intercept(&mut self, needed: bool) {
        if needed && self.intercept.is_none() {
            self.warn(Self::NO_INTERCEPT);
        }
    }

    /// As [`Self::finite`], and refuses a fit that lacks a coefficient for each of `p` columns.
    pub(crate) fn checked(self, p: usize) -> Result<Self, Failure> {
        if self.slopes.iter().map(|(column, _)| *column).eq(0..p) {
            return self.finite();
        }
        let cause = format!(
            "the fit has {} slopes, and needs {p} in the columns' order",
            self.slopes.len()
        );
        Err(Failure::new(FailureKind::Invalid, cause))
    }

    /// Refuses a coefficient that is not finite and inference that is impossible, and forgets any
    /// other number that a record cannot hold.
    pub(crate) fn finite(mut self) -> Result<Self, Failure> {
        const ROUNDING: f64 = 1e-9;
        let forget = |value: &mut Option<f64>| *value = value.filter(|value| value.is_finite());
        for term in self.intercept.iter_mut().chain(self.slopes.iter_mut().map(|(_, term)| term)) {
            if !term.beta.is_finite() {
                return Err(Failure::new(FailureKind::Invalid, "a coefficient is not finite"));
            }
            [&mut term.se, &mut term.gamma, &mut term.gamma_se, &mut term.p]
                .into_iter()
                .for_each(forget);
            // A record holds no infinity, and the largest number covers as much.
            for limit in [&mut term.lower, &mut term.upper] {
                *limit = limit.map(|limit| limit.clamp(f64::MIN, f64::MAX));
                forget(limit);
            }
            // One limit without the other is no interval.
            (term.lower, term.upper) = term.lower.zip(term.upper).unzip();
            let is_impossible = term.se.is_some_and(|se| se < 0.0)
                || term.lower > term.upper
                || term.p.is_some_and(|p| !(0.0..=1.0 + ROUNDING).contains(&p));
            if is_impossible {
                let cause = "a standard error is negative, `lower` is above `upper`, or a p-value is not from 0 to 1";
                return Err(Failure::new(FailureKind::Invalid, cause));
            }
            self.tested |= term.p.is_some();
        }
        if self.df.is_some_and(|df| df <= 0.0) || self.critical.is_some_and(|width| width < 0.0) {
            return Err(Failure::new(
                FailureKind::Invalid,
                "`df` is not above 0, or `critical` is negative",
            ));
        }
        [&mut self.critical, &mut self.df, &mut self.objective, &mut self.lambda]
            .into_iter()
            .for_each(forget);
        Ok(self)
    }

    /// Drops the columns of which there is nothing to say, so that a record does not grow with p.
    /// `with_gamma` keeps those that have only an interval for a γ of 0.
    pub(crate) fn compact(&mut self, with_gamma: bool) {
        self.slopes.retain(|(_, term)| {
            if with_gamma && term.gamma_se.is_some() {
                return true;
            }
            let nonzero = term.beta != 0.0 || term.gamma.is_some_and(|gamma| gamma != 0.0);
            nonzero
                || term.se.or(term.lower).or(term.upper).is_some()
                || term.p.is_some_and(|p| p < 1.0)
        });
    }

    /// What is known about a column's coefficient.
    pub fn term(&self, column: usize) -> FittedCoefficient {
        let found = self.slopes.binary_search_by_key(&column, |(column, _)| *column);
        found.map(|index| self.slopes[index].1).unwrap_or_default()
    }

    /// `(column, β)` for the selected columns.
    pub fn selected(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.slopes
            .iter()
            .map(|(column, term)| (*column, term.beta))
            .filter(|(_, beta)| *beta != 0.0)
    }

    /// The interval for a column's β, if it has limits or a standard error. `critical` is the
    /// half-width in standard errors.
    pub fn interval(&self, column: usize, critical: f64) -> Option<(f64, f64)> {
        let FittedCoefficient { beta, se, lower, upper, .. } = self.term(column);
        lower.zip(upper).or_else(|| se.map(|se| (beta - se * critical, beta + se * critical)))
    }

    /// The p-value for a column, or `None` if there is no test. A column that was left out of the
    /// model is never rejected, so its p-value is 1.
    pub fn p_value(&self, column: usize) -> Option<f64> {
        let term = self.term(column);
        term.p.or((self.tested && term.beta == 0.0).then_some(1.0))
    }
}

/// Stores slopes as `{"1": {…}, "5": {…}}`, with columns counted from 1.
mod from_one {
    use std::collections::BTreeMap;
    use std::num::NonZeroUsize;

    use serde::{Deserialize, Deserializer, Serializer};

    use super::FittedCoefficient;

    pub fn serialize<S: Serializer>(
        slopes: &[(usize, FittedCoefficient)],
        to: S,
    ) -> Result<S::Ok, S::Error> {
        to.collect_map(slopes.iter().map(|(column, term)| (column + 1, term)))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(
        from: D,
    ) -> Result<Vec<(usize, FittedCoefficient)>, D::Error> {
        let slopes = BTreeMap::<NonZeroUsize, FittedCoefficient>::deserialize(from)?;
        Ok(slopes.into_iter().map(|(column, term)| (column.get() - 1, term)).collect())
    }
}
