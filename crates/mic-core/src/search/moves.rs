//! Predicts Q after adding, dropping or swapping a term, without fitting anything.
//!
//! At a local minimum the deviance is taken as quadratic and the penalty of the terms that stay as
//! linear. With V the inverse information of the model, and U = V·H[model, outside]:
//!
//! - an outside term has score s and adjusted information h = H − HᵀU; it gains sᵀh⁻¹s by entering;
//! - a term J costs β_Jᵀ·W·β_J by leaving, where W = V_JJ⁻¹; s then gains U_Jᵀ·W·β_J, and h gains
//!   U_Jᵀ·W·U_J.

use std::ops::Range;

use mic_engine::math::vector::{inner, norm};
use mic_engine::math::{Matrix, Square, Vector};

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
    inverse: Square,
    /// The outside terms, with the positions of their columns and, for a group, its h.
    outside: Vec<(usize, Range<usize>, Option<Square>)>,
    /// Uᵀ.
    slopes: Matrix,
    score: Vec<f64>,
    /// The diagonals of h and of H.
    adjusted: Vec<f64>,
    unadjusted: Vec<f64>,
    removals: Vec<Removal>,
}

impl<'a> Neighbourhood<'a> {
    /// Around the point just polished, which has this information.
    pub fn new(objective: &mut Objective<'_>, point: &'a Point, information: &Square) -> Self {
        let candidates = objective.candidates;
        let mut inverse = information.clone();
        inverse.invert();
        let terms: Vec<_> =
            (0..candidates.terms.len()).filter(|t| point.terms.binary_search(t).is_err()).collect();
        let columns = candidates.columns(terms.iter().copied());
        let (k, q) = (point.columns.len(), columns.len());

        let (mut cross, mut slopes) = (Matrix::zeros(q, k), Matrix::zeros(q, k));
        let (mut score, mut unadjusted) = (vec![0.0; q], vec![0.0; q]);
        objective.likelihood.cross_information(&point.columns, &columns, cross.parts_mut());
        objective.likelihood.score(&columns, &mut score);
        objective.likelihood.diagonal(&columns, &mut unadjusted);
        let (mut adjusted, model) = (unadjusted.clone(), Vec::from_iter(0..k));
        for a in 0..k {
            cross.accumulate(&model, inverse.row(a), slopes.column_mut(a));
            let products = cross.column(a).iter().zip(slopes.column(a));
            adjusted.iter_mut().zip(products).for_each(|(h, (cross, slope))| *h -= cross * slope);
        }
        let mut outside = Vec::with_capacity(terms.len());
        for (&t, (term, span)) in terms.iter().zip(candidates.spans(&terms)) {
            let block = (span.len() > 1).then(|| {
                let mut block = Square::default();
                objective.likelihood.information(&term.columns, &mut block);
                (0..k).for_each(|a| {
                    block.add_outer(
                        -1.0,
                        &cross.column(a)[span.clone()],
                        &slopes.column(a)[span.clone()],
                    );
                });
                block
            });
            outside.push((t, span, block));
        }
        let removals = removals(objective, point, &inverse);
        Self { point, inverse, outside, slopes, score, adjusted, unadjusted, removals }
    }

