//! The best move from a fitted subset.

use mic_engine::{Candidates, CheckedSample, Geometry, Likelihood, Loss, Warning};

use super::least_squares::LeastSquares;
use super::point::{Point, Position};
use super::refits::Refits;

/// A term that enters or leaves, with the −2·L and the change of price that follow.
#[derive(Debug, Clone, Copy)]
pub struct Move {
    pub term: usize,
    pub value: f64,
}

/// A [`Position`] among priced terms.
pub struct Walk<'a> {
    pub candidates: &'a Candidates,
    pub likelihood: &'a dyn Likelihood,
    pub loss: Loss,
    pub position: Box<dyn Position + 'a>,
}

impl<'a> Walk<'a> {
    /// At the fixed terms alone. Least squares is quicker with the `data` that the likelihood is of.
    pub fn new(
        data: Option<&'a CheckedSample>,
        likelihood: &'a dyn Likelihood,
        candidates: &'a Candidates,
    ) -> Self {
        let can_update = likelihood.geometry() == Geometry::Quadratic
            && candidates.terms.iter().all(|term| term.columns.len() == 1)
            && !candidates.warnings(&[]).contains(&Warning::IllConditioned);
        let mut position: Box<dyn Position> = match data {
            Some(data) if can_update => Box::new(LeastSquares::new(data, candidates)),
            _ => Box::new(Refits::new(likelihood, candidates)),
        };
        position.change(&[], &Vec::from_iter(0..candidates.fixed));
        Self { candidates, likelihood, loss: likelihood.loss(), position }
    }

    pub fn point(&self) -> &Point {
        self.position.point()
    }

    /// −2·L, up to a constant.
    pub fn value(&self) -> f64 {
        self.loss.value(self.point().deviance)
    }

    /// What the terms add to the criterion.
    pub fn price(&self) -> f64 {
        self.point().terms.iter().map(|&term| self.candidates.terms[term].price).sum()
    }

    /// The number of columns, besides the fixed ones.
    pub fn size(&self) -> usize {
        self.candidates.size(&self.point().terms)
    }

    pub fn move_to(&mut self, terms: &[usize]) {
        let outside = |of: &[usize], other: &[usize]| {
            Vec::from_iter(of.iter().copied().filter(|term| !other.contains(term)))
        };
        let inside = &self.point().terms;
        let (leaving, entering) = (outside(inside, terms), outside(terms, inside));
        if !leaving.is_empty() || !entering.is_empty() {
            self.position.change(&leaving, &entering);
        }
    }

    /// The best term to enter, of those with at most `room` columns.
    pub fn best_entry(&mut self, room: usize) -> Option<Move> {
        let entrants = self.candidates.entrants(&self.point().terms, room);
        let moves = entrants.into_iter().map(|term| (term, self.candidates.terms[term].price));
        least(self.loss, moves, |term, ceiling| self.position.with(term, ceiling))
    }

    /// The best term to leave.
    pub fn best_exit(&mut self) -> Option<Move> {
        let terms = self.point().terms.clone();
        let places = (0..terms.len()).filter(|&at| self.candidates.may_leave(&terms, terms[at]));
        let moves = places.map(|place| (place, -self.candidates.terms[terms[place]].price));
        let best = least(self.loss, moves, |place, ceiling| self.position.without(place, ceiling))?;
        Some(Move { term: terms[best.term], ..best })
    }
}

/// Of `moves`, each with its change of price, the first with the least criterion.
fn least(
    loss: Loss,
    moves: impl Iterator<Item = (usize, f64)>,
    mut deviance: impl FnMut(usize, f64) -> f64,
) -> Option<Move> {
    let mut best: Option<Move> = None;
    // Most terms have the same price, and so the same deviance to beat.
    let (mut ceiling, mut priced_at) = (f64::INFINITY, None);
    for (term, price) in moves {
        if let Some(best) = best.filter(|_| priced_at != Some(price)) {
            (ceiling, priced_at) = (loss.deviance_at(best.value - price), Some(price));
        }
        let deviance = deviance(term, ceiling);
        if deviance < ceiling {
            (best, priced_at) = (Some(Move { term, value: loss.value(deviance) + price }), None);
        }
    }
    best
}
