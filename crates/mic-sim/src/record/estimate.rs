//! A fitted model as the records hold it, whether its method is built in or a worker.

use mic_core::{Family, Model};
use mic_model::{Coefficient, Tests};
use serde::{Deserialize, Serialize};

/// What is known about one coefficient.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Reported {
    pub beta: f64,
    /// The standard error of `beta`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub se: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gamma: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gamma_se: Option<f64>,
    /// The p-value of the method's test of no effect: on γ for MIC, and on β for the others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p: Option<f64>,
    /// A worker's own limits for `beta`, at the config's level.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub upper: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub selective: Option<Selective>,
}

/// Inference given that the column was selected, at the config's level. JSON has no infinity, so an
/// infinite limit is the largest number that it has.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Selective {
    pub estimate: f64,
    pub lower: f64,
    pub upper: f64,
    pub p: f64,
    /// The full model's Wald limits.
    pub full: (f64, f64),
}

/// A fitted model.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    /// `None` if the method fits no intercept.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub intercept: Option<Reported>,
    /// That of a simulated fit's zero part, whose slopes follow the others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zero_intercept: Option<Reported>,
    /// `(column, term)` in order of column. A column that is not listed has β = 0.
    #[serde(with = "from_one")]
    pub slopes: Vec<(usize, Reported)>,
    /// Whether the method tests its coefficients, and could do so on these data.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub tested: bool,
    /// The half-width of a 95% interval in standard errors, where it is not the normal's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub critical: Option<f64>,
    /// The degrees of freedom that a worker gives for its intervals, in place of `critical`.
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
pub(super) const NORMAL_CRITICAL: f64 = 1.959_963_984_540_054;

impl Estimate {
    /// A built-in method's, whose `selective` intervals have that level if there are any.
    pub fn of(estimate: &mic_model::Estimate, selective: Option<f64>) -> Self {
        let finite = |value: f64| value.clamp(f64::MIN, f64::MAX);
        let tests_beta = matches!(estimate.tests, Tests::Wald | Tests::Naive);
        let reported = |own: &Coefficient| Reported {
            beta: own.beta,
            se: own.wald.map(|wald| wald.standard_error),
            gamma: own.gamma,
            gamma_se: own.gamma_wald.map(|wald| wald.standard_error),
            p: if tests_beta { own.wald } else { own.gamma_wald }.map(|wald| wald.p_value()),
            selective: own.selective.zip(selective).map(|(own, level)| Selective {
                estimate: finite(own.estimate),
                lower: finite(own.lower),
                upper: finite(own.upper),
                p: own.p,
                full: own.full.interval(level),
            }),
            ..Reported::default()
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
    pub fn model(&self, family: Family, p: usize) -> Model {
        let slopes = (0..p).map(|column| self.term(column).beta).collect();
        Model::new(family, self.intercept.unwrap_or_default().beta, slopes)
    }

    /// Takes the intercept of a zero part out of the slopes, where it is at `column`.
    pub fn separate_zero_intercept(&mut self, column: usize) {
        self.zero_intercept = Some(self.term(column));
        self.slopes.retain(|(own, _)| *own != column);
        self.slopes.iter_mut().for_each(|(own, _)| *own -= usize::from(*own > column));
    }

    /// Refuses coefficients that are not finite, and forgets any other number that is not.
    pub fn finite(mut self) -> Result<Self, String> {
        let forget = |value: &mut Option<f64>| *value = value.filter(|value| value.is_finite());
        for term in self.intercept.iter_mut().chain(self.slopes.iter_mut().map(|(_, term)| term)) {
            if !term.beta.is_finite() {
                return Err("a coefficient is not finite".into());
            }
            [&mut term.se, &mut term.gamma, &mut term.gamma_se, &mut term.p]
                .into_iter()
                .for_each(forget);
        }
        [&mut self.critical, &mut self.objective, &mut self.lambda].into_iter().for_each(forget);
        Ok(self)
    }

    /// Drops the columns of which there is nothing to say, so that a record does not grow with p.
    /// `with_gamma` keeps those that have only an interval for a γ of 0.
    pub fn compact(&mut self, with_gamma: bool) {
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

    pub fn term(&self, column: usize) -> Reported {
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
    /// [half-width](super::Level::critical) in standard errors.
    pub fn interval(&self, column: usize, critical: f64) -> Option<(f64, f64)> {
        let Reported { beta, se, lower, upper, .. } = self.term(column);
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

    use super::Reported;

    pub fn serialize<S: Serializer>(
        slopes: &[(usize, Reported)],
        to: S,
    ) -> Result<S::Ok, S::Error> {
        to.collect_map(slopes.iter().map(|(column, term)| (column + 1, term)))
    }

    pub fn deserialize<'a, D: Deserializer<'a>>(
        from: D,
    ) -> Result<Vec<(usize, Reported)>, D::Error> {
        let slopes = BTreeMap::<NonZeroUsize, Reported>::deserialize(from)?;
        Ok(slopes.into_iter().map(|(column, term)| (column.get() - 1, term)).collect())
    }
}
