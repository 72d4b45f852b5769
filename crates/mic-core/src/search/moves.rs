//! Predicts Q after adding, dropping or swapping a term, without fitting anything.
//!
//! At a local minimum the deviance is taken as quadratic and the penalty of the terms that stay as
//! linear. With V the inverse information of the model, and U = V·H[model, outside]:
//!
//! - an outside term has score s and adjusted information h = H − HᵀU; it gains sᵀh⁻¹s by entering;
//! - a term J costs β_Jᵀ·W·β_J by leaving, where W = V_JJ⁻¹; s then gains U_Jᵀ·W·β_J, and h gains
//!   U_Jᵀ·W·U_J.

use std::cell::Cell;
use std::ops::Range;

use mic_engine::math::lanes::{Isa, LANES, blocks, vectorise};
use mic_engine::math::vector::{inner, norm};
use mic_engine::math::{Square, Vector};

use super::outside::Outside;
use super::shortlist::{Offer, Shortlist};
use crate::objective::{Objective, Point};

/// A column can enter if the model leaves over this share of its information.
const DISTINCT: f64 = 1e-13;

/// A step that enters a term moves no η by more than this; an exponential mean would overshoot.
const MAX_ETA_CHANGE: f64 = 4.0;

/// A change of support, with the Q predicted for it.
#[derive(Debug, Clone)]
pub struct Move {
    pub predicted: f64,
    /// An index into the neighbourhood's removals.
    removal: usize,
    /// The entering term's place among the outside ones, and the share of its ML size that it keeps.
    entry: Option<(usize, f64)>,
}

/// A term's leaving the model, or nothing leaving it.
#[derive(Debug, Default)]
struct Removal {
    term: Option<usize>,
    span: Range<usize>,
    /// W.
    weight: Square,
    /// W·β_J: the Lagrange multipliers of the constraint β_J = 0.
    multipliers: Vec<f64>,
    deviance: f64,
    penalty: f64,
}

/// The quadratic model around a local minimum.
#[derive(Debug)]
pub struct Neighbourhood<'a> {
    point: &'a Point,
    /// V.
    pub inverse: Square,
    pub outside: &'a Outside,
    removals: Vec<Removal>,
}

