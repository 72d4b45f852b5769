//! What any method reports about one problem.

use baselines::PenalisedFit;
use mic_core::{Ability, Family, Fitted, Inference, Layout, Model, Wald, Warning};
use ndarray::Array2;
use serde::Serialize;

/// What is known about one coefficient.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Coefficient {
    /// β, which is 0 if the column is not selected.
    pub beta: f64,
    /// β with its standard error, where it has one.
    pub wald: Option<Wald>,
    /// MIC's γ.
    pub gamma: Option<f64>,
    /// γ with its standard error, where the test on γ is available.
    pub gamma_wald: Option<Wald>,
    /// The selective interval of a selected column, where it was asked for and is available.
    pub selective: Option<SelectiveInterval>,
}

/// Inference on a column's coefficient in the full model, given that the column was selected.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SelectiveInterval {
    /// The median-unbiased estimate.
    pub estimate: f64,
    /// The lower limit, which may be far away, or infinite.
    pub lower: f64,
    /// The upper limit.
    pub upper: f64,
    /// The two-sided p-value for a coefficient of 0.
    pub p: f64,
    /// The full model's estimate, with no allowance for the selection.
    pub full: Wald,
}

/// What a method's test of a coefficient is.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub enum Tests {
    /// It has no test, and no standard errors.
    #[default]
    None,
    /// It has standard errors that take the selected model as given, and no test on these data.
    Unavailable,
    /// Wald's on γ. Its standard errors of β take the selected model as given.
    Gamma,
    /// Wald's in the selected model, as if that had been given.
    Naive,
    /// Wald's in a model that was not chosen from the data.
    Wald,
}

/// The [name](FitWarning#structfield.name) of every warning that a fit can have.
pub const WARNINGS: &[&str] = &[
    "separation",
    "not-converged",
    "perfect-fit",
    "aliased",
    "ill-conditioned",
    "at-bound",
    "not-proven",
    "size-limit",
    "folds-skipped",
    "path-ended",
    "partial-penalty",
    "no-gamma-test",
    "no-selective-interval",
    "many-selected",
    "not-grouped",
    "wide-offset",
    "end-of-path",
    "lone-cluster",
    "few-clusters",
    "overdispersion",
    "copied-rows",
    "monotone-likelihood",
    "boundary",
    "infinite-theta",
    "no-inflation",
    "doubtful-event",
    "heavy-ties",
    "large-weights",
    "small-weights",
];

/// Something to know before trusting a fit.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FitWarning {
    /// A tag for programs.
    pub name: &'static str,
    /// The cause and the way out.
    pub message: String,
}

/// A method's answer, on the scale of its problem.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Estimate {
    /// `None` if the method fits no intercept.
    pub intercept: Option<Coefficient>,
    /// The coefficient of each column.
    pub slopes: Vec<Coefficient>,
    /// What its tests are.
    pub tests: Tests,
    /// The criterion that was minimised over subsets.
    pub objective: Option<f64>,
    /// The λ that a penalised method chose.
    pub lambda: Option<f64>,
    /// The sharpness that MIC worked out from the data, if it was left to.
    pub sharpness: Option<f64>,
    /// Whether selective intervals were asked for, and the fit as a whole allows them.
    pub is_selective: bool,
    /// The estimator's warnings.
    pub warnings: Vec<Warning>,
    /// Tells which of `slopes` are intercepts.
    pub(crate) layout: Option<Layout>,
    pub(crate) report: Report,
}

/// What a method adds for a person who reads this one fit. A simulation leaves it empty.
#[derive(Debug, Clone, Default)]
pub(crate) struct Report {
    /// How the fit was made, in a sentence or two.
    pub description: Option<String>,
    /// Further keys of the saved fit.
    pub facts: Vec<(&'static str, serde_json::Value)>,
    pub warnings: Vec<FitWarning>,
    /// The covariance of the intercept, in row and column 0, and the slopes.
    pub covariance: Option<Array2<f64>>,
    pub path: Option<Box<PenalisedFit>>,
}

impl Report {
    pub fn warn(&mut self, name: &'static str, message: String) {
        self.warnings.push(FitWarning { name, message });
    }
}

impl Coefficient {
    /// The coefficient multiplied by `factor`, as for a change of unit. Its tests do not change.
    pub(crate) fn times(self, factor: f64) -> Self {
        let scaled = |mut wald: Wald| {
            wald.estimate *= factor;
            wald.standard_error *= factor;
            wald
        };
        Self {
            beta: self.beta * factor,
            wald: self.wald.map(scaled),
            gamma: self.gamma.map(|gamma| gamma * factor),
            gamma_wald: self.gamma_wald.map(scaled),
            selective: self.selective.map(|interval| SelectiveInterval {
                estimate: interval.estimate * factor,
                lower: interval.lower * factor,
                upper: interval.upper * factor,
                full: scaled(interval.full),
                p: interval.p,
            }),
        }
    }
}

impl Estimate {
    /// The coefficients and warnings of `fit`, with no inference.
    pub(crate) fn of(fit: &impl Fitted, has_intercept: bool) -> Self {
        let plain = |&beta: &f64| Coefficient { beta, ..Coefficient::default() };
        let family = fit.model().family();
        Self {
            layout: Some(fit.model().layout()),
            intercept: (has_intercept && family.has(Ability::Intercept))
                .then(|| plain(&fit.intercept())),
            slopes: fit.coefficients().iter().map(plain).collect(),
            warnings: fit.warnings().to_vec(),
            ..Self::default()
        }
    }

    /// Puts each of `inference`'s standard errors in the `field` of its coefficient.
    pub(crate) fn annotate(
        &mut self,
        inference: &Inference,
        field: fn(&mut Coefficient) -> &mut Option<Wald>,
    ) {
        let slopes = self.slopes.iter_mut().zip(&inference.slopes);
        for (coefficient, wald) in
            self.intercept.iter_mut().zip([&inference.intercept]).chain(slopes)
        {
            *field(coefficient) = *wald;
        }
    }

    /// The columns with a nonzero coefficient, but for the intercept of any further linear predictor.
    pub fn selected(&self) -> Vec<usize> {
        let is_intercept = |j: usize| self.layout.is_some_and(|layout| layout.is_intercept(j));
        (0..self.slopes.len()).filter(|&j| self.slopes[j].beta != 0.0 && !is_intercept(j)).collect()
    }

    /// The coefficients alone.
    pub fn model(&self, family: Family) -> Model {
        let slopes = self.slopes.iter().map(|slope| slope.beta).collect();
        let model = Model::new(family, self.intercept.unwrap_or_default().beta, slopes);
        match self.layout {
            Some(layout) => model.with_layout(layout),
            None => model,
        }
    }
}
