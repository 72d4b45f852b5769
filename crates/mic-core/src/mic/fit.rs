//! A fitted MIC model, and inference from it.

use ndarray::{Array2, ArrayView1};

use super::objective::{Objective, Point};
use crate::engine::{Likelihood, Newton};
use crate::inference::Covariance;
use crate::math::Square;
use crate::math::distribution::Reference;
use crate::math::square::SINGULAR;
use crate::{Fitted, Inference, Intercept, Model, Warning};

/// A fitted [`Mic`](crate::Mic).
#[derive(Debug, Clone)]
pub struct MicFit {
    model: Model,
    gamma: Model,
    warnings: Vec<Warning>,
    inference: Inference,
    covariance: Option<Covariance>,
    gamma_inference: Option<Inference>,
    objective: f64,
    deviance: f64,
    sharpness: f64,
    penalty: f64,
}

impl MicFit {
    pub(super) fn new(
        objective: &Objective<'_>,
        point: &Point,
        a: f64,
        warning: Option<Warning>,
    ) -> Self {
        let candidates = objective.candidates;
        let (problem, columns) = (&candidates.problem, &point.columns[..]);
        let model = problem.model(columns, &point.beta);
        let mut gamma = problem.model(columns, &point.gamma);
        if problem.intercept == Intercept::Unpenalised {
            gamma = Model::new(model.family(), model.intercept(), gamma.coefficients().to_owned());
        }
        let mut likelihood = Likelihood::by_rows(problem);
        let deviance = likelihood.move_to(columns, &point.beta);
        let covariance_of = |likelihood: &mut Likelihood<'_>, columns: &[usize]| {
            let mut inverse = Square::default();
            likelihood.information(columns, &mut inverse);
            let regular = inverse.invert() >= SINGULAR && !objective.is_perfect(deviance);
            regular.then(|| {
                Covariance::new(problem, columns, inverse, 1.0 / problem.precision(deviance))
            })
        };
        let covariance = covariance_of(&mut likelihood, columns);
        let inference = Inference::new(&model, covariance.as_ref(), Reference::Normal);
        likelihood.move_to(columns, &point.gamma);
        let gamma_inference = (!candidates.wide)
            .then(|| covariance_of(&mut likelihood, &candidates.all_columns()))
            .flatten()
            .map(|full| Inference::new(&gamma, Some(&full), Reference::Normal));

        let mut warnings = candidates.warnings(&point.terms);
        warnings.extend(objective.is_perfect(deviance).then_some(Warning::PerfectFit));
        let separated = Newton::separates(problem, columns);
        warnings.extend(separated.then_some(Warning::Separation).into_iter().chain(warning));
        Self {
            model,
            gamma,
            warnings,
            inference,
            covariance,
            gamma_inference,
            objective: problem.loss(deviance) + problem.loss_constant() + point.penalty,
            deviance,
            sharpness: a,
            penalty: candidates.penalty,
        }
    }

    /// γ̃ for each column: 0 where β̃ is, and β̃ itself where it is not penalised.
    pub fn gamma(&self) -> ArrayView1<'_, f64> {
        self.gamma.coefficients()
    }

    /// γ̃ of the intercept.
    pub fn intercept_gamma(&self) -> f64 {
        self.gamma.intercept()
    }

    /// The paper's test and interval for each γ, selected or not: Wald's, with the information of the
    /// full model at γ̃, and σ² estimated by RSS/n.
    ///
    /// It is `None` when that information is singular, as when p ≥ n, and after a perfect fit. A
    /// column that was left out as aliased has no test.
    pub fn gamma_inference(&self) -> Option<&Inference> {
        self.gamma_inference.as_ref()
    }

    /// Standard errors of the nonzero β̃, from the information of the selected columns at β̃, with σ²
    /// estimated by RSS/n. They make no allowance for the selection.
    pub fn inference(&self) -> &Inference {
        &self.inference
    }

    /// The covariance behind [`Self::inference`], laid out as [`GlmFit::covariance`](crate::GlmFit::covariance).
    pub fn covariance(&self) -> Option<Array2<f64>> {
        self.covariance.as_ref().map(Covariance::whole)
    }

    /// Q at the solution. Its −2·L is n·ln RSS if Gaussian, and leaves out ln y! and binomial
    /// coefficients otherwise.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The deviance at β̃: the weighted residual sum of squares if the family is Gaussian.
    pub fn deviance(&self) -> f64 {
        self.deviance
    }

    /// The a that was used.
    pub fn sharpness(&self) -> f64 {
        self.sharpness
    }

    /// The λ₀ that was used.
    pub fn penalty(&self) -> f64 {
        self.penalty
    }
}

impl Fitted for MicFit {
    fn model(&self) -> &Model {
        &self.model
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
