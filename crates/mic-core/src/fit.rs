//! A fitted MIC model, and inference from it.

use mic_engine::math::Square;
use mic_engine::math::distribution::Reference;
use mic_engine::math::square::SINGULAR;
use mic_engine::{
    CheckedSample, Covariance, Fitted, Inference, Intercept, Likelihood, Model, Warning,
    robust_covariance, wald_tests,
};
use ndarray::{Array2, ArrayView1};

use crate::objective::{Objective, Point};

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
    /// The size under which a coefficient was zero.
    pub(crate) zero: f64,
}

/// The inverse information of `columns` at the likelihood's position, times the dispersion. It is `None`
/// if the information is singular. With clusters or sampling weights, the sandwich of the columns' ML fit
/// takes its place.
fn covariance(
    data: &CheckedSample,
    likelihood: &mut dyn Likelihood,
    columns: &[usize],
    dispersion: f64,
) -> Option<(Covariance, Reference)> {
    if data.is_robust() {
        return robust_covariance(data, columns);
    }
    let mut inverse = Square::default();
    likelihood.information(columns, &mut inverse);
    (inverse.invert() >= SINGULAR)
        .then(|| (Covariance::new(data, columns, inverse, dispersion), Reference::Normal))
}

/// The test and interval for each γⱼ, equation (3.5): γ̃ⱼ ± z·√(I⁻¹)ⱼⱼ, where I is the information of the
/// full model, evaluated at γ̃ and not at β̃. `gamma` is the point's γ̃ on the data's own scale.
fn test_on_gamma(
    data: &CheckedSample,
    objective: &Objective<'_>,
    (point, gamma): (&Point, &Model),
    dispersion: f64,
) -> Option<Inference> {
    let mut likelihood = objective.model.fork_uncached();
    likelihood.for_inference();
    likelihood.move_to(&point.columns, &point.gamma).is_finite().then_some(())?;
    let columns = objective.candidates.basis(&point.columns);
    let (full, reference) = covariance(data, likelihood.as_mut(), &columns, dispersion)?;
    Some(wald_tests(gamma, Some(&full), reference))
}

impl MicFit {
    pub(crate) fn new(
        data: &CheckedSample,
        objective: &Objective<'_>,
        point: &Point,
        a: f64,
        warning: Option<Warning>,
    ) -> Self {
        let (candidates, loss, columns) =
            (objective.candidates, objective.loss, &point.columns[..]);
        let model = data.model(columns, &point.beta);
        let mut gamma = data.model(columns, &point.gamma);
        if data.intercept == Intercept::Unpenalised {
            gamma = Model::new(model.family(), model.intercept(), gamma.coefficients().to_owned())
                .with_layout(model.layout());
        }
        let mut likelihood = objective.model.fork_uncached();
        likelihood.for_inference();
        let deviance = likelihood.move_to(columns, &point.beta);
        // A perfect fit leaves no error to test against.
        let dispersion = (!objective.is_perfect(deviance)).then(|| 1.0 / loss.precision(deviance));
        let (covariance, reference) = dispersion
            .and_then(|dispersion| covariance(data, likelihood.as_mut(), columns, dispersion))
            .unzip();
        let inference =
            wald_tests(&model, covariance.as_ref(), reference.unwrap_or(Reference::Normal));
        let gamma_inference = dispersion
            .filter(|_| !candidates.wide)
            .and_then(|dispersion| test_on_gamma(data, objective, (point, &gamma), dispersion));

        let mut warnings =
            candidates.warnings_with(&point.terms, objective.warnings(point, deviance, warning));
        let is_poisson =
            data.theta(columns, &point.beta).is_some_and(|(_, is_infinite)| is_infinite);
        warnings.extend(is_poisson.then_some(Warning::InfiniteTheta));
        Self {
            model,
            gamma,
            warnings,
            inference,
            covariance,
            gamma_inference,
            objective: loss.value(deviance) + likelihood.constant() + point.penalty,
            deviance,
            sharpness: a,
            penalty: candidates.penalty,
            zero: objective.map.zero,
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

    /// The paper's test and interval for each γ, selected or not, its equation (3.5): Wald's, with the
    /// information of the full model at γ̃, and σ² estimated by RSS/n.
    ///
    /// It is `None` when that information is singular, as when p ≥ n, and after a perfect fit. Where
    /// columns are aliased, the full model keeps the selected ones, and those that it leaves out have no test.
    pub fn gamma_inference(&self) -> Option<&Inference> {
        self.gamma_inference.as_ref()
    }

    /// Standard errors of the nonzero β̃, from the information of the selected columns at β̃, with σ²
    /// estimated by RSS/n. They make no allowance for the selection: [`Mic::selective`](crate::Mic::selective) does.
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

    /// The a that was used, whatever the rule that set it.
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
