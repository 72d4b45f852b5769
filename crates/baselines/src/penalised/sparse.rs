//! The path of a penalty that selects, by reweighting and coordinate descent (Breheny and Huang 2011).
//!
//! At each λ, starting from the last one's solution:
//!
//! 1. Minimise the penalised quadratic model of the likelihood on a working set of columns
//!    ([`Descent`]). For least squares the model is exact.
//! 2. Otherwise evaluate the likelihood there, halving a step that has gone far uphill, renew the model,
//!    and go back to 1 until the coefficients stop moving.
//! 3. Admit the outside columns whose scores come near λ ([`Screen`]). If any is over λ, go back to 1.

use mic_engine::math::{Square, Vector};
use mic_engine::{CheckedSample, Geometry};

use super::descent::{Descent, MARGIN};
use super::penalty::Pieces;
use super::screen::Screen;
use super::solver::{NullFit, PathSolver, Settings, Step, is_saturated};

/// Up to this many columns, all are in the working set from the start.
const SMALL: usize = 32;

/// The elastic net's path starts no higher than with this α, as in glmnet.
const LEAST_ALPHA: f64 = 1e-3;

/// The information is recomputed once its diagonal is off by this share.
const STALE: f64 = 0.1;

/// A path ends when this many of its λ have failed to converge within the limits below.
const MAX_STALLS: usize = 5;
const MAX_SWEEPS: usize = 10_000;
const MAX_REWEIGHTINGS: usize = 1000;
const MAX_HALVINGS: usize = 30;

/// The solution on standardised data, at one λ after another.
#[derive(Debug)]
pub struct SparseSolver<'d> {
    data: &'d CheckedSample,
    /// The working set.
    columns: Vec<usize>,
    descent: Descent,
    screen: Screen,
    /// What λ is multiplied by in the penalty's pieces, and in its ridge.
    shares: (f64, f64),
    /// Room for a value for each row.
    eta: Vector,
    /// The likelihood at the last point evaluated, and the variances behind the information.
    residuals: Vector,
    variances: Vector,
    information_weights: Vector,
    deviance: f64,
    null_deviance: f64,
    stalls: usize,
    /// n·λ from which every penalised coefficient is 0.
    null_lambda: f64,
    /// A bound on hⱼ·Δβⱼ².
    tolerance: f64,
    /// How far the last λ's solution was from its prediction. The next will be off by about as much.
    drift: Vec<f64>,
    predicted: Vec<f64>,
    /// The coefficients that the quadratic model was made at.
    centre: Vec<f64>,
    nonzero: (Vec<usize>, Vec<f64>),
}

impl<'d> SparseSolver<'d> {
    /// Starts at the ML fit of the unpenalised columns.
    pub fn new(data: &'d CheckedSample, settings: Settings<'_>, pieces: Pieces) -> Self {
        let NullFit { mut beta, deviance, free, largest_score, tolerance } =
            NullFit::new(data, settings);
        let width = data.x.width();
        let (inside, outside) = free.split_at(if width <= SMALL { free.len() } else { 0 });
        let columns = [settings.fixed, inside].concat();
        let mut descent = Descent::new(pieces, settings.fixed.len(), width);
        beta.resize(columns.len(), 0.0);
        descent.beta = beta;
        // The variance of a proportion falls as β grows.
        let moving = data.family().takes_trials() && descent.pieces.decline() > 0.0;
        descent.scale_slopes = moving.then(Square::default);
        let [eta, residuals, variances, information_weights] = [data.rows(); 4].map(Vector::zeros);
        let (drift, predicted, centre, nonzero) = Default::default();
        let mut solver = Self {
            data,
            columns,
            descent,
            screen: Screen::new(data, outside),
            shares: settings.penalty.shares(data),
            eta,
            residuals,
            variances,
            information_weights,
            deviance,
            null_deviance: deviance,
            stalls: 0,
            null_lambda: largest_score,
            tolerance,
            drift,
            predicted,
            centre,
            nonzero,
        };
        solver.centre.clone_from(&solver.descent.beta);
        solver.evaluate_rows();
        solver.evaluate_columns();
        solver.refresh();
        solver
    }

