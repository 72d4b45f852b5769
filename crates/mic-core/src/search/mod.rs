//! The `search` solver: a best-first search over the local minima of Q.
//!
//! 1. Polish a start to its local minimum.
//! 2. Predict Q for each neighbour of that minimum (a term added, dropped or swapped) from a quadratic
//!    model, and queue those that come near the best Q so far. A hierarchy adds the moves of [`products`].
//! 3. Polish the queue's most promising neighbour, whichever minimum it came from, and go back to 2.
//!    That lets the search leave a minimum by way of a higher one.
//! 4. Stop when [`PATIENCE`] neighbours in a row have not improved on the best.
//!
//! It runs from the empty model, and again from what backward elimination leaves of the full one,
//! which finds terms that only work together. On an [irregular](Likelihood::is_irregular) likelihood the
//! prediction may say that the dent would shrink a good term away, or lead to the lower of a support's two maxima. So
//! it also runs from the best minimum that it finds with no dent, and polishes those that come near that one.

mod constrained;
mod moves;
mod outside;
mod products;
mod shortlist;

use std::collections::HashSet;

use mic_engine::{Candidates, Likelihood, Newton, TIE, eliminate};

use self::moves::Neighbourhood;
use self::outside::Outside;
use crate::dent::Dent;
use crate::objective::{Objective, Point};
use crate::polish::{Polisher, ROUGH};
use crate::reparameterisation::{Reparameterisation, ZERO};

/// Neighbours that may be polished in a row without improving on the best.
const PATIENCE: usize = 16;

/// The same, where any good model will do.
const HASTY: usize = 2;

/// Beyond this many columns a fit of them all costs more than the whole search.
pub const MAX_BACKWARD: usize = 200;

/// A model to try.
struct Neighbour {
    predicted: f64,
    terms: Vec<usize>,
    /// Where to start from. If it is empty, that is the ML fit of the terms.
    beta: Vec<f64>,
    /// The term that the model it came from lacks.
    entering: Option<usize>,
}

struct BestFirst<'a, 'c> {
    objective: &'a mut Objective<'c>,
    polisher: &'a mut Polisher,
    /// Every added column costs up to its price, so a way down from a minimum starts within that of it.
    /// It is twice that where a product may bring a part with it.
    window: f64,
    patience: usize,
    attempts: Attempts,
    outside: Outside,
    /// On an irregular likelihood, each minimum that has been expanded.
    minima: Vec<Point>,
}

/// The supports that have been polished from, and those whose neighbours have been queued.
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

/// The lowest minimum of a search and, on an irregular likelihood, those that come near it.
struct Found {
    best: Point,
    rivals: Vec<Point>,
}

/// The terms that MIC's search selects when its dent is the indicator itself, as indices into
/// `candidates`. It is a quick and usually right guess at the best subset of equation (1.1).
pub fn search_support(likelihood: &dyn Likelihood, candidates: &Candidates) -> Vec<usize> {
    search_with_indicator(likelihood, candidates, ZERO, PATIENCE).best.terms
}

/// The columns of a model that fits about as well as the best, from a search that gives up early.
pub(crate) fn first_selection(
    likelihood: &dyn Likelihood,
    candidates: &Candidates,
    zero: f64,
) -> Vec<usize> {
    search_with_indicator(likelihood, candidates, zero, HASTY).best.columns
}

/// What the search finds when the dent is the indicator of a coefficient over `zero` in size.
fn search_with_indicator(
    likelihood: &dyn Likelihood,
    candidates: &Candidates,
    zero: f64,
    patience: usize,
) -> Found {
    let map = Reparameterisation::new(Dent::Tanh, (20.0 / (zero * zero)).max(1e50), 1, zero);
    let mut objective = Objective::new(likelihood, candidates, &map);
    let mut polisher = Polisher::new(&objective);
    search_with(&mut objective, &mut polisher, patience, None)
}

/// The lowest minimum found.
pub fn search(objective: &mut Objective<'_>, polisher: &mut Polisher) -> Point {
    let (model, candidates, zero) = (objective.model, objective.candidates, objective.map.zero);
    let guess =
        model.is_irregular().then(|| search_with_indicator(model, candidates, zero, PATIENCE));
    search_with(objective, polisher, PATIENCE, guess).best
}

/// A `guess` is what another search found, to search from too.
fn search_with(
    objective: &mut Objective<'_>,
    polisher: &mut Polisher,
    patience: usize,
    guess: Option<Found>,
) -> Found {
    let candidates = objective.candidates;
    let mut newton = Newton::new(objective.model);
    let (beta, _) = newton.fit_afresh(&candidates.columns(0..candidates.fixed));
    let backward =
        (!candidates.wide && candidates.all_columns().len() <= MAX_BACKWARD).then(|| {
            let all = candidates.independent_terms();
            let (beta, _) = newton.fit_afresh(&candidates.columns(all.iter().copied()));
            eliminate(
                candidates,
                &all,
                objective.loss,
                (beta, newton.inverse, newton.deviance),
                |size| objective.map.interpolate(size).dent,
            )
        });

    let mut best_first = BestFirst {
        objective,
        polisher,
        window: candidates.penalty.max(4.0)
            * candidates.design_effect_range().1
            * if candidates.has_hierarchy() { 2.0 } else { 1.0 },
        patience,
        attempts: Attempts::default(),
        outside: Outside::default(),
        minima: Vec::new(),
    };
    let mut best = best_first.from((0..candidates.fixed).collect(), beta);
    let guessed = guess.as_ref().map(|Found { best, .. }| (best.terms.clone(), best.beta.clone()));
    for (terms, beta) in backward.into_iter().chain(guessed) {
        if best_first.attempts.expanded.contains(&terms) {
            continue;
        }
        let other = best_first.from(terms, beta);
        if other.value < best.value - TIE {
            best = other;
        }
    }
    for rival in guess.into_iter().flat_map(|guess| guess.rivals) {
        best = best_first.challenge(best, rival);
    }
    let BestFirst { minima: mut rivals, window, .. } = best_first;
    rivals.retain(|rival| rival.value < best.value + window);
    rivals.sort_by(|a, b| a.value.total_cmp(&b.value));
    rivals.truncate(PATIENCE);
    if let Some(terms) = candidates.earlier_equivalent(&best.terms) {
        let columns = candidates.columns(terms.iter().copied());
        let mut other =
            objective.at_beta(terms, Newton::new(objective.model).fit_afresh(&columns).0);
        polisher.polish(objective, &mut other, ROUGH);
        if other.value < best.value + ROUGH {
            best = other;
        }
    }
    objective.evaluate(&mut best);
    Found { best, rivals }
}

