//! The annealing chain's position, and moves that are dropped as soon as they cannot be accepted.

use std::ops::Range;

use crate::Family;
use crate::engine::{Candidates, Likelihood};
use crate::math::vector::{add_scaled, largest};
use crate::math::{Square, Vector};
use crate::mic::objective::{Objective, Point};
use crate::mic::shape::Shape;

/// The reach from which a new anchor is worth its cost.
const STRAYED: f64 = 1.0;

/// γ on every column, with what follows from it.
#[derive(Debug, Clone)]
struct State {
    gamma: Vec<f64>,
    beta: Vec<f64>,
    /// Each term's price·w.
    charges: Vec<f64>,
}

#[derive(Debug)]
pub struct Chain<'c> {
    candidates: &'c Candidates,
    shape: &'c Shape,
    columns: Vec<usize>,
    /// Each term's positions, and each position's term.
    spans: Vec<Range<usize>>,
    owners: Vec<usize>,
    state: State,
    trial: State,
    change: Vec<f64>,
    penalty: f64,
    value: f64,
    fit: Fit,
}

/// The quadratic model of the deviance around the chain's anchor, at the chain's distance Δ from it.
///
/// It is exact for least squares. Otherwise the curvature along a row falls at most exponentially, so
/// D ≥ D₀ − 2·sᵀΔ + ΔᵀHΔ/(1 + reach/2), and only a move that this cannot rule out costs O(n).
#[derive(Debug)]
struct Fit {
    score: Vector,
    information: Square,
    /// H·Δ, and its change in a move.
    product: Vector,
    extra: Vector,
    /// D₀ − 2·sᵀΔ.
    plane: f64,
    /// ΔᵀHΔ.
    bowl: f64,
    /// A bound on how far any η has moved, and each column's largest entry; zero if Gaussian.
    reach: f64,
    extents: Vec<f64>,
    /// η here and after a move, unless Gaussian.
    eta: Option<[Vector; 2]>,
}

impl<'c> Chain<'c> {
    /// A chain anchored at the point last evaluated.
    pub fn new(objective: &mut Objective<'c>, point: &Point) -> Self {
        let (candidates, shape) = (objective.candidates, objective.shape);
        let spans: Vec<_> = candidates.spans(&point.terms).map(|(_, span)| span).collect();
        let owners = (0..).zip(&spans).flat_map(|(t, span)| span.clone().map(move |_| t)).collect();
        let mut state = State {
            gamma: point.gamma.clone(),
            beta: point.beta.clone(),
            charges: vec![0.0; spans.len()],
        };
        for (t, span) in spans.iter().enumerate() {
            state.update(candidates, shape, t, span.clone());
        }
        Self {
            candidates,
            shape,
            columns: point.columns.clone(),
            spans,
            owners,
            trial: state.clone(),
            state,
            change: point.beta.clone(),
            penalty: point.penalty,
            value: point.value,
            fit: Fit::new(&mut objective.likelihood, point),
        }
    }

    /// A chain anchored at this γ.
    pub fn at(objective: &mut Objective<'c>, gamma: Vec<f64>) -> Self {
        let point = objective.at_gamma((0..objective.candidates.terms.len()).collect(), gamma);
        Self::new(objective, &point)
    }

    pub fn gamma(&self) -> &[f64] {
        &self.state.gamma
    }

