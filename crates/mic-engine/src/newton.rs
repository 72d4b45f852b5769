//! Maximum likelihood by Newton's method with step halving.
//!
//! Each iteration solves H·Δ = s, shortens the step if it would move some η too far, and halves it
//! until the deviance falls. The fit ends when the fall that a step promises, sᵀΔ, is negligible. If
//! that step is still long, the estimates are on their way to infinity: the data are separated. Near a
//! [boundary](crate::boundary), the step is constrained to keep every mean in range.

use crate::likelihood::{Geometry, Likelihood};
use crate::loss::Loss;
use crate::math::vector::inner;
use crate::math::{Square, Vector};
use crate::warning::Warning;

/// Fisher scoring can crawl, so after the first of these counts of iterations the information is
/// [sharpened](Likelihood::sharpen).
const PLAIN_ITERATIONS: usize = 200;
const MAX_ITERATIONS: usize = 400;
const MAX_HALVINGS: usize = 50;
const MAX_REFINEMENTS: usize = 100;

/// Refining ends at this share of the gain at which a fit does.
const REFINED: f64 = 1e-12;

/// Another maximum is higher if it gains this many times the gain at which a fit ends.
const HIGHER: f64 = 1e3;

/// So many of the least useful columns are left out in turn, in search of a higher maximum.
const MAX_SUBMODELS: usize = 8;

/// The first step moves no η by more than this, as the quadratic model means nothing further out.
/// The limit then doubles, since a nearly separated fit has very far to go.
const FIRST_ETA_CHANGE: f64 = 20.0;

/// Why a fit stopped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// At the maximum, which may be [on a boundary](Newton::is_on_boundary).
    Converged,
    /// The deviance has stopped falling, and the coefficients have not stopped growing, or have come to the
    /// [edge](Likelihood::is_at_edge).
    Separated,
    /// Out of iterations, or no step helps.
    Stalled,
    /// The caller knew enough.
    Abandoned,
}

/// A solver that keeps its memory from fit to fit. Its fields describe the last one.
#[derive(Debug)]
pub struct Newton<'l> {
    /// The likelihood, at the fit.
    pub likelihood: Box<dyn Likelihood + 'l>,
    /// The inverse information, zero in the rows of aliased columns.
    pub inverse: Square,
    /// The least relative pivot of the information.
    pub smallest_pivot: f64,
    /// The deviance.
    pub deviance: f64,
    /// The deviance that no coefficients on these columns can go under.
    pub bound: f64,
    loss: Loss,
    /// A position that is held where it is.
    held: Option<usize>,
    /// Whether the fit is past its [`PLAIN_ITERATIONS`].
    is_slow: bool,
    /// Whether to take more trouble over [further starts](Likelihood::restarts), as a reported fit does.
    is_thorough: bool,
    score: Vec<f64>,
    step: Vector,
    trial: Vec<f64>,
}

impl<'l> Newton<'l> {
    /// A solver on a [fork](Likelihood::fork) of this likelihood.
    pub fn new(likelihood: &'l dyn Likelihood) -> Self {
        Self::owning(likelihood.fork())
    }

    /// A solver that moves this very likelihood.
    pub fn owning(likelihood: Box<dyn Likelihood + 'l>) -> Self {
        let width = likelihood.width();
        Self {
            held: None,
            is_slow: false,
            is_thorough: false,
            loss: likelihood.loss(),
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

    /// Fits from a safe start, and returns the coefficients.
    pub fn fit_afresh(&mut self, columns: &[usize]) -> (Vec<f64>, Ending) {
        let mut beta = vec![0.0; columns.len()];
        self.start_afresh(columns, &mut beta);
        let ending = self.fit(columns, &mut beta);
        (beta, ending)
    }

    /// As [`Self::fit_afresh`], and [refined](Self::refine) if it has converged. Where the likelihood may have several
    /// maxima, it goes on from any model without one of the columns that fits better.
    pub fn maximise(&mut self, columns: &[usize]) -> (Vec<f64>, Ending) {
        self.is_thorough = true;
        let (mut beta, mut ending) = self.fit_afresh(columns);
        for _ in 0..MAX_SUBMODELS {
            let higher =
                (ending == Ending::Converged).then(|| self.better_submodel(columns, &beta));
            let Some(higher) = higher.flatten() else { break };
            beta = higher;
            ending = self.fit(columns, &mut beta);
        }
        if ending == Ending::Converged {
            self.refine(columns, &mut beta);
        }
        self.is_thorough = false;
        (beta, ending)
    }

    /// Coefficients with a 0 among them that are clearly better than the maximum at `beta`.
    fn better_submodel(&self, columns: &[usize], beta: &[f64]) -> Option<Vec<f64>> {
        if self.likelihood.restarts((columns, beta), &self.inverse, true).is_empty() {
            return None;
        }
        let cost = |k: usize| self.inverse.cost_of_dropping(k..k + 1, beta);
        let mut places = Vec::from_iter(0..columns.len());
        places.retain(|&k| self.likelihood.start(columns[k]) == 0.0);
        places.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));
        let mut other = Newton { is_thorough: true, ..Newton::new(self.likelihood.as_ref()) };
        places.into_iter().take(MAX_SUBMODELS).find_map(|k| {
            let (mut beta, _) = other.fit_afresh(&[&columns[..k], &columns[k + 1..]].concat());
            beta.insert(k, 0.0);
            (other.deviance < self.deviance_to_beat()).then_some(beta)
        })
    }

