//! The annealing chain's position, and moves that are dropped as soon as they cannot be accepted.

use std::ops::Range;

use mic_engine::math::vector::add_scaled;
use mic_engine::math::{Square, Vector};
use mic_engine::{Candidates, Geometry, Likelihood, Loss};

use crate::objective::{Objective, Point};
use crate::reparameterisation::Reparameterisation;

/// Once some η may have moved this far, a new expansion is worth its cost.
const STALE: f64 = 1.0;

/// γ on every column, with what follows from it.
#[derive(Debug, Clone)]
struct State {
    gamma: Vec<f64>,
    beta: Vec<f64>,
    /// Each term's price·w.
    penalties: Vec<f64>,
}

#[derive(Debug)]
pub struct Chain<'c> {
    candidates: &'c Candidates,
    map: &'c Reparameterisation,
    loss: Loss,
    geometry: Geometry,
    columns: Vec<usize>,
    /// Each term's positions, and each position's term.
    spans: Vec<Range<usize>>,
    owners: Vec<usize>,
    state: State,
    trial: State,
    change: Vec<f64>,
    penalty: f64,
    value: f64,
    expansion: Expansion,
}

/// The Taylor expansion of the deviance around a point, at the chain's distance Δ from it.
///
/// It is exact for least squares. Under a canonical link the curvature along a row falls at most
/// exponentially, so if no η has moved by more than t, D ≥ D₀ − 2·sᵀΔ + ΔᵀHΔ/(1 + t/2). Only a move
/// that this cannot rule out costs O(n).
#[derive(Debug)]
struct Expansion {
    score: Vector,
    information: Square,
    /// H·Δ, and its change in a move.
    product: Vector,
    product_change: Vector,
    /// D₀ − 2·sᵀΔ.
    linear: f64,
    /// ΔᵀHΔ.
    quadratic: f64,
    /// t, and what a step of 1 in each column adds to it; zero for least squares.
    eta_change: f64,
    extents: Vec<f64>,
}

impl<'c> Chain<'c> {
    /// A chain at the point last evaluated, with its expansion there.
    pub fn new(objective: &mut Objective<'c>, point: &Point) -> Self {
        let (candidates, map) = (objective.candidates, objective.map);
        let spans: Vec<_> = candidates.spans(&point.terms).map(|(_, span)| span).collect();
        let owners = (0..).zip(&spans).flat_map(|(t, span)| span.clone().map(move |_| t)).collect();
        let mut state = State {
            gamma: point.gamma.clone(),
            beta: point.beta.clone(),
            penalties: vec![0.0; spans.len()],
        };
        for (t, span) in spans.iter().enumerate() {
            state.update(candidates, map, t, span.clone());
        }
        Self {
            candidates,
            map,
            loss: objective.loss,
            geometry: objective.model.geometry(),
            columns: point.columns.clone(),
            spans,
            owners,
            trial: state.clone(),
            state,
            change: point.beta.clone(),
            penalty: point.penalty,
            value: point.value,
            expansion: Expansion::new(objective.likelihood.as_mut(), point),
        }
    }

    /// A chain at this γ.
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

    /// Takes the `moved` coordinates of `proposal`, unless that puts Q over `ceiling`. The
    /// likelihood must stand where the chain does, and moves with it.
    pub fn attempt(
        &mut self,
        likelihood: &mut dyn Likelihood,
        moved: Range<usize>,
        proposal: &[f64],
        ceiling: f64,
    ) -> bool {
        let terms = self.owners[moved.start]..self.owners[moved.end - 1] + 1;
        let span = self.spans[terms.start].start..self.spans[terms.end - 1].end;
        for i in span.clone() {
            self.trial.gamma[i] =
                if moved.contains(&i) { proposal[i] } else { self.state.gamma[i] };
        }
        let mut penalty = self.penalty;
        for t in terms.clone() {
            self.trial.update(self.candidates, self.map, t, self.spans[t].clone());
            penalty += self.trial.penalties[t] - self.state.penalties[t];
        }
        span.clone().for_each(|i| self.change[i] = self.trial.beta[i] - self.state.beta[i]);
        let Some(loss) = self.try_change(likelihood, span.clone(), ceiling - penalty) else {
            return false;
        };
        self.state.gamma[span.clone()].copy_from_slice(&self.trial.gamma[span.clone()]);
        self.state.beta[span.clone()].copy_from_slice(&self.trial.beta[span]);
        self.state.penalties[terms.clone()].copy_from_slice(&self.trial.penalties[terms]);
        (self.penalty, self.value) = (penalty, loss + penalty);
        true
    }