impl<'a> Neighbourhood<'a> {
    /// Around the point just polished, which has this information.
    pub fn new(
        objective: &mut Objective<'_>,
        (point, information): (&'a Point, &Square),
        outside: &'a mut Outside,
    ) -> Self {
        let mut inverse = information.clone();
        inverse.invert();
        outside.describe(objective, point, &inverse);
        let removals = removals(objective, point, &inverse);
        Self { point, inverse, outside, removals }
    }

    /// The moves that are predicted to end under `ceiling`, best first. Where there are very many terms,
    /// only those of a [`Shortlist`] enter.
    pub fn moves(&self, objective: &Objective<'_>, ceiling: f64) -> Vec<Move> {
        let (loss, map) = (objective.loss, objective.map);
        let predict = |removal: usize, deviance: f64, price: f64, entry| {
            let predicted = loss.value(deviance) + self.removals[removal].penalty + price;
            Move { predicted, removal, entry }
        };
        let mut shortlist = Shortlist::among(self.outside.terms.len());
        let free = &objective.candidates.terms[objective.candidates.fixed..];
        let cheapest = free.iter().map(|term| term.price).reduce(|a, b| if b < a { b } else { a });
        for index in 0..self.removals.len() {
            self.offer(objective, index, (ceiling, cheapest.unwrap_or(0.0)), &mut shortlist);
        }
        let entries = shortlist.finish().filter_map(|Offer { removal, place, gain, size }| {
            let term = self.outside.terms[place];
            let price = objective.candidates.terms[term].price;
            let before = self.removals[removal].deviance;
            if !map.scope.has_dent(objective.candidates, &[], term) {
                return Some(predict(removal, before - gain, price, Some((place, 1.0))));
            }
            let curvature = 2.0 * loss.precision(before - gain) * gain / (size * size);
            let shrunken = map.shrunken_size(size, price / curvature)?;
            let share = shrunken / size;
            let deviance = before - gain * share * (2.0 - share);
            let price = price * map.interpolate(shrunken).dent;
            Some(predict(removal, deviance, price, Some((place, share))))
        });
        let drops =
            (1..self.removals.len()).map(|r| predict(r, self.removals[r].deviance, 0.0, None));
        let mut moves: Vec<_> = drops.chain(entries).filter(|m| m.predicted < ceiling).collect();
        let order = |chosen: &Move| (chosen.removal, chosen.entry.map(|(place, _)| place));
        moves.sort_unstable_by(|a, b| {
            a.predicted.total_cmp(&b.predicted).then(order(a).cmp(&order(b)))
        });
        moves
    }

    /// Offers each term that could end under `ceiling` by entering after a removal. None costs less than
    /// the `cheapest`.
    fn offer(
        &self,
        objective: &Objective<'_>,
        index: usize,
        (ceiling, cheapest): (f64, f64),
        shortlist: &mut Shortlist,
    ) {
        let (removal, outside) = (&self.removals[index], self.outside);
        let (loss, candidates) = (objective.loss, objective.candidates);
        let room =
            candidates.max_columns.saturating_sub(self.point.columns.len() - removal.span.len());
        let gain_needed = |cut: f64| {
            let highest = loss.deviance_at(ceiling.min(cut - cheapest) - removal.penalty);
            (removal.deviance - highest).max(0.0)
        };
        let needed = Cell::new(gain_needed(shortlist.cut));
        let mut offer = |place: usize, gain: f64, size: f64| {
            let value = || {
                let price = candidates.terms[outside.terms[place]].price;
                loss.value(removal.deviance - gain) + removal.penalty + price
            };
            let is_allowed = || {
                // Where no term leaves, the entering one is swapped for itself.
                let term = outside.terms[place];
                candidates.may_swap(&self.point.terms, removal.term.unwrap_or(term), term)
            };
            if gain > needed.get()
                && is_allowed()
                && shortlist.push(Offer { removal: index, place, gain, size }, value)
            {
                needed.set(gain_needed(shortlist.cut));
            }
        };
        for (span, _) in outside.groups.iter().filter(|(span, _)| span.len() <= room) {
            let (step, score) = self.entering_step(removal, span.start);
            offer(span.start, inner(&step, &score), norm(&step));
        }
        if room == 0 {
            return;
        }
        self.scan(removal, &needed, &mut |place, s, h| {
            let is_single = || candidates.terms[outside.terms[place]].columns.len() == 1;
            if h > DISTINCT * outside.unadjusted[place] && is_single() {
                offer(place, s * s / h, s.abs() / h);
            }
        });
    }

    /// Gives `each` the place, s and h after a removal of the columns that would gain more than is `needed`.
    fn scan(&self, removal: &Removal, needed: &Cell<f64>, each: &mut dyn FnMut(usize, f64, f64)) {
        let Outside { slopes, score, adjusted, terms, .. } = self.outside;
        let leaving: Vec<_> = removal.span.clone().map(|a| blocks(slopes.column(a))).collect();
        vectorise!(|isa| {
            for (b, (s, h)) in blocks(score).iter().zip(blocks(adjusted)).enumerate() {
                let (mut s, mut h) = (isa.load(s), isa.load(h));
                if let [u] = leaving[..] {
                    let u = isa.load(&u[b]);
                    (s, h) = (s + u * removal.multipliers[0], h + u * removal.weight[(0, 0)] * u);
                } else {
                    for (i, u) in leaving.iter().enumerate() {
                        s = s + isa.load(&u[b]) * removal.multipliers[i];
                        for (j, v) in leaving.iter().enumerate() {
                            h = h + isa.load(&u[b]) * removal.weight[(i, j)] * isa.load(&v[b]);
                        }
                    }
                }
                let passes = (h * needed.get()).less(s * s).and(isa.splat(1.0));
                if passes.total() > 0.0 {
                    let lanes = passes.store().into_iter().zip(s.store()).zip(h.store());
                    for (place, ((passes, s), h)) in (b * LANES..terms.len()).zip(lanes) {
                        if passes > 0.0 {
                            each(place, s, h);
                        }
                    }
                }
            }
        });
    }

    /// The term that a move brings in.
    pub fn entering(&self, chosen: &Move) -> Option<usize> {
        chosen.entry.map(|(place, _)| self.outside.terms[place])
    }

    /// The terms after a move.
    pub fn terms(&self, chosen: &Move) -> Vec<usize> {
        let leaving = self.removals[chosen.removal].term;
        let mut terms: Vec<_> =
            self.point.terms.iter().copied().filter(|&t| Some(t) != leaving).collect();
        if let Some(term) = self.entering(chosen) {
            terms.insert(terms.partition_point(|&t| t < term), term);
        }
        terms
    }

    /// The β predicted for [`Self::terms`].
    pub fn beta(&self, objective: &mut Objective<'_>, chosen: &Move) -> Vec<f64> {
        let (point, removal, candidates) =
            (self.point, &self.removals[chosen.removal], objective.candidates);
        let k = point.columns.len();
        let (mut step, mut entering) = (vec![0.0; k], None);
        if let Some((place, share)) = chosen.entry {
            let (term, (span, _)) = (self.outside.terms[place], self.outside.term_at(place));
            step.extend(self.entering_step(removal, place).0.iter().map(|size| share * size));
            (0..k).for_each(|a| {
                step[a] = -inner(&self.outside.slopes.column(a)[span.clone()], &step[k..])
            });
            if removal.term.is_none()
                && point.value - chosen.predicted > MAX_ETA_CHANGE * MAX_ETA_CHANGE
            {
                let columns = [&point.columns[..], &candidates.terms[term].columns].concat();
                let length =
                    (MAX_ETA_CHANGE / objective.likelihood.eta_change(&columns, &step)).min(1.0);
                step.iter_mut().for_each(|step| *step *= length);
            }
            entering = Some(term);
        }
        let mut beta: Vec<_> =
            point.beta.iter().zip(&step).map(|(beta, step)| beta + step).collect();
        let leaving = beta[removal.span.clone()].to_vec();
        for (i, a) in removal.span.clone().enumerate() {
            let multiplier = inner(removal.weight.row(i), &leaving);
            beta.iter_mut().zip(self.inverse.row(a)).for_each(|(beta, v)| *beta -= multiplier * v);
        }
        beta.drain(removal.span.clone());
        if let Some(term) = entering {
            let before = point.terms.iter().filter(|&&t| t < term && Some(t) != removal.term);
            let at: usize = before.map(|&t| candidates.terms[t].columns.len()).sum();
            beta.splice(at..at, step[k..].iter().copied());
        }
        beta
    }

    /// h⁻¹·s and s of an outside term, after a removal.
    fn entering_step(&self, removal: &Removal, place: usize) -> (Vec<f64>, Vec<f64>) {
        let (span, block) = self.outside.term_at(place);
        let slopes = |i: usize| &self.outside.slopes.column(removal.span.start + i)[span.clone()];
        let mut score = self.outside.score[span.clone()].to_vec();
        for (i, multiplier) in removal.multipliers.iter().enumerate() {
            score.iter_mut().zip(slopes(i)).for_each(|(s, u)| *s += multiplier * u);
        }
        let leaving = 0..removal.span.len();
        let pairs = leaving.clone().flat_map(|i| leaving.clone().map(move |j| (i, j)));
        let Some(mut block) = block.cloned() else {
            let adjusted = pairs.fold(self.outside.adjusted[place], |h, (i, j)| {
                h + removal.weight[(i, j)] * slopes(i)[0] * slopes(j)[0]
            });
            return (vec![score[0] / adjusted], score);
        };
        pairs.for_each(|(i, j)| block.add_outer(removal.weight[(i, j)], slopes(i), slopes(j)));
        block.invert();
        let mut step = Vector::zeros(span.len());
        block.multiply(&score, &mut step);
        (step[..span.len()].to_vec(), score)
    }
}

/// No removal, and then that of each penalised term.
fn removals(objective: &Objective<'_>, point: &Point, inverse: &Square) -> Vec<Removal> {
    let mut removals =
        vec![Removal { deviance: point.deviance, penalty: point.penalty, ..Removal::default() }];
    let precision = objective.loss.precision(point.deviance);
    let terms = point.terms.iter().zip(objective.candidates.spans(&point.terms));
    for ((&t, (term, span)), derivatives) in
        terms.zip(&objective.term_derivatives).skip(objective.candidates.fixed)
    {
        let (mut weight, beta) = (Square::default(), &point.beta[span.clone()]);
        weight.select(inverse, &Vec::from_iter(span.clone()));
        weight.invert();
        let multipliers: Vec<_> = (0..span.len()).map(|i| inner(weight.row(i), beta)).collect();
        // The linear model credits the penalty with its slope times β; it really falls by price·w.
        let credited = -inner(&objective.loss_gradient[span.clone()], beta) / precision;
        let deviance = point.deviance + inner(&multipliers, beta) + credited;
        let penalty = point.penalty - term.price * derivatives.dent.value;
        removals.push(Removal { term: Some(t), span, weight, multipliers, deviance, penalty });
    }
    removals
}
