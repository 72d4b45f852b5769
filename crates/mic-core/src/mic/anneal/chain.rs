//! The annealing chain's position, and moves that are dropped as soon as they cannot be accepted.

use std::ops::Range;

use crate::Family;
use crate::engine::{Candidates, Likelihood};
use crate::math::vector::inner;
use crate::math::{Square, Vector};
use crate::mic::objective::{Objective, Point};
use crate::mic::shape::Shape;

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

/// What makes the deviance after a move cheap.
#[derive(Debug)]
enum Fit {
    /// O(1) for a move of one coordinate.
    Quadratic { gram: Square, score: Vector, product: Vector, rss: f64 },
    /// O(n) for a move of one coordinate, unless the tangent plane at the chain's start, which the
    /// deviance lies above, rules it out. `plane` is the plane's height here.
    Rows { eta: Vector, trial: Vector, score: Vector, plane: f64 },
}

impl<'c> Chain<'c> {
    /// A chain at the point last evaluated.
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
        let (problem, change) = (&self.candidates.problem, &self.change[span.clone()]);
        match &mut self.fit {
            Fit::Quadratic { gram, score, product, rss } => {
                gram.multiply_rows(span.clone(), change, product);
                let rise =
                    inner(change, &product[span.clone()]) - 2.0 * inner(change, &score[span]);
                // ln(1 + t) ≥ t/(1 + t) spares most logarithms.
                let now = self.value - self.penalty;
                if rise > 0.0 && now + problem.precision(*rss + rise) * rise > ceiling {
                    return None;
                }
                let loss = Some(problem.loss(*rss + rise)).filter(|&loss| loss <= ceiling)?;
                *rss += rise;
                score.iter_mut().zip(product.iter()).for_each(|(score, product)| *score -= product);
                Some(loss)
            }
            Fit::Rows { eta, trial, score, plane } => {
                let height = Some(*plane - 2.0 * inner(change, &score[span.clone()]))
                    .filter(|&h| h <= ceiling)?;
                trial.copy_from_slice(eta);
                problem.x.accumulate(&self.columns[span], change, trial);
                let loss =
                    Some(problem.response.deviance(trial)).filter(|&loss| loss <= ceiling)?;
                std::mem::swap(eta, trial);
                *plane = height;
                Some(loss)
            }
        }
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
        let [mut score, product] = [point.columns.len(); 2].map(Vector::zeros);
        likelihood.score(&point.columns, &mut score);
        if problem.family() == Family::Gaussian {
            let mut gram = Square::default();
            likelihood.information(&point.columns, &mut gram);
            Self::Quadratic { gram, score, product, rss: point.deviance }
        } else {
            let [mut eta, trial] = [problem.rows(); 2].map(Vector::zeros);
            problem.linear_predictor(&point.columns, &point.beta, &mut eta);
            Self::Rows { eta, trial, score, plane: point.deviance }
        }
    }
}