    /// Applies the change in β and returns −2·L, unless that would be over `ceiling`.
    fn try_change(
        &mut self,
        likelihood: &mut dyn Likelihood,
        span: Range<usize>,
        ceiling: f64,
    ) -> Option<f64> {
        let (expansion, change) = (&mut self.expansion, &self.change[span.clone()]);
        expansion.information.multiply_rows(span.clone(), change, &mut expansion.product_change);
        let (mut linear, mut quadratic, mut eta_change) =
            (expansion.linear, expansion.quadratic, expansion.eta_change);
        for (j, change) in span.clone().zip(change) {
            linear -= 2.0 * change * expansion.score[j];
            quadratic += change * (2.0 * expansion.product[j] + expansion.product_change[j]);
            eta_change += change.abs() * expansion.extents[j];
        }
        let least = linear + quadratic / (1.0 + eta_change / 2.0);
        let mut evaluate =
            || likelihood.try_change((&self.columns, &self.state.beta), span.clone(), change);
        let loss = match self.geometry {
            Geometry::Quadratic => {
                // The loss is concave in the deviance, so its slope at the far end gives a lower bound,
                // which spares most logarithms.
                let rise = least - (expansion.linear + expansion.quadratic);
                let floor = self.value - self.penalty + self.loss.precision(least) * rise;
                (rise <= 0.0 || floor <= ceiling).then(|| self.loss.value(least))
            }
            Geometry::Canonical => {
                (self.loss.value(least) <= ceiling).then(|| self.loss.value(evaluate()))
            }
            Geometry::General => Some(self.loss.value(evaluate())),
        };
        let loss = loss.filter(|&loss| loss <= ceiling)?;
        (expansion.linear, expansion.quadratic, expansion.eta_change) =
            (linear, quadratic, eta_change);
        add_scaled(&mut expansion.product, 1.0, &expansion.product_change);
        if self.geometry != Geometry::Quadratic {
            likelihood.accept_change();
        }
        Some(loss)
    }

    /// Whether the chain is so far from the centre of its expansion that the bound rules out little.
    pub fn is_stale(&self) -> bool {
        self.expansion.eta_change > STALE
    }
}

impl State {
    #[inline]
    fn update(
        &mut self,
        candidates: &Candidates,
        map: &Reparameterisation,
        t: usize,
        span: Range<usize>,
    ) {
        let (gamma, beta) = (&self.gamma[span.clone()], &mut self.beta[span]);
        self.penalties[t] = map.beta_and_penalty(&candidates.terms[t], gamma, beta);
    }
}

impl Expansion {
    fn new(likelihood: &mut dyn Likelihood, point: &Point) -> Self {
        let [mut score, product, product_change] = [point.columns.len(); 3].map(Vector::zeros);
        let mut information = Square::default();
        likelihood.score(&point.columns, &mut score);
        likelihood.information(&point.columns, &mut information);
        let extents = point.columns.iter().map(|&j| likelihood.eta_change(&[j], &[1.0])).collect();
        Self {
            score,
            information,
            product,
            product_change,
            linear: point.deviance,
            quadratic: 0.0,
            eta_change: 0.0,
            extents,
        }
    }
}