    /// What another maximum's deviance must be under to count as higher than the last fit.
    fn deviance_to_beat(&self) -> f64 {
        self.deviance - HIGHER * self.loss.negligible(self.deviance)
    }

    /// What to say if an ML fit of these columns would have infinite estimates, or lie on a boundary.
    pub fn divergence(likelihood: &dyn Likelihood, columns: &[usize]) -> Option<Warning> {
        let mut newton =
            (likelihood.geometry() != Geometry::Quadratic).then(|| Newton::new(likelihood))?;
        let (_, ending) = newton.fit_afresh(columns);
        newton.warning(ending).filter(|_| ending != Ending::Stalled)
    }

    /// What to tell the user of the last fit, which had this `ending`.
    pub fn warning(&self, ending: Ending) -> Option<Warning> {
        match ending {
            Ending::Separated => Some(self.likelihood.divergence()),
            Ending::Stalled => Some(Warning::NotConverged),
            Ending::Converged => self.is_on_boundary().then_some(Warning::Boundary),
            Ending::Abandoned => None,
        }
    }

    /// Whether the last fit has some mean at the end of its range. Its score is then not 0.
    pub fn is_on_boundary(&self) -> bool {
        self.likelihood.boundary().is_some_and(|boundary| boundary.is_reached())
    }

    /// Sets `beta` to the likelihood's safe [start](Likelihood::start).
    pub fn start_afresh(&self, columns: &[usize], beta: &mut [f64]) {
        beta.iter_mut().zip(columns).for_each(|(beta, &j)| *beta = self.likelihood.start(j));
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
        let mut ending = self.climb(columns, beta, &enough);
        while ending == Ending::Converged
            && self.held.is_none()
            && let Some(higher) = self.restart(columns, beta)
        {
            beta.copy_from_slice(&higher);
            ending = self.climb(columns, beta, &enough);
        }
        ending
    }

    /// Coefficients that are clearly better than the maximum at `beta`, if one of the likelihood's
    /// [further starts](Likelihood::restarts) leads to any.
    fn restart(&self, columns: &[usize], beta: &[f64]) -> Option<Vec<f64>> {
        let ceiling = self.deviance_to_beat();
        self.likelihood
            .restarts((columns, beta), &self.inverse, self.is_thorough)
            .into_iter()
            .find_map(|mut start| {
                let mut other = Newton::new(self.likelihood.as_ref());
                other.climb(columns, &mut start, &|_, deviance| deviance < ceiling);
                (other.deviance < ceiling).then_some(start)
            })
    }

