//! Predicts Q after a move from a minimum that is near a boundary.
//!
//! The predictions of [`moves`](super::moves) ignore the constraints, and there they promise far too much. So each move
//! that they let through is predicted again, by one constrained Newton step.

use mic_engine::math::vector::{inner, norm};
use mic_engine::math::{Square, Vector};

use crate::objective::{Objective, Point};

/// Q and β for some `terms`, from the `point` last evaluated. It is `None` unless that is near a boundary.
pub fn predict(
    objective: &mut Objective<'_>,
    point: &Point,
    terms: &[usize],
) -> Option<(f64, Vec<f64>)> {
    let Objective { candidates, likelihood, loss, map, .. } = objective;
    likelihood.boundary()?;
    // The columns that leave come last, and are held at 0.
    let mut columns = candidates.columns(terms.iter().copied());
    let staying = columns.len();
    columns.extend(candidates.columns(point.terms.iter().copied().filter(|t| !terms.contains(t))));
    let present = |j: &usize| point.columns.iter().position(|column| column == j);
    let origin = Vec::from_iter(columns.iter().map(|j| present(j).map_or(0.0, |k| point.beta[k])));

    let [mut score, mut step, mut product] = [columns.len(); 3].map(Vector::zeros);
    let mut information = Square::default();
    likelihood.score(&columns, &mut score[..columns.len()]);
    likelihood.information(&columns, &mut information);
    let mut inverse = information.clone();
    inverse.invert();
    inverse.multiply(&score, &mut step);
    let mut beta = Vec::from_iter(origin.iter().zip(&*step).map(|(origin, step)| origin + step));
    (staying..columns.len()).for_each(|k| inverse.drop_from_fit(k, &mut beta));
    (0..columns.len()).for_each(|k| step[k] = beta[k] - origin[k]);
    likelihood.boundary()?.constrain(&columns, &inverse, &mut step);

    information.multiply(&step, &mut product);
    let deviance = point.deviance - 2.0 * inner(&score, &step) + inner(&step, &product);
    let beta = Vec::from_iter((0..staying).map(|k| origin[k] + step[k]));
    let prices = candidates
        .spans(terms)
        .map(|(term, span)| term.price * map.interpolate(norm(&beta[span])).dent);
    Some((loss.value(deviance) + prices.sum::<f64>(), beta))
}