impl BestFirst<'_, '_> {
    fn from(&mut self, terms: Vec<usize>, beta: Vec<f64>) -> Point {
        let mut best = Point { value: f64::INFINITY, ..Point::default() };
        let mut queue =
            vec![Neighbour { predicted: f64::NEG_INFINITY, terms, beta, entering: None }];
        let mut patience = self.patience;
        while let Some(next) =
            queue.pop().filter(|o| o.predicted < best.value + self.window && patience > 0)
        {
            mic_engine::interrupt::check();
            if !self.attempts.is_open(&next.terms, next.predicted, &best) {
                continue;
            }
            self.attempts.tried.insert(next.terms.clone());
            let (candidates, upcoming) =
                (self.objective.candidates, queue.iter().rev().take(PATIENCE));
            let terms = upcoming.filter_map(|later| later.entering.map(|t| &candidates.terms[t]));
            self.objective
                .likelihood
                .anticipate(&mut terms.flat_map(|term| &term.columns).copied());
            let mut beta = next.beta;
            if beta.is_empty() && !next.terms.is_empty() {
                let columns = candidates.columns(next.terms.iter().copied());
                beta = Newton::new(self.objective.model).fit_afresh(&columns).0;
            }
            let mut point = self.objective.at_beta(next.terms, beta);
            self.polisher.polish(self.objective, &mut point, ROUGH);
            // The polish may have dropped a term that another needs.
            if point.value < best.value - TIE && candidates.allows_if_independent(&point.terms) {
                (best, patience) = (point.clone(), self.patience);
            } else {
                patience -= 1;
            }
            if point.value < best.value + self.window
                && self.attempts.expanded.insert(point.terms.clone())
            {
                // A hasty search will try fewer, but they all tell the likelihood what to anticipate.
                self.expand(&point, &best, patience + PATIENCE - self.patience, &mut queue);
                if self.objective.model.is_irregular() {
                    self.minima.push(point);
                }
            }
        }
        best
    }

    /// Polishes a `rival` from its own β, whether or not its support has been tried, and searches on if it beats the `best`.
    fn challenge(&mut self, best: Point, rival: Point) -> Point {
        let mut point = self.objective.at_beta(rival.terms, rival.beta);
        self.polisher.polish(self.objective, &mut point, ROUGH);
        if point.value >= best.value - ROUGH {
            return best;
        }
        self.attempts.expanded.remove(&point.terms);
        let other = self.from(point.terms, point.beta);
        if other.value < best.value - TIE { other } else { best }
    }

    /// Adds a minimum's best untried neighbours to `queue`, which ends with the best.
    fn expand(&mut self, point: &Point, best: &Point, count: usize, queue: &mut Vec<Neighbour>) {
        let around = Neighbourhood::new(
            self.objective,
            (point, &self.polisher.information),
            &mut self.outside,
        );
        let candidates = self.objective.candidates;
        let compound = products::moves(self.objective, (point, &around.inverse), around.outside);
        let is_worth_trying = |(predicted, terms): &(f64, Vec<usize>)| {
            self.attempts.is_open(terms, *predicted, best) && candidates.allows(terms)
        };
        for (predicted, terms) in compound.into_iter().filter(is_worth_trying).take(count) {
            let at = queue.partition_point(|next| next.predicted > predicted);
            queue.insert(at, Neighbour { predicted, terms, beta: Vec::new(), entering: None });
        }
        let moves = around.moves(self.objective, best.value + self.window);
        let moves = moves.iter().map(|chosen| (chosen, around.terms(chosen)));
        // Near a boundary, the order of the moves is not known until each has been predicted again.
        let count = if self.objective.likelihood.boundary().is_some() { usize::MAX } else { count };
        for (chosen, terms) in moves
            .filter(|(chosen, terms)| self.attempts.is_open(terms, chosen.predicted, best))
            .filter(|(_, terms)| candidates.allows(terms))
            .take(count)
        {
            let (predicted, beta) = constrained::predict(self.objective, point, &terms)
                .unwrap_or_else(|| (chosen.predicted, around.beta(self.objective, chosen)));
            let at = queue.partition_point(|next| next.predicted > predicted);
            let entering = around.entering(chosen);
            queue.insert(at, Neighbour { predicted, terms, beta, entering });
        }
    }
}
