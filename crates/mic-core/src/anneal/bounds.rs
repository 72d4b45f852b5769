//! The box that annealing stays in.

use mic_engine::{Ending, Newton};

use super::constants::BOUND;
use crate::objective::{Objective, Point};

/// Each coordinate stays within [`BOUND`] of its centre. That is 0, as in the paper, unless the
/// coordinate is not penalised and lies further out, as the intercept of a rare event does.
#[derive(Debug)]
pub struct Bounds {
    centres: Vec<f64>,
    /// ±1: the way in which each coordinate takes a draw.
    signs: Vec<f64>,
    fixed: usize,
}

impl Bounds {
    /// For a start at the full ML fit `estimate`.
    pub fn new(objective: &Objective<'_>, estimate: &[f64]) -> Self {
        let candidates = objective.candidates;
        let sign = |beta: &f64| if candidates.by_relevance && *beta < 0.0 { -1.0 } else { 1.0 };
        let (centres, signs) = (vec![0.0; estimate.len()], estimate.iter().map(sign).collect());
        let mut bounds = Self { centres, signs, fixed: candidates.fixed };
        bounds.follow(estimate);
        bounds
    }

    /// Centres each unpenalised coordinate that is outside on its `gamma`, and returns whether there was any.
    pub fn follow(&mut self, gamma: &[f64]) -> bool {
        let outside: Vec<_> =
            (0..self.fixed).filter(|&j| self.clamp(j, gamma[j]) != gamma[j]).collect();
        outside.iter().for_each(|&j| self.centres[j] = gamma[j]);
        !outside.is_empty()
    }

    #[inline]
    pub fn clamp(&self, j: usize, gamma: f64) -> f64 {
        gamma.clamp(self.centres[j] - BOUND, self.centres[j] + BOUND)
    }

    /// Whether γ is on the edge, and a move in this direction would take it out.
    pub fn blocks(&self, j: usize, gamma: f64, direction: f64) -> bool {
        let centre = self.centres[j];
        gamma >= centre + BOUND && direction > 0.0 || gamma <= centre - BOUND && direction < 0.0
    }

    /// From γ to where it is in a box of ±[`BOUND`].
    #[inline]
    pub fn local(&self, j: usize, gamma: f64) -> f64 {
        self.signs[j] * (gamma - self.centres[j])
    }

    /// The inverse of [`Self::local`].
    #[inline]
    pub fn gamma(&self, j: usize, local: f64) -> f64 {
        self.centres[j] + self.signs[j] * local
    }

    /// Whether a point has a penalised coordinate outside.
    pub fn excludes(&self, point: &Point) -> bool {
        point.gamma[self.fixed..].iter().any(|gamma| gamma.abs() > BOUND)
    }
}

/// Whether a term is missing from `point` that is worth its price in the full ML fit, at a size outside the
/// box. Inside it, such a term may gain too little to be noticed.
pub fn hides_a_term(objective: &Objective<'_>, estimate: &[f64], point: &Point) -> bool {
    let candidates = objective.candidates;
    let all = Vec::from_iter(0..candidates.terms.len());
    let spans = candidates.spans(&all).enumerate().filter(|(t, (_, span))| {
        !point.terms.contains(t) && estimate[span.clone()].iter().any(|beta| beta.abs() > BOUND)
    });
    let outside: Vec<_> = spans.map(|(_, found)| found).collect();
    let mut newton = Newton::new(objective.model);
    !outside.is_empty()
        && newton.fit(&candidates.all_columns(), &mut estimate.to_vec()) == Ending::Converged
        && outside.into_iter().any(|(term, span)| {
            let rise = newton.inverse.cost_of_dropping(span, estimate);
            rise * objective.loss.precision(newton.deviance) > term.price
        })
}
