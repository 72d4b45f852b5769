//! Predicts Q after adding, dropping or swapping a term, without fitting anything.
//!
//! At a local minimum the deviance is taken as quadratic and the penalty of the terms that stay as
//! linear. With V the inverse information of the model, and U = V·H[model, outside]:
//!
//! - an outside term has score s and adjusted information h = H − HᵀU; it gains sᵀh⁻¹s by entering;
//! - a term J costs β_Jᵀ·W·β_J by leaving, where W = V_JJ⁻¹; s then gains U_Jᵀ·W·β_J, and h gains
//!   U_Jᵀ·W·U_J.

use std::ops::Range;

use super::objective::{Objective, Point};
use crate::math::vector::{inner, norm};
use crate::math::{Matrix, Square, Vector};

/// A column can enter if the model leaves over this share of its information.
const DISTINCT: f64 = 1e-13;

/// A step that enters a term moves no η by more than this; an exponential mean would overshoot.
const MAX_REACH: f64 = 4.0;

/// A change of support, with the Q predicted for it.
#[derive(Debug, Clone)]
pub struct Move {
    pub predicted: f64,
    /// An index into the neighbourhood's exits.
    exit: usize,
    /// The entering term's place among the outside ones, and the share of its ML size that it keeps.
    entry: Option<(usize, f64)>,
}

