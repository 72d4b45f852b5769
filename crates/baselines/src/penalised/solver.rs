//! What a path needs of its solver, and what the solvers share.

use mic_engine::{Ability, CheckedSample, Curvature, Geometry, Newton};

use super::basis::Groups;
use super::penalty::Penalty;
use super::point::Point;
use super::training::{Terms, Training};

/// A binomial or Cox path ends once the deviance is under this share of the null's, as the responses are then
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
    /// The groups, if the penalty is on those.
    pub groups: Option<&'a Groups>,
    /// Standardised columns, each with what it is multiplied by so that the plain penalty has its penalty factor.
    pub stretches: &'a [(usize, f64)],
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

    /// Writes the solution as a model on the source's columns.
    fn express(&self, model: &mut Terms) {
        let (training, beta) = self.solution();
        training.express(beta, model);
    }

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
    /// The total weight, times the dispersion if there is one.
    pub noise: f64,
    /// Fisher's information, unless the link is canonical.
    pub curvature: Option<Curvature>,
}

impl NullFit {
    /// Starts the working set with the unpenalised columns, and fits them.
    pub fn new(training: &mut Training<'_>, settings: Settings<'_>) -> Self {
        training.admit(settings.fixed);
        let (data, fixed) = (&training.sample, &training.slots);
        let mut newton = Newton::owning(data.likelihood_by_rows());
        let (beta, _) = newton.maximise(fixed);
        let mut point = Point::at(data, fixed, &beta);
        let scores = training.scores(settings.free, &point.residuals);
        let (mut curvature, Point { eta, residuals, variances, .. }) = (None, &mut point);
        if data.family().geometry() == Geometry::General {
            data.response.expected_derivatives(eta, residuals, variances);
            curvature = Some(point.curvature(data));
        }
        let has_dispersion = data.family().has_scale() || data.family().is_quasi();
        let noise = if has_dispersion { newton.deviance } else { data.response.total_weight };
        Self {
            beta,
            deviance: newton.deviance,
            largest_score: scores.iter().fold(0.0, |most, score| score.abs().max(most)),
            tolerance: settings.tolerance * settings.tolerance * noise,
            noise,
            curvature,
        }
    }
}

/// Whether a path should end, near separation or at a boundary. It is judged trial by trial, since proportions can
/// be fitted closely with no separation at all.
pub fn is_saturated(data: &CheckedSample, point: &Point, null_deviance: f64) -> bool {
    let (family, within) = (data.family(), data.response.deviance_within_rows());
    let may_separate = family.takes_trials() || family.has(Ability::Survival);
    (may_separate && point.deviance + within < SATURATED * (null_deviance + within))
        || data.response.is_at_edge(&point.eta)
}
