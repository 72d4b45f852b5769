//! The ML refits that the relaxed LASSO blends with (Hastie, Tibshirani and Tibshirani 2020).

use mic_engine::math::{Square, Vector};
use mic_engine::{CheckedSample, Ending, Geometry, GlmLikelihood, Newton};

use super::solver::Settings;

/// Refits one support after another.
#[derive(Debug)]
pub struct Refitter<'d> {
    data: &'d CheckedSample,
    newton: Newton<'d>,
    fixed: Vec<usize>,
    /// The last support with the unpenalised columns, and its ML fit if it has one.
    columns: Vec<usize>,
    beta: Option<Vec<f64>>,
    inverse: Square,
}

impl<'d> Refitter<'d> {
    /// `None` if the settings ask for the penalised fit alone.
    pub fn new(data: &'d CheckedSample, settings: Settings<'_>) -> Option<Self> {
        settings.is_relaxed().then(|| Self {
            data,
            newton: Newton::owning(Box::new(GlmLikelihood::new(data))),
            fixed: settings.fixed.to_vec(),
            columns: Vec::new(),
            beta: None,
            inverse: Square::default(),
        })
    }

    /// The ML fit on the support of a penalised solution, or that solution if the ML fit is not finite.
    pub fn refit<'s>(
        &'s mut self,
        support: &'s [usize],
        beta: &'s [f64],
    ) -> (&'s [usize], &'s [f64]) {
        let mut columns = self.fixed.clone();
        columns.extend(support.iter().filter(|j| !self.fixed.contains(j)));
        if columns != self.columns {
            let value = |j| support.iter().position(|k| k == j).map_or(0.0, |k| beta[k]);
            self.beta = self.maximise(&columns, columns.iter().map(value).collect());
            self.columns = columns;
        }
        self.beta.as_ref().map_or((support, beta), |beta| (&self.columns, beta))
    }

    fn maximise(&mut self, columns: &[usize], mut beta: Vec<f64>) -> Option<Vec<f64>> {
        if self.data.family().geometry() != Geometry::Quadratic {
            return (self.newton.fit(columns, &mut beta) == Ending::Converged).then_some(beta);
        }
        // One step solves least squares, and Newton's method would invert again to see that it had.
        let likelihood = &mut self.newton.likelihood;
        let [mut score, mut step] = [columns.len(); 2].map(Vector::zeros);
        likelihood.move_to(columns, &beta);
        likelihood.score(columns, &mut score);
        likelihood.information(columns, &mut self.inverse);
        self.inverse.invert();
        self.inverse.multiply(&score, &mut step);
        beta.iter_mut().zip(step.iter()).for_each(|(beta, step)| *beta += step);
        Some(beta)
    }
}

/// The deviance on `data` at each blend of a penalised fit's η with its refit's, with no η beyond ±`limit`.
pub fn blended_deviances(
    data: &CheckedSample,
    (penalised, refit): (&[f64], &[f64]),
    blends: &[f64],
    limit: f64,
) -> Vec<f64> {
    let mut eta = Vector::zeros(data.rows());
    let deviance = |blend: &f64| {
        for ((eta, penalised), refit) in eta.iter_mut().zip(penalised).zip(refit) {
            *eta = (blend * penalised + (1.0 - blend) * refit).clamp(-limit, limit);
        }
        data.response.deviance(&eta)
    };
    blends.iter().map(deviance).collect()
}
