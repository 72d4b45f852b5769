//! The path of a penalty that selects, by reweighting and coordinate descent (Breheny and Huang 2011).
//!
//! At each λ, starting from the last one's solution:
//!
//! 1. Minimise the penalised quadratic model of the likelihood on a working set of columns
//!    ([`Descent`]). For least squares the model is exact.
//! 2. Otherwise evaluate the likelihood there, halving a step that has gone far uphill, renew the model,
//!    and go back to 1 until the coefficients stop moving.
//! 3. Admit the outside columns whose scores come near λ ([`Screen`]). If any is over λ, go back to 1.
//!
//! Without a canonical link the penalty keeps the scales of the null fit. The objective is then one function
//! throughout, and step 2 takes only a step that lowers it.

use mic_engine::math::{Square, Vector};
use mic_engine::{Curvature, Geometry};

use super::descent::{Descent, MARGIN};
use super::information::Information;
use super::penalty::Pieces;
use super::point::Point;
use super::quadratic::Quadratic;
use super::screen::Screen;
use super::solver::{NullFit, PathSolver, Settings, Step, is_saturated};
use super::training::Training;

/// Up to this many columns, all are in the working set from the start.
pub const SMALL: usize = 32;

/// The elastic net's path starts no higher than with this α, as in glmnet.
pub const LEAST_ALPHA: f64 = 1e-3;

/// The information is recomputed once its diagonal is off by this share.
pub const STALE: f64 = 0.1;

/// Doing so costs about a round for every so many columns, or four times as many if it is rounded. It
/// waits until rounds have cost as much.
const COLUMNS_FOR_A_ROUND: usize = 16;

/// A λ that takes more rounds than this gets the exact information.
const ROUNDED_ROUNDS: usize = 10;

/// A path ends when this many of its λ have failed to converge within the limits below.
pub const MAX_STALLS: usize = 5;
pub const MAX_SWEEPS: usize = 10_000;
pub const MAX_REWEIGHTINGS: usize = 1000;
pub const MAX_HALVINGS: usize = 30;

/// A step may raise the objective by this share of the null deviance, which is rounding error.
pub const ROUNDING: f64 = 1e-12;

/// The solution on standardised data, at one λ after another.
#[derive(Debug)]
pub struct SparseSolver<'d> {
    training: Training<'d>,
    descent: Descent,
    screen: Screen,
    /// What λ is multiplied by in the penalty's pieces, and in its ridge.
    shares: (f64, f64),
    is_quadratic: bool,
    is_bounded: bool,
    /// The last point evaluated.
    point: Point,
    /// What the information was computed from, and what it has since been multiplied by to shorten the steps.
    information: Information,
    damping: f64,
    null_deviance: f64,
    /// What gives the scales, if they do not move.
    null_curvature: Option<Curvature>,
    stalls: usize,
    /// The rounds since the information was computed, beyond the first at each λ.
    spare_rounds: usize,
    /// n·λ from which every penalised coefficient is 0.
    null_lambda: f64,
    /// A bound on hⱼ·Δβⱼ².
    tolerance: f64,
    /// How far the last λ's solution was from its prediction. The next will be off by about as much.
    drift: Vec<f64>,
    predicted: Vec<f64>,
    /// The coefficients that the quadratic model was made at.
    centre: Vec<f64>,
    centre_deviance: f64,
    nonzero: (Vec<usize>, Vec<f64>),
}