    /// Solves on the working set.
    fn solve(&mut self, lambda: f64) -> Step {
        let solved = self.descent.minimise(lambda, self.tolerance);
        if self.data.family().geometry() == Geometry::Quadratic {
            return if solved { Step::Converged } else { Step::Stalled };
        }
        if solved && self.change() <= self.tolerance {
            return Step::Converged;
        }
        self.predicted.clone_from(&self.descent.beta);
        for (beta, drift) in self.descent.beta.iter_mut().zip(self.drift.drain(..)) {
            *beta += if drift.abs() < beta.abs() { drift } else { 0.0 };
        }
        for round in 0..MAX_REWEIGHTINGS {
            if !self.evaluate_downhill(lambda)
                || is_saturated(self.data, self.deviance, self.null_deviance)
            {
                return Step::Ended;
            }
            self.evaluate_columns();
            if round % 4 == 2 || self.is_stale() {
                self.refresh();
            }
            if self.descent.minimise(lambda, self.tolerance) && self.change() <= self.tolerance {
                if round <= 2 {
                    self.drift
                        .extend(self.descent.beta.iter().zip(&self.predicted).map(|(b, p)| b - p));
                }
                return Step::Converged;
            }
            if self.descent.budget == 0 {
                break;
            }
        }
        // The last step is unchecked, and the point before it is the safer answer.
        self.descent.beta.clone_from(&self.centre);
        self.evaluate_columns();
        Step::Stalled
    }

    /// The largest hⱼ·Δβⱼ² since the model was made.
    fn change(&self) -> f64 {
        let changes =
            self.descent.beta.iter().zip(&self.centre).map(|(new, old)| new - old).enumerate();
        changes
            .fold(0.0, |most, (j, step)| (self.descent.information[(j, j)] * step * step).max(most))
    }

    /// Evaluates the likelihood, halving a step from the model's centre that has gone far uphill. Returns
    /// whether it found a point that has not.
    fn evaluate_downhill(&mut self, lambda: f64) -> bool {
        // The objective shifts with the scales, so a solution can lie a little uphill.
        let ceiling = self.deviance + 0.05 * self.null_deviance;
        for _ in 0..MAX_HALVINGS {
            let deviance = self.evaluate_rows();
            let penalty = |beta| 2.0 * self.descent.penalty(beta, lambda);
            if deviance <= ceiling
                || deviance + penalty(&self.descent.beta) <= ceiling + penalty(&self.centre)
            {
                self.centre.clone_from(&self.descent.beta);
                return true;
            }
            self.descent
                .beta
                .iter_mut()
                .zip(&self.centre)
                .for_each(|(new, old)| *new = new.midpoint(*old));
        }
        false
    }

    /// Updates η, the residuals, the variances and the deviance, and returns the last.
    fn evaluate_rows(&mut self) -> f64 {
        self.solution();
        self.data.linear_predictor(&self.nonzero.0, &self.nonzero.1, &mut self.eta);
        self.deviance =
            self.data.response.derivatives(&self.eta, &mut self.residuals, &mut self.variances);
        self.deviance
    }

    /// Updates the scores and the scales. The LASSO's cancel, so the first column's alone is kept up, as
    /// a gauge of how stale the information is.
    fn evaluate_columns(&mut self) {
        let Descent { score, scales, pieces, .. } = &mut self.descent;
        self.data.x.project(&self.columns, &self.residuals, score);
        let needed =
            if pieces.decline() > 0.0 { self.columns.len() } else { self.columns.len().min(1) };
        self.data.x.squares(&self.columns[..needed], &self.variances, scales);
    }

    /// Whether the information has drifted from the scales.
    fn is_stale(&self) -> bool {
        let Descent { scales, information, .. } = &self.descent;
        (0..self.columns.len()).any(|j| (information[(j, j)] - scales[j]).abs() > STALE * scales[j])
    }

