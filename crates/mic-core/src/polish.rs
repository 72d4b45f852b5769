//! Newton's method in γ: from any point to the local minimum below it.
//!
//! This is the `local` solver, and the last step of the other two. Each iteration takes out the terms
//! that are falling to zero, solves with the Hessian of Q (made positive definite if it is not), and
//! halves the step until Q falls. A term that is zero stays zero: by equation (2.6) the penalty's slope
//! in β is infinite there.
//!
//! A boundary is flat in β and curved in γ. So near one, the step is taken in β, and constrained.

use mic_engine::math::square::SINGULAR;
use mic_engine::math::vector::{inner, norm};
use mic_engine::math::{Square, Vector};

use crate::objective::{Curvature, Objective, Point};
use crate::reparameterisation::EXACT;

/// Fisher scoring can crawl, so after the first of these counts of iterations the information is
/// [sharpened](mic_engine::Likelihood::sharpen).
const PLAIN_ITERATIONS: usize = 300;
const MAX_ITERATIONS: usize = 400;
const MAX_HALVINGS: usize = 40;

/// The fall in Q that is not worth another step, for a minimum to report.
pub const FINE: f64 = 1e-11;

/// The same, for a minimum to compare with others.
pub const ROUGH: f64 = 1e-5;

/// A term is all but gone if its dent is under this, or if this share of it would count as zero.
const SLIGHT: f64 = 0.01;

/// The solver's memory.
#[derive(Debug)]
pub struct Polisher {
    /// The information at the last minimum.
    pub information: Square,
    hessian: Square,
    gradient: Vec<f64>,
    /// Whether the step is in β, and then ∂Q/∂β.
    is_in_beta: bool,
    beta_gradient: Vec<f64>,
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
            is_in_beta: false,
            beta_gradient: Vec::new(),
            step: Vector::zeros(objective.likelihood.width()),
            origin: Vec::new(),
            vanishing: Vec::new(),
        }
    }

    /// Descends from the point last evaluated, dropping the terms that fall to zero. Returns whether
    /// it converged.
    pub fn polish(&mut self, objective: &mut Objective, point: &mut Point, tolerance: f64) -> bool {
        let plain = PLAIN_ITERATIONS + point.terms.len();
        for iteration in 0..MAX_ITERATIONS + point.terms.len() {
            mic_engine::interrupt::check();
            if iteration == plain
                && objective.likelihood.observed_information(&point.columns).is_none()
            {
                break;
            }
            objective.gradient(point, &mut self.gradient);
            objective.likelihood.information(&point.columns, &mut self.information);
            self.find_vanishing(objective, point);
            if objective.prune(point, |place| self.vanishing[place]) {
                continue;
            }
            let sharpened = (iteration >= plain)
                .then(|| objective.likelihood.sharpen(&point.columns, &self.information))
                .flatten();
            let gain = self.find_step(objective, point, sharpened.as_ref());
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

    /// Sets the step to subtract, and returns the fall in Q that it promises.
    fn find_step(
        &mut self,
        objective: &mut Objective<'_>,
        point: &Point,
        sharpened: Option<&Square>,
    ) -> f64 {
        let information = sharpened.unwrap_or(&self.information);
        self.is_in_beta = objective.likelihood.boundary().is_some();
        if self.is_in_beta {
            objective.gradient_in_beta(point, &mut self.beta_gradient);
        }
        for kind in [Curvature::Exact, Curvature::Convex] {
            objective.hessian(point, information, kind, &mut self.hessian);
            if self.hessian.invert() >= SINGULAR {
                break;
            }
        }
        self.hessian.multiply(&self.gradient, &mut self.step);
        if !self.is_in_beta {
            return inner(&self.gradient, &self.step) / 2.0;
        }
        objective.constrain(point, &self.hessian, &mut self.step);
        inner(&self.beta_gradient, &self.step) / 2.0
    }

    /// Marks the terms whose penalty is far steeper than the loss could be anywhere between here and
    /// zero. It only gets steeper on the way, so the steps there can be saved.
    fn find_vanishing(&mut self, objective: &Objective<'_>, point: &Point) {
        let factor = 2.0 * objective.loss.precision(point.deviance);
        // Near a boundary the constraints add to that steepness, so a term must also be all but gone.
        let is_near = objective.likelihood.boundary().is_some();
        self.vanishing.clear();
        for ((term, span), derivatives) in
            objective.candidates.spans(&point.terms).zip(&objective.term_derivatives)
        {
            let curvature: f64 = span.clone().map(|i| self.information[(i, i)]).sum();
            let size = norm(&point.beta[span.clone()]);
            let steepest_loss = norm(&objective.loss_gradient[span]) + factor * curvature * size;
            let is_steeper = term.price * derivatives.slope() > 2.0 * steepest_loss;
            let is_slight = derivatives.dent.value < SLIGHT || size * SLIGHT < objective.map.zero;
            self.vanishing.push(is_steeper && (is_slight || !is_near));
        }
    }

    fn descend(&mut self, objective: &mut Objective<'_>, point: &mut Point, gain: f64) -> bool {
        self.origin.clone_from(&point.gamma);
        let beta = self.is_in_beta.then(|| point.beta.clone());
        let (origin, before, mut length) =
            (beta.as_ref().unwrap_or(&self.origin), point.value, 1.0);
        // No use halving a step whose gain is already lost in rounding.
        let halvings = if gain < 1e-9 { 1 } else { MAX_HALVINGS };
        for _ in 0..halvings {
            for ((gamma, origin), step) in point.gamma.iter_mut().zip(origin).zip(&*self.step) {
                *gamma = origin - length * step;
            }
            if self.is_in_beta {
                objective.to_gamma(&point.terms, &mut point.gamma, EXACT);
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