impl<'d> SparseSolver<'d> {
    /// Starts at the ML fit of the unpenalised columns.
    pub fn new(mut training: Training<'d>, settings: Settings<'_>, pieces: Pieces) -> Self {
        let NullFit { beta, deviance, largest_score, tolerance, curvature, .. } =
            NullFit::new(&mut training, settings);
        let (width, free) = (training.width(), settings.free);
        let (inside, outside) = free.split_at(if width <= SMALL { free.len() } else { 0 });
        training.admit(inside);
        let data = &training.sample;
        // The variance of a proportion falls as β grows.
        let is_logistic = data.family().takes_trials() && curvature.is_none();
        let scale_slopes = (is_logistic && pieces.decline() > 0.0).then(Square::default);
        let point = Point::at(data, &training.slots[..beta.len()], &beta);
        let mut model = Quadratic { fixed: beta.len(), beta, scale_slopes, ..Quadratic::default() };
        model.widen(training.columns.len());
        let (drift, predicted, nonzero) = Default::default();
        let mut solver = Self {
            centre: model.beta.clone(),
            descent: Descent::new(pieces, model, width),
            screen: Screen::new(&training, outside, settings.stretches),
            shares: settings.penalty.shares(data),
            is_quadratic: data.family().geometry() == Geometry::Quadratic,
            is_bounded: data.family().is_bounded(),
            training,
            point,
            information: Information::default(),
            damping: 1.0,
            centre_deviance: deviance,
            null_curvature: curvature,
            null_deviance: deviance,
            stalls: 0,
            spare_rounds: 0,
            null_lambda: largest_score,
            tolerance,
            drift,
            predicted,
            nonzero,
        };
        solver.evaluate_columns();
        solver.refresh(true);
        solver.fix_scales(0);
        solver
    }

    /// Solves on the working set.
    fn solve(&mut self, lambda: f64) -> Step {
        let solved = self.descent.minimise(lambda, self.tolerance);
        if self.is_quadratic {
            return if solved { Step::Converged } else { Step::Stalled };
        }
        if solved && self.change() <= self.tolerance {
            return Step::Converged;
        }
        self.predicted.clone_from(&self.descent.model.beta);
        for (beta, drift) in self.descent.model.beta.iter_mut().zip(self.drift.drain(..)) {
            *beta += if drift.abs() < beta.abs() { drift } else { 0.0 };
        }
        for round in 0..MAX_REWEIGHTINGS {
            let has_moved = match self.null_curvature {
                Some(_) => self.evaluate_lower(lambda),
                None => self.evaluate_downhill(lambda),
            };
            if !has_moved || is_saturated(&self.training.sample, &self.point, self.null_deviance) {
                return Step::Ended;
            }
            self.evaluate_columns();
            self.spare_rounds += usize::from(round > 0);
            let columns = COLUMNS_FOR_A_ROUND * if self.information.is_rounded() { 4 } else { 1 };
            let is_due = self.spare_rounds >= self.centre.len() / columns;
            if is_due && (round % 4 == 2 || self.is_stale()) {
                self.refresh(round < ROUNDED_ROUNDS);
            }
            if self.descent.minimise(lambda, self.tolerance) && self.change() <= self.tolerance {
                if round <= 2 {
                    let errors = self.descent.model.beta.iter().zip(&self.predicted);
                    self.drift.extend(errors.map(|(beta, predicted)| beta - predicted));
                }
                return Step::Converged;
            }
            if self.descent.budget == 0 {
                break;
            }
        }
        // The last step is unchecked, and the point before it is the safer answer.
        self.descent.model.beta.clone_from(&self.centre);
        self.evaluate_columns();
        Step::Stalled
    }

    /// The largest hⱼ·Δβⱼ² since the model was made, as it would be without damping.
    fn change(&self) -> f64 {
        let Quadratic { beta, information, .. } = &self.descent.model;
        let changes = beta.iter().zip(&self.centre).map(|(new, old)| new - old).enumerate();
        self.damping
            * changes.fold(0.0, |most, (j, step)| (information[(j, j)] * step * step).max(most))
    }