    /// Every move that is predicted to end under `ceiling`, best first.
    pub fn moves(&self, objective: &Objective<'_>, ceiling: f64) -> Vec<Move> {
        let (candidates, map) = (objective.candidates, objective.map);
        let loss = objective.loss;
        let (mut moves, mut score, mut adjusted) = (Vec::new(), Vec::new(), Vec::new());
        for (index, removal) in self.removals.iter().enumerate() {
            let highest = loss.deviance_at(ceiling - removal.penalty);
            let room = candidates
                .max_columns
                .saturating_sub(self.point.columns.len() - removal.span.len());
            let mut consider = |deviance: f64, price: f64, entry| {
                let predicted = loss.value(deviance) + removal.penalty + price;
                if predicted < ceiling {
                    moves.push(Move { predicted, removal: index, entry });
                }
            };
            if removal.term.is_some() {
                consider(removal.deviance, 0.0, None);
            }
            self.after(removal, 0..self.score.len(), &mut score, &mut adjusted);
            for (place, (term, span, block)) in self.outside.iter().enumerate() {
                let (s, h) = (score[span.start], adjusted[span.start]);
                let (gain, size) = match block {
                    None if h > DISTINCT * self.unadjusted[span.start] => (s * s / h, s.abs() / h),
                    None => continue,
                    Some(_) => {
                        let step = self.entering_step(removal, place);
                        (inner(&step, &score[span.clone()]), norm(&step))
                    }
                };
                if span.len() > room || gain <= 0.0 || removal.deviance - gain >= highest {
                    continue;
                }
                let price = candidates.terms[*term].price;
                let curvature =
                    2.0 * loss.precision(removal.deviance - gain) * gain / (size * size);
                if let Some(shrunken) = map.shrunken_size(size, price / curvature) {
                    let share = shrunken / size;
                    let deviance = removal.deviance - gain * share * (2.0 - share);
                    consider(
                        deviance,
                        price * map.interpolate(shrunken).dent,
                        Some((place, share)),
                    );
                }
            }
        }
        moves.sort_by(|a, b| a.predicted.total_cmp(&b.predicted));
        moves
    }

    /// The terms after a move.
    pub fn terms(&self, chosen: &Move) -> Vec<usize> {
        let leaving = self.removals[chosen.removal].term;
        let mut terms: Vec<_> =
            self.point.terms.iter().copied().filter(|&t| Some(t) != leaving).collect();
        if let Some((place, _)) = chosen.entry {
            let term = self.outside[place].0;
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
            let (term, span, _) = &self.outside[place];
            step.extend(self.entering_step(removal, place).iter().map(|size| share * size));
            (0..k).for_each(|a| step[a] = -inner(&self.slopes.column(a)[span.clone()], &step[k..]));
            if removal.term.is_none()
                && point.value - chosen.predicted > MAX_ETA_CHANGE * MAX_ETA_CHANGE
            {
                let columns = [&point.columns[..], &candidates.terms[*term].columns].concat();
                let length =
                    (MAX_ETA_CHANGE / objective.likelihood.eta_change(&columns, &step)).min(1.0);
                step.iter_mut().for_each(|step| *step *= length);
            }
            entering = Some(*term);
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

    /// s and the diagonal of h after a removal, on some outside columns.
    fn after(
        &self,
        removal: &Removal,
        span: Range<usize>,
        score: &mut Vec<f64>,
        adjusted: &mut Vec<f64>,
    ) {
        self.score[span.clone()].clone_into(score);
        self.adjusted[span.clone()].clone_into(adjusted);
        let slopes = |i: usize| &self.slopes.column(removal.span.start + i)[span.clone()];
        for (i, multiplier) in removal.multipliers.iter().enumerate() {
            score.iter_mut().zip(slopes(i)).for_each(|(s, u)| *s += multiplier * u);
            for j in 0..removal.span.len() {
                let (weight, pairs) = (removal.weight[(i, j)], slopes(i).iter().zip(slopes(j)));
                adjusted.iter_mut().zip(pairs).for_each(|(h, (u, v))| *h += weight * u * v);
            }
        }
    }

    /// h⁻¹·s of an outside term, after a removal.
    fn entering_step(&self, removal: &Removal, place: usize) -> Vec<f64> {
        let (_, span, block) = &self.outside[place];
        let (mut score, mut adjusted) = (Vec::new(), Vec::new());
        self.after(removal, span.clone(), &mut score, &mut adjusted);
        let Some(mut block) = block.clone() else { return vec![score[0] / adjusted[0]] };
        let slopes = |i: usize| &self.slopes.column(removal.span.start + i)[span.clone()];
        for i in 0..removal.span.len() {
            (0..removal.span.len())
                .for_each(|j| block.add_outer(removal.weight[(i, j)], slopes(i), slopes(j)));
        }
        block.invert();
        let mut step = Vector::zeros(span.len());
        block.multiply(&score, &mut step);
        step[..span.len()].to_vec()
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
