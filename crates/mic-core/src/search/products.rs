//! The moves that a hierarchy calls for, which change several terms at once.
//!
//! A product may be worth having though its parts are not, so that no path of single steps leads to it, or away
//! from it. Here a term enters with the parts that it lacks, or leaves with the products that need it. Backward
//! elimination then takes out whatever has lost its use. All of that is done on the quadratic model, in the notation
//! of [`moves`](super::moves).

use mic_engine::math::Square;
use mic_engine::math::vector::inner;
use mic_engine::{QuadraticFit, eliminate_at};

use super::outside::Outside;
use crate::objective::{Objective, Point};

/// The supports that such moves lead to from the `point` last evaluated, each with its predicted Q, best first.
/// The point has this `inverse` information, and is the one that `outside` describes.
pub fn moves(
    objective: &mut Objective<'_>,
    (point, inverse): (&Point, &Square),
    outside: &Outside,
) -> Vec<(f64, Vec<usize>)> {
    let (candidates, loss) = (objective.candidates, objective.loss);
    if !candidates.has_hierarchy() {
        return Vec::new();
    }
    let price = |terms: &[usize]| terms.iter().map(|&t| candidates.terms[t].price).sum::<f64>();
    // The terms that stay are taken to pay as much of their prices as they do now.
    let discount = price(&point.terms) - point.penalty;
    let mut moves = Vec::new();
    let mut offer = |fit: QuadraticFit, forced: &[usize], forced_price: f64| {
        let price_of = |term: usize, _| {
            if forced.contains(&term) { forced_price } else { candidates.terms[term].price }
        };
        let (mut terms, _, deviance) = eliminate_at(candidates, loss, fit, price_of);
        terms.sort_unstable();
        // The quadratic model may promise more than all of the deviance.
        let predicted = loss.value(deviance.max(0.0)) + price(&terms) - discount;
        moves.extend((!predicted.is_nan()).then_some((predicted, terms)));
    };
    let here = QuadraticFit {
        terms: point.terms.clone(),
        beta: point.beta.clone(),
        inverse: inverse.clone(),
        deviance: point.deviance,
    };
    for term in candidates.fixed..candidates.terms.len() {
        if point.terms.contains(&term) {
            offer(here.clone(), &candidates.with_products(&point.terms, term), f64::INFINITY);
            continue;
        }
        let mut entering = candidates.with_parts(&[term]);
        entering.retain(|term| !point.terms.contains(term));
        offer(enlarged(objective, &here, outside, &entering), &[term], f64::NEG_INFINITY);
    }
    moves.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
    moves.dedup_by(|a, b| a.1 == b.1);
    moves
}

/// The `fit` with the `entering` terms after its own.
fn enlarged(
    objective: &mut Objective<'_>,
    fit: &QuadraticFit,
    outside: &Outside,
    entering: &[usize],
) -> QuadraticFit {
    let columns = objective.candidates.columns(entering.iter().copied());
    let places_of = |&term: &usize| outside.term_at(outside.terms.partition_point(|&t| t < term)).0;
    let places = Vec::from_iter(entering.iter().flat_map(places_of));
    let at_places = |values: &[f64]| Vec::from_iter(places.iter().map(|&place| values[place]));
    let (k, m) = (fit.beta.len(), places.len());
    let slopes = Vec::from_iter((0..k).map(|a| at_places(outside.slopes.column(a))));

    // This is H, then h, and then its inverse.
    let mut block = Square::default();
    objective.likelihood.information(&columns, &mut block);
    for (a, slopes) in slopes.iter().enumerate() {
        block.add_outer(-1.0, &at_places(outside.cross.column(a)), slopes);
    }
    block.invert();
    let solve = |v: &[f64]| Vec::from_iter((0..m).map(|i| inner(&block.row(i)[..m], v)));
    let score = at_places(&outside.score);
    let step = solve(&score);

    let mut larger = fit.clone();
    larger.terms.extend(entering);
    larger.deviance -= inner(&step, &score);
    larger.beta.extend(&step);
    larger.inverse.grow(k + m);
    for a in 0..k {
        larger.beta[a] -= inner(&slopes[a], &step);
        let weighted = solve(&slopes[a]);
        (0..k).for_each(|b| larger.inverse[(a, b)] += inner(&weighted, &slopes[b]));
        for (i, &entry) in weighted.iter().enumerate() {
            (larger.inverse[(a, k + i)], larger.inverse[(k + i, a)]) = (-entry, -entry);
        }
    }
    for i in 0..m {
        larger.inverse.row_mut(k + i)[k..k + m].copy_from_slice(&block.row(i)[..m]);
    }
    larger
}