    /// Evaluates the likelihood, halving a step from the model's centre that has gone far uphill. Returns
    /// whether it found a point that has not.
    fn evaluate_downhill(&mut self, lambda: f64) -> bool {
        // The objective shifts with the scales, so a solution can lie a little uphill.
        let ceiling = self.point.deviance + 0.05 * self.null_deviance;
        for _ in 0..MAX_HALVINGS {
            let (deviance, beta) = (self.evaluate_rows(), &self.descent.model.beta);
            let penalty = |beta| 2.0 * self.descent.penalty(beta, lambda);
            if deviance <= ceiling || deviance + penalty(beta) <= ceiling + penalty(&self.centre) {
                self.centre.clone_from(beta);
                return true;
            }
            let steps = self.descent.model.beta.iter_mut().zip(&self.centre);
            steps.for_each(|(new, old)| *new = new.midpoint(*old));
        }
        false
    }

    /// Evaluates the likelihood. While the objective is higher than at the model's centre, it minimises the model
    /// again: first with the centre's own information, and then with twice as much each time. Halving the step
    /// would not do, as a concave penalty can be higher all along it. Returns whether it found a lower point.
    fn evaluate_lower(&mut self, lambda: f64) -> bool {
        let penalty = |descent: &Descent, beta: &[f64]| 2.0 * descent.penalty(beta, lambda);
        let ceiling = self.centre_deviance
            + penalty(&self.descent, &self.centre)
            + ROUNDING * self.null_deviance;
        for attempt in 0..MAX_HALVINGS {
            if self.evaluate_rows() + penalty(&self.descent, &self.descent.model.beta) <= ceiling {
                self.centre.clone_from(&self.descent.model.beta);
                self.centre_deviance = self.point.deviance;
                return true;
            }
            self.descent.model.beta.clone_from(&self.centre);
            self.evaluate_rows();
            self.evaluate_columns();
            if attempt == 0 {
                self.refresh(false);
            } else {
                let information = &mut self.descent.model.information;
                (0..information.order()).for_each(|j| {
                    information.row_mut(j).iter_mut().for_each(|entry| *entry *= 2.0)
                });
                self.damping *= 2.0;
                self.descent.forget();
            }
            self.descent.minimise(lambda, self.tolerance);
        }
        false
    }

    /// Moves the point to the model's coefficients, and returns its deviance.
    fn evaluate_rows(&mut self) -> f64 {
        let (Training { sample, slots, .. }, (columns, beta)) = (&self.training, &mut self.nonzero);
        columns.clear();
        beta.clear();
        for (&j, &value) in slots.iter().zip(&self.descent.model.beta).filter(|(_, b)| **b != 0.0) {
            columns.push(j);
            beta.push(value);
        }
        self.point.move_to(sample, columns, beta)
    }

    /// Updates the scores and the scales. The LASSO's cancel, so the first column's alone is kept up, as
    /// a gauge of how stale the information is.
    fn evaluate_columns(&mut self) {
        let (Training { sample, slots, .. }, model) = (&self.training, &mut self.descent.model);
        sample.x.project(slots, &self.point.residuals, &mut model.score);
        if self.null_curvature.is_some() {
            return;
        }
        let needed =
            if self.descent.pieces.decline() > 0.0 { slots.len() } else { slots.len().min(1) };
        sample.x.squares(&slots[..needed], &self.point.variances, &mut model.scales);
    }

    /// Whether the information has drifted from the scales or, if those are fixed, from the rows' own.
    fn is_stale(&self) -> bool {
        if self.null_curvature.is_some() {
            let rows = self.point.variances.iter().zip(self.information.variances());
            return rows.map(|(now, then)| (now - then).abs() - STALE * now).sum::<f64>() > 0.0;
        }
        let Quadratic { beta, scales, information, .. } = &self.descent.model;
        (0..beta.len()).any(|j| (information[(j, j)] - scales[j]).abs() > STALE * scales[j])
    }

    /// Recomputes the information, at the point last evaluated.
    fn refresh(&mut self, may_round: bool) {
        let out = &mut self.descent.model.information;
        self.information.restart(&self.training, &self.point, may_round, out);
        self.information.extend(&self.training, out);
        self.descent.forget();
        (self.spare_rounds, self.damping) = (0, 1.0);
        self.complete(0);
    }