    /// Q.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Takes the `moved` coordinates of `proposal`, unless that puts Q over `ceiling`.
    pub fn attempt(&mut self, moved: Range<usize>, proposal: &[f64], ceiling: f64) -> bool {
        let terms = self.owners[moved.start]..self.owners[moved.end - 1] + 1;
        let span = self.spans[terms.start].start..self.spans[terms.end - 1].end;
        for i in span.clone() {
            self.trial.gamma[i] =
                if moved.contains(&i) { proposal[i] } else { self.state.gamma[i] };
        }
        let mut penalty = self.penalty;
        for t in terms.clone() {
            self.trial.update(self.candidates, self.shape, t, self.spans[t].clone());
            penalty += self.trial.charges[t] - self.state.charges[t];
        }
        span.clone().for_each(|i| self.change[i] = self.trial.beta[i] - self.state.beta[i]);
        let Some(loss) = self.try_change(span.clone(), ceiling - penalty) else { return false };
        self.state.gamma[span.clone()].copy_from_slice(&self.trial.gamma[span.clone()]);
        self.state.beta[span.clone()].copy_from_slice(&self.trial.beta[span]);
        self.state.charges[terms.clone()].copy_from_slice(&self.trial.charges[terms]);
        (self.penalty, self.value) = (penalty, loss + penalty);
        true
    }

    /// Applies the change in β and returns −2·L, unless that would be over `ceiling`.
    fn try_change(&mut self, span: Range<usize>, ceiling: f64) -> Option<f64> {
        let (problem, fit, change) =
            (&self.candidates.problem, &mut self.fit, &self.change[span.clone()]);
        fit.information.multiply_rows(span.clone(), change, &mut fit.extra);
        let (mut plane, mut bowl, mut reach) = (fit.plane, fit.bowl, fit.reach);
        for (j, change) in span.clone().zip(change) {
            plane -= 2.0 * change * fit.score[j];
            bowl += change * (2.0 * fit.product[j] + fit.extra[j]);
            reach += change.abs() * fit.extents[j];
        }
        let least = plane + bowl / (1.0 + reach / 2.0);
        let loss = match &mut fit.eta {
            None => {
                // ln(1 + t) ≥ t/(1 + t) spares most logarithms.
                let rise = least - (fit.plane + fit.bowl);
                let floor = self.value - self.penalty + problem.precision(least) * rise;
                (rise <= 0.0 || floor <= ceiling).then(|| problem.loss(least))
            }
            Some([eta, trial]) => (least <= ceiling).then(|| {
                trial.copy_from_slice(eta);
                problem.x.accumulate(&self.columns[span], change, trial);
                problem.response.deviance(trial)
            }),
        };
        let loss = loss.filter(|&loss| loss <= ceiling)?;
        (fit.plane, fit.bowl, fit.reach) = (plane, bowl, reach);
        add_scaled(&mut fit.product, 1.0, &fit.extra);
        fit.eta.iter_mut().for_each(|both| both.swap(0, 1));
        Some(loss)
    }

    /// Whether the chain is so far from its anchor that its bound rules out little.
    pub fn has_strayed(&self) -> bool {
        self.fit.reach > STRAYED
    }
}

impl State {
    #[inline]
    fn update(&mut self, candidates: &Candidates, shape: &Shape, t: usize, span: Range<usize>) {
        let (gamma, beta) = (&self.gamma[span.clone()], &mut self.beta[span]);
        self.charges[t] = shape.charge(&candidates.terms[t], gamma, beta);
    }
}

impl Fit {
    fn new(likelihood: &mut Likelihood<'_>, point: &Point) -> Self {
        let problem = likelihood.problem;
        let [mut score, product, extra] = [point.columns.len(); 3].map(Vector::zeros);
        let mut information = Square::default();
        likelihood.score(&point.columns, &mut score);
        likelihood.information(&point.columns, &mut information);
        let eta = (problem.family() != Family::Gaussian).then(|| {
            let [mut eta, trial] = [problem.rows(); 2].map(Vector::zeros);
            problem.linear_predictor(&point.columns, &point.beta, &mut eta);
            [eta, trial]
        });
        let extent = |&j: &usize| if eta.is_some() { largest(problem.x.column(j)) } else { 0.0 };
        let extents = point.columns.iter().map(extent).collect();
        Self {
            score,
            information,
            product,
            extra,
            plane: point.deviance,
            bowl: 0.0,
            reach: 0.0,
            extents,
            eta,
        }
    }
}
