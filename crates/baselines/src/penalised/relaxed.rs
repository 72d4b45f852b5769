//! The ML refits that the relaxed LASSO blends with (Hastie, Tibshirani and Tibshirani 2020).

use mic_engine::math::{Square, Vector};
use mic_engine::{Ending, Geometry, Newton};

use super::solver::Settings;
use super::training::Training;

/// Refits one support after another.
#[derive(Debug)]
pub struct Refitter {
    fixed: usize,
    /// The positions of the last support and of the unpenalised columns.
    support: Vec<usize>,
    /// Their ML fit if they have one, by position.
    beta: Option<Vec<f64>>,
    /// For least squares, the working set's information.
    gram: Square,
    inverse: Square,
}

impl Refitter {
    /// `None` if the settings ask for the penalised fit alone.
    pub fn new(settings: Settings<'_>) -> Option<Self> {
        let (support, beta, gram, inverse) = Default::default();
        let fixed = settings.fixed.len();
        settings.is_relaxed().then_some(Self { fixed, support, beta, gram, inverse })
    }

    /// The ML fit on the support of a penalised solution, or that solution if the ML fit is not finite.
    pub fn refit<'s>(&'s mut self, training: &Training<'_>, beta: &'s [f64]) -> &'s [f64] {
        let support = Vec::from_iter((0..beta.len()).filter(|&k| k < self.fixed || beta[k] != 0.0));
        if support != self.support {
            self.support = support;
            let start = self.support.iter().map(|&k| beta[k]).collect();
            self.beta = self.maximise(training, start).map(|refit| {
                let mut all = vec![0.0; beta.len()];
                self.support.iter().zip(refit).for_each(|(&k, refit)| all[k] = refit);
                all
            });
        }
        self.beta.as_deref().unwrap_or(beta)
    }

    fn maximise(&mut self, training: &Training<'_>, mut beta: Vec<f64>) -> Option<Vec<f64>> {
        let data = &training.sample;
        let columns = Vec::from_iter(self.support.iter().map(|&k| training.slots[k]));
        let mut newton = Newton::owning(data.likelihood_by_rows());
        if data.family().geometry() != Geometry::Quadratic {
            return (newton.fit(&columns, &mut beta) == Ending::Converged).then_some(beta);
        }
        // One step solves least squares, and Newton's method would invert again to see that it had.
        let [mut score, mut step] = [columns.len(); 2].map(Vector::zeros);
        newton.likelihood.move_to(&columns, &beta);
        newton.likelihood.score(&columns, &mut score);
        self.gram.extend_gram(&data.x, &training.slots, &data.response.weights);
        self.inverse.select(&self.gram, &self.support);
        self.inverse.invert();
        self.inverse.multiply(&score, &mut step);
        beta.iter_mut().zip(step.iter()).for_each(|(beta, step)| *beta += step);
        Some(beta)
    }
}

/// Writes the η that has this `share` of a penalised fit's and the rest of its refit's, within `range`.
pub fn blend((penalised, refit): (&[f64], &[f64]), share: f64, range: (f64, f64), eta: &mut [f64]) {
    for ((eta, penalised), refit) in eta.iter_mut().zip(penalised).zip(refit) {
        *eta = (share * penalised + (1.0 - share) * refit).clamp(range.0, range.1);
    }
}