    /// Gives the working set's positions from `first` on their scales, if those do not move.
    fn fix_scales(&mut self, first: usize) {
        let (Some(null), Training { sample, slots, .. }) = (&self.null_curvature, &self.training)
        else {
            return;
        };
        let scales = &mut self.descent.model.scales[first..slots.len()];
        null.diagonal(&sample.response, (&sample.x, &slots[first..]), scales);
    }

    /// The same for scales that move, with their slopes.
    fn complete(&mut self, first: usize) {
        if self.null_curvature.is_some() {
            return;
        }
        let Quadratic { scales, information, scale_slopes, .. } = &mut self.descent.model;
        let Training { sample, slots, .. } = &self.training;
        if self.information.is_rounded() {
            sample.x.squares(&slots[first..], &self.point.variances, &mut scales[first..]);
        } else {
            (first..slots.len()).for_each(|j| scales[j] = information[(j, j)]);
        }
        let Some(scale_slopes) = scale_slopes.as_mut().filter(|_| first < slots.len()) else {
            return;
        };
        // The derivative of each row's w·μ·(1 − μ) in η.
        let response = &sample.response;
        let rows = response
            .y
            .iter()
            .zip(response.weights.iter())
            .zip(self.point.residuals.iter().zip(self.point.variances.iter()));
        let slopes = Vector::collect(rows.map(|((y, w), (residual, variance))| {
            let mean = y - residual / w.max(f64::MIN_POSITIVE);
            variance * ((1.0 - mean) - mean)
        }));
        scale_slopes.grow(slots.len());
        let ((values, stride), (old, new)) = (scale_slopes.parts_mut(), slots.split_at(first));
        sample.x.cross::<true>((old, new), &slopes, |_| new.len(), (&mut values[first..], stride));
        let below = (&mut values[first * stride..], stride);
        sample.x.cross::<true>((new, slots), &slopes, |_| slots.len(), below);
    }

    /// Admits the columns whose scores are over `strong`, and returns whether any is over `lambda`.
    fn widen(&mut self, lambda: f64, strong: f64) -> bool {
        if self.screen.is_empty() {
            return false;
        }
        if self.is_quadratic {
            self.evaluate_rows();
        }
        let first = self.centre.len();
        let admitted =
            self.screen.admit(&self.training, &self.point.residuals, strong, first.max(SMALL));
        if admitted.is_empty() {
            return false;
        }
        self.training.admit(&admitted);
        let (Training { sample, slots, .. }, model) = (&self.training, &mut self.descent.model);
        self.centre.resize(slots.len(), 0.0);
        model.widen(slots.len());
        sample.x.project(&slots[first..], &self.point.residuals, &mut model.score[first..]);
        self.information.extend(&self.training, &mut model.information);
        let is_breached = model.score[first].abs() > lambda * MARGIN;
        self.complete(first);
        self.fix_scales(first);
        is_breached
    }
}

impl<'d> PathSolver<'d> for SparseSolver<'d> {
    /// The smallest λ that zeroes every penalised coefficient.
    fn largest_lambda(&self) -> f64 {
        let weight = self.training.sample.response.total_weight;
        self.null_lambda / weight / self.shares.0.max(LEAST_ALPHA)
    }

    fn solution(&self) -> (&Training<'d>, &[f64]) {
        (&self.training, &self.descent.model.beta)
    }

    fn training(&mut self) -> &mut Training<'d> {
        &mut self.training
    }

    fn advance(&mut self, lambda: f64, next: f64) -> Step {
        let (weight, (share, ridge)) = (self.training.sample.response.total_weight, self.shares);
        if ridge > 0.0 {
            self.descent.model.ridge = ridge * lambda * weight;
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
        let finite = self.descent.model.beta.iter().all(|beta| beta.is_finite())
            // The last step is too short to matter, unless it crosses a boundary.
            && (!self.is_bounded || self.evaluate_rows().is_finite());
        if finite && self.stalls < MAX_STALLS { step } else { Step::Ended }
    }

    fn deviance(&mut self) -> f64 {
        self.evaluate_rows()
    }
}
