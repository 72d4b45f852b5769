//! Maximum likelihood by Newton's method with step halving.

use super::{Likelihood, Problem};
use crate::math::vector::{dot, inner};
use crate::math::{Square, Vector};
use crate::{Family, Intercept, Warning};

const MAX_ITERATIONS: usize = 200;
const MAX_HALVINGS: usize = 50;

/// The first step moves no η by more than this, as the quadratic model means nothing further out.
/// The limit then doubles, since a nearly separated fit has very far to go.
const FIRST_REACH: f64 = 20.0;

/// Why a fit stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// At the maximum.
    Converged,
    /// The deviance has stopped falling, and the coefficients have not stopped growing.
    Separated,
    /// Out of iterations, or no step helps.
    Stalled,
    /// The caller knew enough.
    Abandoned,
}

impl Ending {
    /// What to tell the user.
    pub fn warning(self) -> Option<Warning> {
        match self {
            Self::Separated => Some(Warning::Separation),
            Self::Stalled => Some(Warning::NotConverged),
            Self::Converged | Self::Abandoned => None,
        }
    }
}

/// A solver that keeps its memory from fit to fit. Its fields describe the last one.
#[derive(Debug)]
pub struct Newton<'p> {
    /// The likelihood, at the fit.
    pub likelihood: Likelihood<'p>,
    /// The inverse information, zero in the rows of aliased columns.
    pub inverse: Square,
    /// The least relative pivot of the information.
    pub smallest_pivot: f64,
    /// The deviance.
    pub deviance: f64,
    /// The deviance that no coefficients on these columns can go under.
    pub bound: f64,
    level: f64,
    /// A position that is held where it is.
    pinned: Option<usize>,
    score: Vec<f64>,
    step: Vector,
    trial: Vec<f64>,
}

impl<'p> Newton<'p> {
    /// A solver for this likelihood.
    pub fn new(likelihood: Likelihood<'p>) -> Self {
        let width = likelihood.problem.x.width();
        Self {
            pinned: None,
            level: null_level(likelihood.problem),
            likelihood,
            inverse: Square::default(),
            smallest_pivot: 1.0,
            deviance: f64::INFINITY,
            bound: 0.0,
            score: vec![0.0; width],
            step: Vector::zeros(width),
            trial: Vec::new(),
        }
    }

    /// Fits from the mean response, and returns the coefficients.
    pub fn fit_afresh(&mut self, columns: &[usize]) -> (Vec<f64>, Ending) {
        let mut beta = vec![0.0; columns.len()];
        self.start_afresh(columns, &mut beta);
        let ending = self.fit(columns, &mut beta);
        (beta, ending)
    }

    /// Whether an ML fit of these columns would have infinite estimates.
    pub fn separates(problem: &Problem, columns: &[usize]) -> bool {
        problem.family() != Family::Gaussian
            && Newton::new(Likelihood::by_rows(problem)).fit_afresh(columns).1 == Ending::Separated
    }

    /// Sets `beta` to a safe start: about the mean response in every row.
    pub fn start_afresh(&self, columns: &[usize], beta: &mut [f64]) {
        beta.iter_mut()
            .zip(columns)
            .for_each(|(beta, &j)| *beta = if j == 0 { self.level } else { 0.0 });
    }

    /// Fits from `beta`, in place.
    pub fn fit(&mut self, columns: &[usize], beta: &mut [f64]) -> Ending {
        self.fit_until(columns, beta, |_, _| false)
    }

    /// As [`Self::fit`], but stops once a lower and an upper bound on the least deviance are `enough`.
    pub fn fit_until(
        &mut self,
        columns: &[usize],
        beta: &mut [f64],
        enough: impl Fn(f64, f64) -> bool,
    ) -> Ending {
        let unit = self.likelihood.problem.deviance_unit();
        self.deviance = self.likelihood.move_to(columns, beta);
        let limits = std::iter::successors(Some(FIRST_REACH), |limit| Some(2.0 * limit));
        for limit in limits.take(MAX_ITERATIONS) {
            let gain = self.find_step(columns);
            let reach = self.likelihood.reach(columns, &self.step);
            // With a reach under 1, μ + W·XΔ is a valid mean that solves the score equations. So a
            // finite maximum exists, and by duality it gains at most twice what the step promises.
            self.bound = if reach < 1.0 { self.deviance - 2.0 * gain } else { 0.0 };
            if enough(self.bound, self.deviance) {
                return Ending::Abandoned;
            }
            let settled = gain <= self.likelihood.problem.negligible(self.deviance);
            if settled || !self.take_step(columns, beta, (limit / reach).min(1.0)) {
                if !settled && gain > 1e-6 * (unit + self.deviance) {
                    return Ending::Stalled;
                }
                self.bound = self.deviance - 2.0 * gain;
                return if reach < 0.5 { Ending::Converged } else { Ending::Separated };
            }
        }
        Ending::Stalled
    }

    /// Fits all but the coefficient at `pinned`, and returns the deviance's slope in that one.
    pub(crate) fn profile(
        &mut self,
        columns: &[usize],
        beta: &mut [f64],
        pinned: usize,
    ) -> Option<f64> {
        self.pinned = Some(pinned);
        let ending = self.fit(columns, beta);
        self.pinned = None;
        let solved = (0..columns.len()).all(|k| k == pinned || self.inverse[(k, k)] > 0.0);
        (ending == Ending::Converged && solved).then(|| -2.0 * self.score[pinned])
    }

    /// One more full step from a converged fit, which doubles its correct digits.
    pub fn refine(&mut self, columns: &[usize], beta: &mut [f64]) {
        beta.iter_mut().zip(self.step.iter()).for_each(|(beta, step)| *beta += step);
        self.deviance = self.likelihood.move_to(columns, beta);
        self.find_step(columns);
    }

    /// Sets Δ = H⁻¹·s, and returns the fall in deviance that it promises.
    fn find_step(&mut self, columns: &[usize]) -> f64 {
        self.likelihood.score(columns, &mut self.score);
        self.likelihood.information(columns, &mut self.inverse);
        if let Some(k) = self.pinned {
            self.inverse[(k, k)] = 0.0;
        }
        self.smallest_pivot = self.inverse.invert();
        self.inverse.multiply(&self.score, &mut self.step);
        inner(&self.score[..columns.len()], &self.step)
    }

    fn take_step(&mut self, columns: &[usize], beta: &mut [f64], mut length: f64) -> bool {
        for _ in 0..MAX_HALVINGS {
            self.trial.clear();
            self.trial.extend(beta.iter().zip(self.step.iter()).map(|(b, step)| b + length * step));
            let deviance = self.likelihood.move_to(columns, &self.trial);
            if deviance < self.deviance {
                self.deviance = deviance;
                beta.copy_from_slice(&self.trial);
                return true;
            }
            length /= 2.0;
        }
        self.likelihood.move_to(columns, beta);
        false
    }
}

/// Nearly the ML estimate of an intercept on its own.
fn null_level(problem: &Problem) -> f64 {
    let response = &problem.response;
    let mean = |values: &[f64]| dot(values, &response.weights) / response.total_weight;
    let level = problem.family().link(mean(&response.y)) - mean(&response.offset);
    if level.is_finite() && problem.intercept != Intercept::Absent { level } else { 0.0 }
}
