//! The path of ridge regression: the minimum of D(β) + n·λ·‖β‖², over the penalised coefficients' norm.
//!
//! The problem is smooth and convex, so each λ takes a few Newton steps from the last one's solution. A
//! step solves (H + n·λ·I)·Δ = s − n·λ·β. With few columns that matrix is inverted. With many it is never
//! formed, and conjugate gradients solve by products with X, so wide data need no p × p memory.

use mic_engine::Curvature;
use mic_engine::math::vector::inner;
use mic_engine::math::{Square, Vector};

use super::point::Point;
use super::solver::{NullFit, PathSolver, Settings, Step, is_saturated};
use super::training::Training;

/// At the first λ no standardised slope is over this in size, as in glmnet.
const FIRST_SLOPE: f64 = 1e-3;

/// Up to this many columns, an inversion costs less than conjugate gradients.
const DIRECT: usize = 64;

/// Conjugate gradients stop once the squared residual has fallen by this factor.
const REDUCTION: f64 = 1e-6;

const MAX_ITERATIONS: usize = 100;
const MAX_HALVINGS: usize = 50;

#[derive(Debug)]
pub struct RidgeSolver<'d> {
    /// On every column, the `fixed` unpenalised ones first.
    training: Training<'d>,
    fixed: usize,
    beta: Vec<f64>,
    /// The likelihood at `beta`.
    point: Point,
    curvature: Curvature,
    null: NullFit,
}

impl<'d> RidgeSolver<'d> {
    pub fn new(mut training: Training<'d>, settings: Settings<'_>) -> Self {
        let null = NullFit::new(&mut training, settings);
        training.admit(settings.free);
        let (mut beta, fixed) = (null.beta.clone(), settings.fixed.len());
        beta.resize(training.columns.len(), 0.0);
        let point = Point::at(&training.sample, &training.slots, &beta);
        Self { training, fixed, beta, point, curvature: Curvature::default(), null }
    }

    /// What gives λ the units of the information: a row's, at the start, unless the link is canonical.
    pub fn unit(&self) -> f64 {
        let mean = |curvature: &Curvature| {
            curvature.variances().iter().sum::<f64>() / self.training.sample.response.total_weight
        };
        self.null.curvature.as_ref().map_or(1.0, mean)
    }

    /// Updates the likelihood, and returns the penalised deviance.
    fn evaluate(&mut self, lambda: f64) -> f64 {
        let deviance = self.point.move_to(&self.training.sample, &self.training.slots, &self.beta);
        let penalised = &self.beta[self.fixed..];
        deviance + lambda * inner(penalised, penalised)
    }

    fn solve_directly(&self, lambda: f64, score: &[f64]) -> Vec<f64> {
        let (mut matrix, mut step) = (Square::default(), Vector::zeros(score.len()));
        let Training { sample, slots, .. } = &self.training;
        self.curvature.information(&sample.response, (&sample.x, slots), &mut matrix);
        (self.fixed..score.len()).for_each(|k| matrix[(k, k)] += lambda);
        matrix.invert();
        matrix.multiply(score, &mut step);
        step[..score.len()].to_vec()
    }

