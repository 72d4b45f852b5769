//! What a path needs of its solver, and what the solvers share.

use mic_engine::math::Vector;
use mic_engine::{CheckedSample, Ending, Newton};

use super::penalty::Penalty;
use super::training::Training;

/// A binomial path ends once the deviance is under this share of the null's, as the classes are then
/// all but separated. A Poisson model can truly fit that well, so its path goes on.
const SATURATED: f64 = 0.01;

/// What a path needs besides its data.
#[derive(Debug, Clone, Copy)]
pub struct Settings<'a> {
    pub penalty: Penalty,
    /// The unpenalised columns of the data, the intercept's first if there is one.
    pub fixed: &'a [usize],
    pub tolerance: f64,
    /// The penalised columns, in the order in which a sweep takes them.
    pub free: &'a [usize],
    /// The shares of the penalised fit in its blends with the ML refit.
    pub blends: &'a [f64],
}

impl Settings<'_> {
    /// Whether any blend needs the refit.
    pub fn is_relaxed(&self) -> bool {
        self.blends != [1.0]
    }
}

/// How a step along the path went.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    Converged,
    Stalled,
    /// The path has ended, and this λ has no solution.
    Ended,
}

/// The solution on standardised data, at one λ after another.
pub trait PathSolver<'d>: Send {
    /// Where the default grid starts.
    fn largest_lambda(&self) -> f64;

    /// Moves to `lambda`. It may prepare for `next`.
    fn advance(&mut self, lambda: f64, next: f64) -> Step;

    /// The working set, and a coefficient for each position in it.
    fn solution(&self) -> (&Training<'d>, &[f64]);

    fn training(&mut self) -> &mut Training<'d>;

    /// The deviance of the solution.
    fn deviance(&mut self) -> f64;
}

/// The ML fit of the unpenalised columns, where every path starts.
#[derive(Debug)]
pub struct NullFit {
    pub beta: Vec<f64>,
    pub deviance: f64,
    /// The largest of the penalised columns' scores in size.
    pub largest_score: f64,
    /// The settings' tolerance, as a change in the deviance.
    pub tolerance: f64,
}

impl NullFit {
    /// Starts the working set with the unpenalised columns, and fits them.
    pub fn new(training: &mut Training<'_>, settings: Settings<'_>) -> Self {
        training.admit(settings.fixed);
        let (data, fixed) = (&training.sample, &training.slots);
        let mut newton = Newton::owning(data.likelihood_by_rows());
        let (mut beta, ending) = newton.fit_afresh(fixed);
        if ending == Ending::Converged {
            newton.refine(fixed, &mut beta);
        }
        let [mut eta, mut residuals, mut variances] = [data.rows(); 3].map(Vector::zeros);
        data.linear_predictor(fixed, &beta, &mut eta);
        data.response.derivatives(&eta, &mut residuals, &mut variances);
        let scores = training.scores(settings.free, &residuals);
        let has_dispersion = data.family().has_scale() || data.family().is_quasi();
        let unit = if has_dispersion { newton.deviance } else { data.response.total_weight };
        Self {
            beta,
            deviance: newton.deviance,
            largest_score: scores.iter().fold(0.0, |most, score| score.abs().max(most)),
            tolerance: settings.tolerance * settings.tolerance * unit,
        }
    }
}

/// Whether a path should end. It is judged trial by trial, since proportions can be fitted closely with
/// no separation at all.
pub fn is_saturated(data: &CheckedSample, deviance: f64, null_deviance: f64) -> bool {
    let within = data.response.deviance_within_rows();
    data.family().takes_trials() && deviance + within < SATURATED * (null_deviance + within)
}
