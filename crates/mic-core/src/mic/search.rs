//! The `search` solver: a best-first walk over the local minima of Q.
//!
//! Each minimum offers its neighbours (a term added, dropped or swapped) with a predicted Q. The walk
//! polishes the most promising offer from anywhere so far, so it can climb out of a local trap, and
//! ends when offers stop improving on the best. It runs from the empty model, and again from what
//! backward elimination leaves of the full one, which finds terms that only work together.

use std::collections::HashSet;

use super::moves::Neighbourhood;
use super::objective::{Objective, Point};
use super::polish::{Polisher, ROUGH};
use crate::engine::{Likelihood, Newton, TIE, eliminate};

/// Offers that may be polished in a row without improving on the best.
const PATIENCE: usize = 16;

/// Beyond this many columns a fit of them all costs more than the whole walk.
const MAX_BACKWARD: usize = 200;

/// A model to try.
struct Offer {
    predicted: f64,
    terms: Vec<usize>,
    beta: Vec<f64>,
}

struct Walk<'a, 'c> {
    objective: &'a mut Objective<'c>,
    polisher: &'a mut Polisher,
    /// Every added column costs up to λ₀, so a way out of a trap starts within λ₀ of it.
    window: f64,
    attempts: Attempts,
}

/// The supports that have been polished from, and those whose neighbours have been offered.
#[derive(Default)]
struct Attempts {
    tried: HashSet<Vec<usize>>,
    expanded: HashSet<Vec<usize>>,
}

impl Attempts {
    /// A polish from a poor start can lose a term, so a support that was tried and not reached gets
    /// another chance when it promises to be the best.
    fn is_open(&self, terms: &[usize], predicted: f64, best: &Point) -> bool {
        !self.expanded.contains(terms)
            && (predicted < best.value - 1.0 || !self.tried.contains(terms))
    }
}

/// The lowest minimum found.
pub fn search(objective: &mut Objective<'_>, polisher: &mut Polisher) -> Point {
    let candidates = objective.candidates;
    let mut newton = Newton::new(Likelihood::new(&candidates.problem));
    let (beta, _) = newton.fit_afresh(&candidates.columns(0..candidates.fixed));
    let backward =
        (!candidates.wide && candidates.all_columns().len() <= MAX_BACKWARD).then(|| {
            let (beta, _) = newton.fit_afresh(&candidates.all_columns());
            eliminate(candidates, (beta, newton.inverse, newton.deviance), |size| {
                objective.shape.at(size).dent
            })
        });

    let mut walk = Walk {
        objective,
        polisher,
        window: candidates.penalty.max(4.0),
        attempts: Attempts::default(),
    };
    let mut best = walk.from((0..candidates.fixed).collect(), beta);
    if let Some((terms, beta)) =
        backward.filter(|(terms, _)| !walk.attempts.expanded.contains(terms))
    {
        let other = walk.from(terms, beta);
        if other.value < best.value - TIE {
            best = other;
        }
    }
    objective.evaluate(&mut best);
    best
}

impl Walk<'_, '_> {
    fn from(&mut self, terms: Vec<usize>, beta: Vec<f64>) -> Point {
        let mut best = Point { value: f64::INFINITY, ..Point::default() };
        let mut offers = vec![Offer { predicted: f64::NEG_INFINITY, terms, beta }];
        let mut patience = PATIENCE;
        while let Some(offer) =
            offers.pop().filter(|o| o.predicted < best.value + self.window && patience > 0)
        {
            if !self.attempts.is_open(&offer.terms, offer.predicted, &best) {
                continue;
            }
            self.attempts.tried.insert(offer.terms.clone());
            let mut point = self.objective.at_beta(offer.terms, offer.beta);
            self.polisher.polish(self.objective, &mut point, ROUGH);
            if point.value < best.value - TIE {
                (best, patience) = (point.clone(), PATIENCE);
            } else {
                patience -= 1;
            }
            if point.value < best.value + self.window
                && self.attempts.expanded.insert(point.terms.clone())
            {
                self.expand(&point, &best, patience, &mut offers);
            }
        }
        best
    }

    /// Adds a minimum's best untried neighbours to `offers`, which ends with the best.
    fn expand(&mut self, point: &Point, best: &Point, count: usize, offers: &mut Vec<Offer>) {
        let around = Neighbourhood::new(self.objective, point, &self.polisher.information);
        let moves = around.moves(self.objective, best.value + self.window);
        let moves = moves.iter().map(|chosen| (chosen, around.terms(chosen)));
        for (chosen, terms) in moves
            .filter(|(chosen, terms)| self.attempts.is_open(terms, chosen.predicted, best))
            .take(count)
        {
            let beta = around.beta(self.objective, chosen);
            let at = offers.partition_point(|offer| offer.predicted > chosen.predicted);
            offers.insert(at, Offer { predicted: chosen.predicted, terms, beta });
        }
    }
}
