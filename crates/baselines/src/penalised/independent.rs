//! Takes a sparse fit off any columns that are linearly dependent.

use mic_engine::math::Square;
use mic_engine::{Ability, CheckedSample, Dependence, Model};

use super::solver::Settings;

/// Over this relative pivot, no column is aliased.
const INDEPENDENT: f64 = 1e-9;

/// A model with the same fitted values on independent columns, unless `model` is one already.
///
/// Along a dependence the deviance is constant, and the penalty is concave until a coefficient reaches 0. So
/// one of the two nearest such points has no more penalty.
pub fn without_aliasing(
    data: &CheckedSample,
    settings: Settings<'_>,
    model: &Model,
    lambda: f64,
) -> Option<Model> {
    // A ridge penalty shares a coefficient out among dependent columns by design, and so does one on groups.
    if settings.penalty.shares(data).1 > 0.0 || settings.groups.is_some() {
        return None;
    }
    let (pieces, mut beta) = (settings.penalty.pieces()?, data.coordinates(model));
    let mut columns = [settings.fixed, settings.free].concat();
    columns.retain(|&j| j == 0 || beta[j] != 0.0);
    // So many columns fit any response, whatever they hold.
    if columns.len() >= data.n {
        return None;
    }
    let mut gram = Square::default();
    if !data.family().has(Ability::SeparateRows) {
        // Only what differs between the rows that are compared counts.
        let mut likelihood = data.likelihood();
        likelihood.move_to(&[], &[]);
        likelihood.information(&columns, &mut gram);
    } else {
        gram.assign_gram(&data.x, &columns, &data.response.weights);
    }
    let dependence = (gram.invert() < INDEPENDENT).then(|| Dependence::of(data, &columns))?;
    dependence.circuit(&columns)?;
    while let Some(circuit) = dependence.circuit(&columns) {
        let is_free = |j: usize| !settings.fixed.contains(&j);
        let penalty = |step: f64| -> f64 {
            let free = circuit.iter().filter(|(j, _)| is_free(*j));
            free.map(|&(j, c)| pieces.value((beta[j] + step * c).abs(), lambda)).sum()
        };
        let any_free = circuit.iter().any(|&(j, _)| is_free(j));
        let exits = circuit.iter().filter(|(j, _)| *j != 0 && is_free(*j) == any_free);
        let exits = exits.map(|&(j, c)| (j, -beta[j] / c));
        // Where the penalty is flat, rounding must not decide: the last column leaves.
        let margin = 1e-9 * penalty(0.0);
        let (leaving, step) =
            exits.reduce(|a, b| if penalty(b.1) <= penalty(a.1) + margin { b } else { a })?;
        circuit.iter().for_each(|&(j, c)| beta[j] += step * c);
        columns.retain(|&j| j != leaving);
    }
    Some(data.model(&columns, &Vec::from_iter(columns.iter().map(|&j| beta[j]))))
}
