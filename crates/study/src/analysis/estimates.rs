//! A method's answer, taken back from the standardised scale to the data's own.

use baselines::PenalisedFit;
use mic_core::{Criterion, Estimator, Fitted, Glm, Inference, Wald, Warning};
use ndarray::Array2;
use serde::Serialize;

use super::methods::Method;
use super::problem::Problem;
use crate::input::some_of;

/// The level of every interval.
pub const LEVEL: f64 = 0.95;

/// One method's result, in the data's own units.
pub struct Fit {
    pub method: Method,
    pub intercept: Coefficient,
    /// One for each fitted column.
    pub slopes: Vec<Coefficient>,
    pub deviance: f64,
    /// Of the maximum likelihood refit on the selected columns, as in R.
    pub bic: f64,
    pub detail: Detail,
    pub warnings: Vec<Caution>,
}

#[derive(Clone, Copy)]
pub struct Coefficient {
    pub beta: f64,
    /// β with its standard error, where it has one.
    pub wald: Option<Wald>,
}

/// What only some methods have. An objective is the standardised problem's.
pub enum Detail {
    Mic {
        gamma: Option<Vec<Option<Wald>>>,
        sharpness: f64,
        selection: Selection,
        description: String,
    },
    BestSubset {
        proven: bool,
        selection: Selection,
    },
    Penalised {
        fit: Box<PenalisedFit>,
        description: String,
    },
    Full,
}

/// What was minimised over subsets.
pub struct Selection {
    pub criterion: Criterion,
    /// λ₀.
    pub penalty: f64,
    pub objective: f64,
    pub grouped: bool,
}

/// Something to know before trusting a fit.
#[derive(Serialize)]
pub struct Caution {
    /// A tag for programs.
    pub name: &'static str,
    pub message: String,
}

impl Fit {
    /// The coefficients of `fitted`, without standard errors.
    pub fn new(method: Method, fitted: &impl Fitted, problem: &Problem) -> mic_core::Result<Self> {
        let (sample, response) = (problem.sample(), problem.response_scale);
        let slopes: Vec<_> =
            (0..problem.p()).map(|j| fitted.coefficients()[j] * problem.unit(j)).collect();
        let shift: f64 = slopes.iter().zip(&problem.columns).map(|(b, c)| b * c.scale.centre).sum();
        let intercept = response.centre + response.spread * fitted.intercept() - shift;
        let refit =
            Glm::new(problem.outcome.family).columns(fitted.support()).fit_sample(&sample)?;
        let plain = |beta| Coefficient { beta, wald: None };
        let mut fit = Self {
            method,
            intercept: plain(intercept),
            slopes: slopes.into_iter().map(plain).collect(),
            deviance: fitted.model().deviance(&sample)? * response.spread * response.spread,
            // Dividing y by s multiplies each row's density by s.
            bic: refit.bic() + 2.0 * problem.n() as f64 * libm::log(response.spread),
            detail: Detail::Full,
            warnings: fitted.warnings().iter().map(|warning| explain(warning, problem)).collect(),
        };
        for warning in refit.warnings().iter().filter(|w| !fitted.warnings().contains(w)) {
            let message =
                format!("in the refit that gives the BIC, {}", explain(warning, problem).message);
            fit.warn(warning.name(), message);
        }
        Ok(fit)
    }

    /// Adds standard errors from the standardised fit's `inference` and `covariance`.
    pub fn with_errors(
        mut self,
        inference: &Inference,
        covariance: Option<Array2<f64>>,
        problem: &Problem,
    ) -> Self {
        for (slope, wald) in self.slopes.iter_mut().zip(rescaled(inference, problem)) {
            slope.wald = wald;
        }
        self.intercept.wald = inference.intercept.zip(covariance).map(|(mut wald, covariance)| {
            // The intercept is the linear predictor where every raw column is 0: cᵀb, with
            // c = (1, −centre/spread, …), and so has the variance cᵀVc.
            let origin =
                |j: usize| problem.columns[j].scale.centre / -problem.columns[j].scale.spread;
            let slopes = self.selected().into_iter().map(|j| (j + 1, origin(j)));
            let c: Vec<_> = [(0, 1.0)].into_iter().chain(slopes).collect();
            let row = |&(i, a): &(usize, f64)| {
                c.iter().map(|&(j, b)| a * covariance[[i, j]] * b).sum::<f64>()
            };
            wald.estimate = self.intercept.beta;
            wald.standard_error =
                problem.response_scale.spread * c.iter().map(row).sum::<f64>().sqrt();
            wald
        });
        self
    }

    pub fn warn(&mut self, name: &'static str, message: impl Into<String>) {
        self.warnings.push(Caution { name, message: message.into() });
    }

    /// The fitted columns with a nonzero coefficient.
    pub fn selected(&self) -> Vec<usize> {
        (0..self.slopes.len()).filter(|&j| self.slopes[j].beta != 0.0).collect()
    }

    /// MIC's γ for each fitted column, if its test is available.
    pub fn gamma(&self) -> Option<&[Option<Wald>]> {
        match &self.detail {
            Detail::Mic { gamma, .. } => gamma.as_deref(),
            _ => None,
        }
    }

    /// The test of column `j`, selected or not: MIC's on γ, or the full model's.
    pub fn test(&self, j: usize) -> Option<Wald> {
        if self.method == Method::Full { self.slopes[j].wald } else { self.gamma()?[j] }
    }

    /// The intercept has no γ, so only the full model tests it.
    pub fn intercept_test(&self) -> Option<Wald> {
        self.intercept.wald.filter(|_| self.method == Method::Full)
    }
}

/// The slopes of `inference` in the data's own units. Their tests do not change.
pub fn rescaled(inference: &Inference, problem: &Problem) -> Vec<Option<Wald>> {
    let rescale = |(j, wald): (usize, &Option<Wald>)| {
        let mut wald = (*wald)?;
        wald.estimate *= problem.unit(j);
        wald.standard_error *= problem.unit(j);
        Some(wald)
    };
    inference.slopes.iter().enumerate().map(rescale).collect()
}

fn explain(warning: &Warning, problem: &Problem) -> Caution {
    let message = match warning {
        Warning::Aliased(columns) => {
            format!("{warning}: {}", some_of(columns.iter().map(|&j| problem.name(j))))
        }
        Warning::NotProven => format!("{warning}; --node-budget allows a longer search"),
        _ => warning.to_string(),
    };
    Caution { name: warning.name(), message }
}