    /// Conjugate gradients, preconditioned by the diagonal.
    fn solve_iteratively(&self, lambda: f64, score: &[f64]) -> Vec<f64> {
        let (x, width) = (&self.training.sample.x, score.len());
        let [mut step, mut direction, mut product, mut diagonal] =
            [(); 4].map(|()| vec![0.0; width]);
        let [mut rows, mut weighted] = [x.height(); 2].map(Vector::zeros);
        x.squares(&self.training.slots, &self.point.variances, &mut diagonal);
        diagonal[self.fixed..].iter_mut().for_each(|entry| *entry += lambda);
        let scaled = |residual: f64, entry: f64| if entry > 0.0 { residual / entry } else { 0.0 };
        let size = |residual: &[f64]| -> f64 {
            residual.iter().zip(&diagonal).map(|(&r, &entry)| r * scaled(r, entry)).sum()
        };
        let mut residual = score.to_vec();
        let (mut now, mut before) = (size(&residual), f64::INFINITY);
        let target = REDUCTION * now;
        // In exact arithmetic it ends within the rank of X, and rounding can double that.
        for _ in 0..2 * width.min(self.training.sample.units.observations()) + 10 {
            mic_engine::interrupt::check();
            for ((direction, &r), &entry) in direction.iter_mut().zip(&residual).zip(&diagonal) {
                *direction = scaled(r, entry) + now / before * *direction;
            }
            rows.fill(0.0);
            x.accumulate(&self.training.slots, &direction, &mut rows);
            self.curvature.multiply(&self.training.sample.response, &rows, &mut weighted);
            x.project(&self.training.slots, &weighted, &mut product);
            (self.fixed..width).for_each(|k| product[k] += lambda * direction[k]);
            let length = now / inner(&direction, &product);
            if !(length > 0.0 && length.is_finite()) {
                break;
            }
            step.iter_mut().zip(&direction).for_each(|(step, d)| *step += length * d);
            residual.iter_mut().zip(&product).for_each(|(r, product)| *r -= length * product);
            (before, now) = (now, size(&residual));
            if now <= target {
                break;
            }
        }
        step
    }

    /// Halves `step` until the penalised deviance is under `ceiling`, and returns that.
    fn take_step(&mut self, lambda: f64, step: &[f64], ceiling: f64) -> Option<f64> {
        let (origin, mut length) = (self.beta.clone(), 1.0);
        for _ in 0..MAX_HALVINGS {
            for ((beta, origin), step) in self.beta.iter_mut().zip(&origin).zip(step) {
                *beta = origin + length * step;
            }
            let value = self.evaluate(lambda);
            if value <= ceiling {
                return Some(value);
            }
            length /= 2.0;
        }
        self.beta = origin;
        self.evaluate(lambda);
        None
    }
}

impl<'d> PathSolver<'d> for RidgeSolver<'d> {
    /// A slope is at most about its score over n·λ. It is measured in the standard deviations of one row's η,
    /// so that the path does not depend on the response's units.
    fn largest_lambda(&self) -> f64 {
        let weight = self.training.sample.response.total_weight;
        let noise =
            if self.training.sample.family().has_scale() { self.null.noise } else { weight };
        let scale = (noise / weight / self.unit()).sqrt();
        self.null.largest_score / weight / (FIRST_SLOPE * scale.max(f64::MIN_POSITIVE))
    }

    fn advance(&mut self, lambda: f64, _next: f64) -> Step {
        let lambda = lambda * self.training.sample.response.total_weight;
        let (mut value, mut score) = (self.evaluate(lambda), vec![0.0; self.beta.len()]);
        for _ in 0..MAX_ITERATIONS {
            let (Training { sample, slots, .. }, point) = (&self.training, &self.point);
            sample.x.project(slots, &point.residuals, &mut score);
            self.curvature.move_to(&sample.response, &point.eta, &point.variances);
            (self.fixed..score.len()).for_each(|k| score[k] -= lambda * self.beta[k]);
            let step = if score.len() <= DIRECT {
                self.solve_directly(lambda, &score)
            } else {
                self.solve_iteratively(lambda, &score)
            };
            // Rounding error in the deviance can hide the gain of the last step.
            let ceiling = value + 1e-12 * self.null.deviance;
            let Some(lower) = self.take_step(lambda, &step, ceiling) else { break };
            value = lower;
            if is_saturated(&self.training.sample, &self.point, self.null.deviance) {
                return Step::Ended;
            }
            if inner(&score, &step) <= self.null.tolerance {
                return Step::Converged;
            }
        }
        Step::Stalled
    }

    fn solution(&self) -> (&Training<'d>, &[f64]) {
        (&self.training, &self.beta)
    }

    fn training(&mut self) -> &mut Training<'d> {
        &mut self.training
    }

    fn deviance(&mut self) -> f64 {
        self.point.deviance
    }
}
