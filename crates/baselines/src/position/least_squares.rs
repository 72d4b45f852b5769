//! Least squares on terms of one column, by updating.
//!
//! With A the columns in the model, it keeps H = (XₐᵀWXₐ)⁻¹ and the regression T = H·XₐᵀWX of every column
//! on them. Column j then has the unexplained sum of squares dⱼ and the score sⱼ = xⱼᵀW·r. It would lower
//! the RSS by sⱼ²/dⱼ, and the loss of column a would raise it by βₐ²/Hₐₐ. A move costs O(n·p).

use mic_engine::math::Vector;
use mic_engine::math::vector::{add_scaled, inner, weighted_squares};
use mic_engine::{Candidates, CheckedSample};

use super::point::{Point, Position};

/// A column with less than this share of its squares unexplained has nothing to add but rounding error.
const EXPLAINED: f64 = 1e-12;

/// Updated scores are computed anew once the RSS is under this share of the largest that they have seen.
const STALE: f64 = 1e-6;

pub struct LeastSquares<'a> {
    data: &'a CheckedSample,
    candidates: &'a Candidates,
    /// The column of each term.
    columns: Vec<usize>,
    point: Point,
    /// H, by place in the point.
    inverse: Vec<Vec<f64>>,
    /// T, by place and then by term.
    regressions: Vec<Vector>,
    /// d, by term.
    unexplained: Vector,
    /// The d under which a term cannot enter.
    floors: Vec<f64>,
    /// s, by term.
    scores: Vector,
    /// The largest RSS since the scores were computed.
    scored_at: f64,
}

impl<'a> LeastSquares<'a> {
    pub fn new(data: &'a CheckedSample, candidates: &'a Candidates) -> Self {
        let columns = candidates.all_columns();
        let mut unexplained = Vector::zeros(columns.len());
        data.x.squares(&columns, &data.response.weights, &mut unexplained);
        Self {
            data,
            candidates,
            point: Point::default(),
            inverse: Vec::new(),
            regressions: Vec::new(),
            floors: unexplained.iter().map(|squares| EXPLAINED * squares).collect(),
            unexplained,
            scores: Vector::zeros(columns.len()),
            scored_at: f64::INFINITY,
            columns,
        }
    }

    /// XᵀW·v on some columns.
    fn project(&self, columns: &[usize], v: &[f64]) -> Vector {
        let weights = self.data.response.weights.iter();
        let weighted = Vector::collect(v.iter().zip(weights).map(|(v, weight)| v * weight));
        let mut out = Vector::zeros(columns.len());
        self.data.x.project(columns, &weighted, &mut out);
        out
    }

    /// The residuals of `target` on the model's columns. Its `coefficients` are corrected from those
    /// residuals, so that the rounding errors of the updates do not add up.
    fn residuals(&self, target: &[f64], coefficients: &mut [f64]) -> Vector {
        let columns = Vec::from_iter(self.point.terms.iter().map(|&term| self.columns[term]));
        let mut residuals = Vector::collect(target.iter().copied());
        let mut change = Vec::from_iter(coefficients.iter().map(|coefficient| -coefficient));
        self.data.x.accumulate(&columns, &change, &mut residuals);
        let scores = self.project(&columns, &residuals);
        for ((change, coefficient), row) in change.iter_mut().zip(coefficients).zip(&self.inverse) {
            *change = -inner(row, &scores[..row.len()]);
            *coefficient -= *change;
        }
        self.data.x.accumulate(&columns, &change, &mut residuals);
        residuals
    }

    fn enter(&mut self, term: usize) {
        let mut on_others = Vec::from_iter(self.regressions.iter().map(|row| row[term]));
        let rest = self.residuals(self.data.x.column(self.columns[term]), &mut on_others);
        let squares = weighted_squares(&rest, &self.data.response.weights);
        let reciprocal = if squares > f64::MIN_POSITIVE { 1.0 / squares } else { 0.0 };
        let (mut row, beta) = (self.project(&self.columns, &rest), self.scores[term] * reciprocal);
        add_scaled(&mut self.scores, -beta, &row);
        for (entry, unexplained) in row.iter_mut().zip(self.unexplained.iter_mut()) {
            let product = *entry;
            *entry *= reciprocal;
            *unexplained -= product * *entry;
        }
        for (place, &share) in on_others.iter().enumerate() {
            add_scaled(&mut self.regressions[place], -share, &row);
            self.point.beta[place] -= share * beta;
            let (inverse, factor) = (&mut self.inverse[place], share * reciprocal);
            inverse.iter_mut().zip(&on_others).for_each(|(entry, other)| *entry += factor * other);
            inverse.push(-factor);
        }
        let last = on_others.iter().map(|share| -share * reciprocal).chain([reciprocal]);
        self.inverse.push(last.collect());
        self.regressions.push(row);
        self.point.terms.push(term);
        self.point.beta.push(beta);
    }

