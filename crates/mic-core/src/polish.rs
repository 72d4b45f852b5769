//! Newton's method in γ: from any point to the local minimum below it.
//!
//! This is the `local` solver, and the last step of the other two. Each iteration takes out the terms
//! that are falling to zero, solves with the Hessian of Q (made positive definite if it is not), and
//! halves the step until Q falls. A term that is zero stays zero: by equation (2.6) the penalty's slope
//! in β is infinite there.

use mic_engine::math::square::SINGULAR;
use mic_engine::math::vector::{inner, norm};
use mic_engine::math::{Square, Vector};

use crate::objective::{Curvature, Objective, Point};

const MAX_ITERATIONS: usize = 300;
const MAX_HALVINGS: usize = 40;

/// The fall in Q that is not worth another step, for a minimum to report.
pub const FINE: f64 = 1e-11;

/// The same, for a minimum to compare with others.
pub const ROUGH: f64 = 1e-5;

/// The solver's memory.
#[derive(Debug)]
pub struct Polisher {
    /// The information at the last minimum.
    pub information: Square,
    hessian: Square,
    gradient: Vec<f64>,
    step: Vector,
    origin: Vec<f64>,
    vanishing: Vec<bool>,
}

impl Polisher {
    pub fn new(objective: &Objective<'_>) -> Self {
        Self {
            information: Square::default(),
            hessian: Square::default(),
            gradient: Vec::new(),
            step: Vector::zeros(objective.likelihood.width()),
            origin: Vec::new(),
            vanishing: Vec::new(),
        }
    }

    /// Descends from the point last evaluated, dropping the terms that fall to zero. Returns whether
    /// it converged.
    pub fn polish(&mut self, objective: &mut Objective, point: &mut Point, tolerance: f64) -> bool {
        for _ in 0..MAX_ITERATIONS + point.terms.len() {
            mic_engine::interrupt::check();
            objective.gradient(point, &mut self.gradient);
            objective.likelihood.information(&point.columns, &mut self.information);
            self.find_vanishing(objective, point);
            if objective.prune(point, |place| self.vanishing[place]) {
                continue;
            }
            for kind in [Curvature::Exact, Curvature::Convex] {
                objective.hessian(point, &self.information, kind, &mut self.hessian);
                if self.hessian.invert() >= SINGULAR {
                    break;
                }
            }
            self.hessian.multiply(&self.gradient, &mut self.step);
            let gain = inner(&self.gradient, &self.step) / 2.0;
            if gain <= tolerance {
                return true;
            }
            if !self.descend(objective, point, gain) {
                // Rounding error in Q hides a small gain, or the RSS is at its floor.
                let hidden = 1e-4 + 1e-12 * point.value.abs();
                return gain < hidden || objective.is_perfect(point.deviance);
            }
        }
        objective.gradient(point, &mut self.gradient);
        objective.likelihood.information(&point.columns, &mut self.information);
        false
    }

    /// Marks the terms whose penalty is far steeper than the loss could be anywhere between here and
    /// zero. It only gets steeper on the way, so the steps there can be saved.
    fn find_vanishing(&mut self, objective: &Objective<'_>, point: &Point) {
        let factor = 2.0 * objective.loss.precision(point.deviance);
        self.vanishing.clear();
        for ((term, span), derivatives) in
            objective.candidates.spans(&point.terms).zip(&objective.term_derivatives)
        {
            let curvature: f64 = span.clone().map(|i| self.information[(i, i)]).sum();
            let steepest_loss = norm(&objective.loss_gradient[span.clone()])
                + factor * curvature * norm(&point.beta[span]);
            self.vanishing.push(term.price * derivatives.slope() > 2.0 * steepest_loss);
        }
    }

    fn descend(&mut self, objective: &mut Objective<'_>, point: &mut Point, gain: f64) -> bool {
        self.origin.clone_from(&point.gamma);
        let (before, mut length) = (point.value, 1.0);
        // No use halving a step whose gain is already lost in rounding.
        let halvings = if gain < 1e-9 { 1 } else { MAX_HALVINGS };
        for _ in 0..halvings {
            for ((gamma, origin), step) in point.gamma.iter_mut().zip(&self.origin).zip(&*self.step)
            {
                *gamma = origin - length * step;
            }
            objective.evaluate(point);
            if point.value < before - 1e-4 * length * gain.min(1.0) {
                return true;
            }
            length /= 2.0;
        }
        point.gamma.clone_from(&self.origin);
        objective.evaluate(point);
        false
    }
}