    /// Recomputes the information, at the point last evaluated.
    fn refresh(&mut self) {
        self.information_weights.copy_from_slice(&self.variances);
        self.descent.information.assign_gram(
            &self.data.x,
            &self.columns,
            &self.information_weights,
        );
        self.descent.forget();
        self.complete(0);
    }

    /// Gives the working set's positions from `first` on their scales, and the slopes of those.
    fn complete(&mut self, first: usize) {
        let (Descent { scales, information, scale_slopes, .. }, columns) =
            (&mut self.descent, &self.columns[..]);
        (first..columns.len()).for_each(|j| scales[j] = information[(j, j)]);
        let Some(scale_slopes) = scale_slopes.as_mut().filter(|_| first < columns.len()) else {
            return;
        };
        // The derivative of each row's w·Var(μ) in η, where μ = y − residual/w.
        let response = &self.data.response;
        let rows = response
            .y
            .iter()
            .zip(response.weights.iter())
            .zip(self.residuals.iter().zip(self.variances.iter()));
        for (slope, ((y, w), (residual, variance))) in self.eta.iter_mut().zip(rows) {
            *slope = variance
                * response.family.log_variance_slope(y - residual / w.max(f64::MIN_POSITIVE));
        }
        scale_slopes.reset(columns.len());
        self.data.x.cross::<true>(
            (columns, columns),
            &self.eta,
            |_| columns.len(),
            scale_slopes.parts_mut(),
        );
    }

    /// Admits the columns whose scores are over `strong`, and returns whether any is over `lambda`.
    fn widen(&mut self, lambda: f64, strong: f64) -> bool {
        if self.screen.is_empty() {
            return false;
        }
        if self.data.family().geometry() == Geometry::Quadratic {
            self.evaluate_rows();
        }
        let admitted =
            self.screen.admit(self.data, &self.residuals, strong, self.columns.len().max(SMALL));
        for &(j, score) in &admitted {
            self.descent.score[self.columns.len()] = score;
            self.descent.beta.push(0.0);
            self.centre.push(0.0);
            self.columns.push(j);
        }
        self.descent.information.extend_gram(
            &self.data.x,
            &self.columns,
            &self.information_weights,
        );
        self.complete(self.columns.len() - admitted.len());
        admitted.first().is_some_and(|(_, score)| score.abs() > lambda * MARGIN)
    }
}

impl PathSolver for SparseSolver<'_> {
    /// The smallest λ that zeroes every penalised coefficient.
    fn largest_lambda(&self) -> f64 {
        self.null_lambda / self.data.response.total_weight / self.shares.0.max(LEAST_ALPHA)
    }

    fn solution(&mut self) -> (&[usize], &[f64]) {
        let (columns, beta) = &mut self.nonzero;
        columns.clear();
        beta.clear();
        for (&j, &value) in self.columns.iter().zip(&self.descent.beta).filter(|(_, b)| **b != 0.0)
        {
            columns.push(j);
            beta.push(value);
        }
        (columns, beta)
    }

    fn advance(&mut self, lambda: f64, next: f64) -> Step {
        let (weight, (share, ridge)) = (self.data.response.total_weight, self.shares);
        if ridge > 0.0 {
            self.descent.ridge = ridge * lambda * weight;
            self.descent.forget();
        }
        let (lambda, next) = (share * lambda, share * next);
        // The sequential strong rule (Tibshirani and others 2012) foresees most of the next entrants.
        let (lambda, strong) = (lambda * weight, (2.0 * next - lambda).max(0.8 * lambda) * weight);
        self.descent.budget = MAX_SWEEPS;
        let mut step =
            if lambda * MARGIN >= self.null_lambda { Step::Converged } else { self.solve(lambda) };
        while step != Step::Ended && self.widen(lambda, strong) {
            self.drift.clear();
            step = self.solve(lambda);
        }
        self.stalls += usize::from(step == Step::Stalled);
        let finite = self.descent.beta.iter().all(|beta| beta.is_finite());
        if finite && self.stalls < MAX_STALLS { step } else { Step::Ended }
    }

    fn deviance(&mut self) -> f64 {
        self.evaluate_rows()
    }
}