    fn leave(&mut self, place: usize) {
        let reciprocal = self.unexplained_by_others(place);
        let (row, mut shares) = (self.regressions.remove(place), self.inverse.remove(place));
        let beta = self.point.beta.remove(place);
        self.point.terms.remove(place);
        shares.remove(place);
        add_scaled(&mut self.scores, beta * reciprocal, &row);
        for (entry, unexplained) in row.iter().zip(self.unexplained.iter_mut()) {
            *unexplained += entry * entry * reciprocal;
        }
        for (other, share) in shares.iter().enumerate() {
            let (inverse, factor) = (&mut self.inverse[other], share * reciprocal);
            inverse.remove(place);
            inverse.iter_mut().zip(&shares).for_each(|(entry, share)| *entry -= factor * share);
            add_scaled(&mut self.regressions[other], -factor, &row);
            self.point.beta[other] -= factor * beta;
        }
    }

    /// 1/Hₐₐ.
    fn unexplained_by_others(&self, place: usize) -> f64 {
        let diagonal = self.inverse[place][place];
        if diagonal > 0.0 { 1.0 / diagonal } else { 0.0 }
    }
}

impl Position for LeastSquares<'_> {
    fn point(&self) -> &Point {
        &self.point
    }

    fn with(&mut self, term: usize, _: f64) -> f64 {
        let (score, unexplained) = (self.scores[term], self.unexplained[term]);
        if unexplained > self.floors[term] {
            (self.point.deviance - score * (score / unexplained)).max(0.0)
        } else {
            f64::INFINITY
        }
    }

    fn without(&mut self, place: usize, _: f64) -> f64 {
        let beta = self.point.beta[place];
        self.point.deviance + beta * (beta * self.unexplained_by_others(place))
    }

    fn swap(&mut self, mut ceiling: f64, _: usize) -> Option<(usize, usize)> {
        let mut best = None;
        for place in self.candidates.fixed..self.point.terms.len() {
            let (without, reciprocal) =
                (self.without(place, ceiling), self.unexplained_by_others(place));
            let (pull, mut needed) = (self.point.beta[place] * reciprocal, without - ceiling);
            let terms = self.regressions[place].iter().zip(&*self.scores).zip(&*self.unexplained);
            for (term, ((share, score), unexplained)) in terms.enumerate() {
                let (score, unexplained) =
                    (score + share * pull, unexplained + share * share * reciprocal);
                if score * score > needed * unexplained
                    && unexplained > self.floors[term]
                    && !self.point.terms.contains(&term)
                    && self.candidates.may_swap(&self.point.terms, self.point.terms[place], term)
                {
                    needed = score * score / unexplained;
                    (ceiling, best) = (without - needed, Some((self.point.terms[place], term)));
                }
            }
        }
        best
    }

    fn change(&mut self, leaving: &[usize], entering: &[usize]) {
        mic_engine::interrupt::check();
        for place in (0..self.point.terms.len()).rev() {
            if leaving.contains(&self.point.terms[place]) {
                self.leave(place);
            }
        }
        entering.iter().for_each(|&term| self.enter(term));
        let mut beta = std::mem::take(&mut self.point.beta);
        let residuals = self.residuals(&self.data.response.y, &mut beta);
        let deviance = weighted_squares(&residuals, &self.data.response.weights);
        (self.point.beta, self.point.deviance) = (beta, deviance);
        self.scored_at = self.scored_at.max(deviance);
        if deviance < STALE * self.scored_at {
            (self.scores, self.scored_at) = (self.project(&self.columns, &residuals), deviance);
        }
    }

    fn has_stalled(&self) -> bool {
        false
    }
}