    /// Goes to the maximum that is nearest to `beta`.
    fn climb(
        &mut self,
        columns: &[usize],
        beta: &mut [f64],
        enough: &impl Fn(f64, f64) -> bool,
    ) -> Ending {
        let has_dual = self.likelihood.geometry() != Geometry::General;
        self.deviance = self.likelihood.move_to(columns, beta);
        if self.deviance == f64::INFINITY && self.held.is_none() && !has_dual {
            self.start_afresh(columns, beta);
            self.deviance = self.likelihood.move_to(columns, beta);
        }
        if self.deviance == f64::INFINITY && !has_dual {
            self.inverse.reset(columns.len());
            self.bound = 0.0;
            return Ending::Stalled;
        }
        let limits = std::iter::successors(Some(FIRST_ETA_CHANGE), |limit| Some(2.0 * limit));
        for (iteration, limit) in limits.take(MAX_ITERATIONS).enumerate() {
            crate::interrupt::check();
            self.is_slow = iteration >= PLAIN_ITERATIONS;
            if iteration == PLAIN_ITERATIONS
                && self.likelihood.observed_information(columns).is_none()
            {
                break;
            }
            let gain = self.find_step(columns);
            let eta_change = self.likelihood.eta_change(columns, &self.step);
            // If no η moves by 1, μ + W·XΔ is a valid mean that solves the score equations. So a
            // finite maximum exists, and by duality it gains at most twice what the step promises.
            self.bound =
                if has_dual && eta_change < 1.0 { self.deviance - 2.0 * gain } else { 0.0 };
            if enough(self.bound, self.deviance) {
                return Ending::Abandoned;
            }
            let settled = gain <= self.loss.negligible(self.deviance);
            if settled || !self.take_step(columns, beta, (limit / eta_change).min(1.0)) {
                if self.likelihood.is_at_edge() {
                    self.bound = self.deviance - if settled { 2.0 * gain } else { 0.0 };
                    return Ending::Separated;
                }
                if !settled && gain > 1e-6 * (self.loss.unit() + self.deviance) {
                    return Ending::Stalled;
                }
                self.bound = self.deviance - 2.0 * gain;
                return if eta_change < 0.5 { Ending::Converged } else { Ending::Separated };
            }
        }
        if self.likelihood.is_at_edge() { Ending::Separated } else { Ending::Stalled }
    }

    /// As [`Self::fit_until`], from `beta` if it `is_warm`, and afresh if it is not or if that fit fails.
    pub fn fit_or_restart(
        &mut self,
        columns: &[usize],
        (beta, is_warm): (&mut [f64], bool),
        enough: impl Fn(f64, f64) -> bool,
    ) -> Ending {
        let ending = if is_warm { self.fit_until(columns, beta, &enough) } else { Ending::Stalled };
        // From a poor start the weights can vanish, which looks like separation or lost rank.
        if matches!(ending, Ending::Stalled | Ending::Separated) || self.smallest_pivot == 0.0 {
            self.start_afresh(columns, beta);
            return self.fit_until(columns, beta, &enough);
        }
        ending
    }

    /// Fits all but the coefficient at `held`, and returns the deviance's slope in that one.
    pub fn profile(&mut self, columns: &[usize], beta: &mut [f64], held: usize) -> Option<f64> {
        self.held = Some(held);
        let ending = self.fit(columns, beta);
        self.held = None;
        let solved = (0..columns.len()).all(|k| k == held || self.inverse[(k, k)] > 0.0);
        (ending == Ending::Converged && solved && !self.is_on_boundary())
            .then(|| -2.0 * self.score[held])
    }

    /// Takes a converged fit to nearly full precision. Under a canonical link one more step does that.
    pub fn refine(&mut self, columns: &[usize], beta: &mut [f64]) {
        if self.likelihood.geometry() != Geometry::General {
            self.shift(columns, beta, 1.0);
            return;
        }
        // The deviance has too few digits to judge these steps, so the gain that is left does.
        let (mut gain, mut length) = (inner(&self.score[..columns.len()], &self.step), 1.0);
        let enough = REFINED * self.loss.negligible(self.deviance);
        for _ in 0..MAX_REFINEMENTS {
            let origin = beta.to_vec();
            match self.shift(columns, beta, length) {
                left if left < gain && self.deviance.is_finite() => gain = left,
                _ => {
                    beta.copy_from_slice(&origin);
                    self.shift(columns, beta, 0.0);
                    length /= 2.0;
                }
            }
            if gain <= enough || length < 0.1 {
                break;
            }
        }
    }

    /// Takes some `length` of the step, and returns the gain that the next one promises.
    fn shift(&mut self, columns: &[usize], beta: &mut [f64], length: f64) -> f64 {
        if length > 0.0 {
            beta.iter_mut().zip(self.step.iter()).for_each(|(beta, step)| *beta += length * step);
        }
        self.deviance = self.likelihood.move_to(columns, beta);
        self.find_step(columns)
    }

    /// Sets Δ = H⁻¹·s, or what a boundary leaves of that, and returns the fall in deviance that it promises.
    fn find_step(&mut self, columns: &[usize]) -> f64 {
        self.likelihood.score(columns, &mut self.score);
        self.likelihood.information(columns, &mut self.inverse);
        if self.is_slow
            && let Some(sharpened) = self.likelihood.sharpen(columns, &self.inverse)
        {
            self.inverse = sharpened;
        }
        if let Some(k) = self.held {
            self.inverse[(k, k)] = 0.0;
        }
        self.smallest_pivot = self.inverse.invert();
        self.inverse.multiply(&self.score, &mut self.step);
        if let Some(boundary) = self.likelihood.boundary() {
            boundary.constrain(columns, &self.inverse, &mut self.step);
        }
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