/// A term's leaving the model, or nothing leaving it.
#[derive(Debug, Default)]
struct Exit {
    term: Option<usize>,
    span: Range<usize>,
    /// W.
    weight: Square,
    /// W·β_J.
    force: Vec<f64>,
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
    exits: Vec<Exit>,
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
        let exits = exits(objective, point, &inverse);
        Self { point, inverse, outside, slopes, score, adjusted, unadjusted, exits }
    }

    /// Every move that is predicted to end under `ceiling`, best first.
    pub fn moves(&self, objective: &Objective<'_>, ceiling: f64) -> Vec<Move> {
        let (candidates, shape) = (objective.candidates, objective.shape);
        let problem = &candidates.problem;
        let (mut moves, mut score, mut adjusted) = (Vec::new(), Vec::new(), Vec::new());
        for (index, exit) in self.exits.iter().enumerate() {
            let highest = problem.deviance_at(ceiling - exit.penalty);
            let room =
                candidates.max_columns.saturating_sub(self.point.columns.len() - exit.span.len());
            let mut offer = |deviance: f64, price: f64, entry| {
                let predicted = problem.loss(deviance) + exit.penalty + price;
                if predicted < ceiling {
                    moves.push(Move { predicted, exit: index, entry });
                }
            };
            if exit.term.is_some() {
                offer(exit.deviance, 0.0, None);
            }
            self.after(exit, 0..self.score.len(), &mut score, &mut adjusted);
            for (place, (term, span, block)) in self.outside.iter().enumerate() {
                let (s, h) = (score[span.start], adjusted[span.start]);
                let (gain, size) = match block {
                    None if h > DISTINCT * self.unadjusted[span.start] => (s * s / h, s.abs() / h),
                    None => continue,
                    Some(_) => {
                        let step = self.entering_step(exit, place);
                        (inner(&step, &score[span.clone()]), norm(&step))
                    }
                };
                if span.len() > room || gain <= 0.0 || exit.deviance - gain >= highest {
                    continue;
                }
                let price = candidates.terms[*term].price;
                let curvature =
                    2.0 * problem.precision(exit.deviance - gain) * gain / (size * size);
                if let Some(settled) = shape.settle(size, price / curvature) {
                    let share = settled / size;
                    let deviance = exit.deviance - gain * share * (2.0 - share);
                    offer(deviance, price * shape.at(settled).dent, Some((place, share)));
                }
            }
        }
        moves.sort_by(|a, b| a.predicted.total_cmp(&b.predicted));
        moves
    }

    /// The terms after a move.
    pub fn terms(&self, chosen: &Move) -> Vec<usize> {
        let leaving = self.exits[chosen.exit].term;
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
        let (point, exit, candidates) =
            (self.point, &self.exits[chosen.exit], objective.candidates);
        let k = point.columns.len();
        let (mut step, mut entering) = (vec![0.0; k], None);
        if let Some((place, share)) = chosen.entry {
            let (term, span, _) = &self.outside[place];
            step.extend(self.entering_step(exit, place).iter().map(|size| share * size));
            (0..k).for_each(|a| step[a] = -inner(&self.slopes.column(a)[span.clone()], &step[k..]));
            if exit.term.is_none() && point.value - chosen.predicted > MAX_REACH * MAX_REACH {
                let columns = [&point.columns[..], &candidates.terms[*term].columns].concat();
                let length = (MAX_REACH / objective.likelihood.reach(&columns, &step)).min(1.0);
                step.iter_mut().for_each(|step| *step *= length);
            }
            entering = Some(*term);
        }
        let mut beta: Vec<_> =
            point.beta.iter().zip(&step).map(|(beta, step)| beta + step).collect();
        let leaving = beta[exit.span.clone()].to_vec();
        for (i, a) in exit.span.clone().enumerate() {
            let force = inner(exit.weight.row(i), &leaving);
            beta.iter_mut().zip(self.inverse.row(a)).for_each(|(beta, v)| *beta -= force * v);
        }
        beta.drain(exit.span.clone());
        if let Some(term) = entering {
            let before = point.terms.iter().filter(|&&t| t < term && Some(t) != exit.term);
            let at: usize = before.map(|&t| candidates.terms[t].columns.len()).sum();
            beta.splice(at..at, step[k..].iter().copied());
        }
        beta
    }

    /// s and the diagonal of h after an exit, on some outside columns.
    fn after(
        &self,
        exit: &Exit,
        span: Range<usize>,
        score: &mut Vec<f64>,
        adjusted: &mut Vec<f64>,
    ) {
        self.score[span.clone()].clone_into(score);
        self.adjusted[span.clone()].clone_into(adjusted);
        let slopes = |i: usize| &self.slopes.column(exit.span.start + i)[span.clone()];
        for (i, force) in exit.force.iter().enumerate() {
            score.iter_mut().zip(slopes(i)).for_each(|(s, u)| *s += force * u);
            for j in 0..exit.span.len() {
                let (weight, pairs) = (exit.weight[(i, j)], slopes(i).iter().zip(slopes(j)));
                adjusted.iter_mut().zip(pairs).for_each(|(h, (u, v))| *h += weight * u * v);
            }
        }
    }

    /// h⁻¹·s of an outside term, after an exit.
    fn entering_step(&self, exit: &Exit, place: usize) -> Vec<f64> {
        let (_, span, block) = &self.outside[place];
        let (mut score, mut adjusted) = (Vec::new(), Vec::new());
        self.after(exit, span.clone(), &mut score, &mut adjusted);
        let Some(mut block) = block.clone() else { return vec![score[0] / adjusted[0]] };
        let slopes = |i: usize| &self.slopes.column(exit.span.start + i)[span.clone()];
        for i in 0..exit.span.len() {
            (0..exit.span.len())
                .for_each(|j| block.add_outer(exit.weight[(i, j)], slopes(i), slopes(j)));
        }
        block.invert();
        let mut step = Vector::zeros(span.len());
        block.multiply(&score, &mut step);
        step[..span.len()].to_vec()
    }
}

/// No exit, and then that of each penalised term.
fn exits(objective: &Objective<'_>, point: &Point, inverse: &Square) -> Vec<Exit> {
    let mut exits =
        vec![Exit { deviance: point.deviance, penalty: point.penalty, ..Exit::default() }];
    let precision = objective.candidates.problem.precision(point.deviance);
    let terms = point.terms.iter().zip(objective.candidates.spans(&point.terms));
    for ((&t, (term, span)), local) in terms.zip(&objective.locals).skip(objective.candidates.fixed)
    {
        let (mut weight, beta) = (Square::default(), &point.beta[span.clone()]);
        weight.select(inverse, &Vec::from_iter(span.clone()));
        weight.invert();
        let force: Vec<_> = (0..span.len()).map(|i| inner(weight.row(i), beta)).collect();
        // The linear model credits the penalty with its slope times β; it really falls by price·w.
        let credited = -inner(&objective.pull[span.clone()], beta) / precision;
        let deviance = point.deviance + inner(&force, beta) + credited;
        let penalty = point.penalty - term.price * local.dent.value;
        exits.push(Exit { term: Some(t), span, weight, force, deviance, penalty });
    }
    exits
}
