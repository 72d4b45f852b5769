//! Sets published values beside ours, and says which agree.

use super::types::{CellSummary, Published, Row};
use crate::measures::{Metric, Range};
use crate::plan::{PartOutline, PublishedValue};

/// A fit to real data has no Monte Carlo error, only the published optimiser's and its rounding.
const COEFFICIENT_TOLERANCE: f64 = 0.0015;
const BIC_TOLERANCE: f64 = 0.01;

/// Gives each row of `cell` its published value.
pub fn attach(cell: &mut CellSummary, values: &[PublishedValue]) {
    let is_real = !cell.is_simulated;
    for value in values.iter().filter(|value| value.scenario == cell.scenario && value.n == cell.n)
    {
        let Some((_, method_axes)) = value.point.as_ref().filter(|(axes, _)| *axes == cell.axes)
        else {
            continue;
        };
        let term = cell.terms.iter().position(|term| *term == value.term);
        if term.is_none() && !value.term.is_empty() {
            continue;
        }
        let named = cell.methods.iter_mut().filter(|method| method.name == value.method);
        for method in named.filter(|method| method.axes == *method_axes) {
            let is_it = |row: &Row| row.term == term && row.measure.name() == value.measure;
            // A standard error that was published for a term that we leave out is a difference too.
            if is_real && !method.rows.iter().any(is_it) {
                let measure = Metric::OF_REAL_DATA.iter().find(|m| m.name() == value.measure);
                method.rows.extend(measure.map(|&measure| Row::single(term, measure, None)));
            }
            if let Some(index) = method.rows.iter().position(is_it) {
                let row = &method.rows[index];
                let fits = method.replicates - method.basis(row).1;
                method.rows[index].published = Some(compare(row, fits, value, is_real));
            }
        }
    }
}

/// The number of published values that `part` would compare if it had its missing data sets.
pub fn unavailable(part: &PartOutline) -> usize {
    let is_unavailable = |value: &&PublishedValue| {
        part.missing.iter().any(|data| data.name == value.scenario)
            && part.methods.iter().any(|method| method.name == value.method)
    };
    part.published.iter().flatten().filter(is_unavailable).count()
}

/// A simulated value agrees when it is within three standard errors of the difference, plus half a
/// unit of the last printed digit. `fits` is the number of our replicates that did not fail.
fn compare(row: &Row, fits: usize, published: &PublishedValue, is_real: bool) -> Published {
    let rounding = 0.5 * libm::pow(10.0, -(published.decimals as f64));
    let spread = error_of_difference(row, fits, published).filter(|_| !is_real);
    let tolerance = match row.measure {
        Metric::Bic => rounding.max(BIC_TOLERANCE),
        _ if is_real => rounding.max(COEFFICIENT_TOLERANCE),
        _ => rounding + 3.0 * spread.unwrap_or(0.0),
    };
    let difference = row.estimate.map(|estimate| estimate - published.value);
    let agrees = difference.is_some_and(|difference| difference.abs() <= tolerance);
    let z = difference.zip(spread).map(|(gap, spread)| if gap == 0.0 { 0.0 } else { gap / spread });
    Published {
        value: published.value,
        printed: mic_model::text::fixed(published.value, published.decimals),
        z: z.filter(|z| z.is_finite()),
        agrees,
        cause: published.cause.clone().filter(|_| !agrees),
    }
}

/// Both values have a Monte Carlo error. If theirs is not published, it is what ours would be with
/// their number of replicates, and if that is not known either, they ran as many as we did.
fn error_of_difference(row: &Row, fits: usize, published: &PublishedValue) -> Option<f64> {
    let ours_per_theirs = published.replicates.map_or(1.0, |theirs| fits as f64 / theirs as f64);
    // A simulated value is not exact, though its error is 0 if it never varied or has been rounded.
    let theirs = published.mcse.filter(|&error| error > 0.0 || published.replicates.is_none());
    let weight = if theirs == Some(0.0) { 1.0 } else { 1.0 / (1.0 + ours_per_theirs) };
    let ours = error_at(row, (1.0 - weight) * row.estimate? + weight * published.value)?;
    Some(match theirs {
        Some(theirs) => libm::hypot(ours, theirs),
        None => (1.0 + ours_per_theirs).sqrt() * ours,
    })
}

/// Our Monte Carlo error. For a proportion or a mean count it is taken at the `average` of the two
/// values, so that an observed 0 does not claim to be exact.
fn error_at(row: &Row, average: f64) -> Option<f64> {
    let (ours, error, replicates) = (row.estimate?, row.mcse?, row.count as f64);
    let is_count = row.measure.range() == Range::Count;
    let binomial = (average * (1.0 - average) / replicates).sqrt();
    let error = if row.measure == Metric::BeCoverage {
        // Its own error also has that of the mean which is to be covered.
        binomial.max(error)
    } else if row.measure.range() == Range::Proportion {
        binomial
    } else if is_count && error > 0.0 {
        // The variance of a count grows in proportion to its mean.
        error * (average / ours).sqrt()
    } else if is_count {
        // Ours never varied, so departures from it are rare events, with a Poisson variance.
        ((average - ours).abs() / replicates).sqrt()
    } else {
        error
    };
    error.is_finite().then_some(error)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees(measure: Metric, ours: f64, mcse: Option<f64>, value: f64, decimals: usize) -> bool {
        let row = Row { mcse, count: 500, ..Row::single(None, measure, Some(ours)) };
        let published = PublishedValue { value, decimals, ..PublishedValue::default() };
        compare(&row, 500, &published, mcse.is_none()).agrees
    }

    #[test]
    fn a_mean_agrees_up_to_three_errors_of_a_difference_and_rounding() {
        // 3·√2·0.01 + 0.005 = 0.0474.
        assert!(agrees(Metric::ModelError, 1.047, Some(0.01), 1.0, 2));
        assert!(!agrees(Metric::ModelError, 1.048, Some(0.01), 1.0, 2));
        assert!(!agrees(Metric::ModelError, 0.953, Some(0.01), 1.0, 3));
    }

    #[test]
    fn an_observed_zero_is_not_exact() {
        // At the average 0.008, 3·√2·√(0.008·0.992/500) = 0.0169.
        assert!(agrees(Metric::Correct, 0.0, Some(0.0), 0.016, 3));
        assert!(!agrees(Metric::Correct, 0.0, Some(0.0), 0.02, 3));
        assert!(agrees(Metric::FalseNegatives, 0.0, Some(0.0), 0.02, 2));
        assert!(!agrees(Metric::FalseNegatives, 0.0, Some(0.0), 0.03, 2));
        assert!(!agrees(Metric::Size, 3.0, Some(0.0), 3.03, 2));
    }

    #[test]
    fn real_data_have_fixed_tolerances() {
        assert!(agrees(Metric::Beta, 0.3214, None, 0.32, 3));
        assert!(!agrees(Metric::Beta, 0.3216, None, 0.32, 3));
        assert!(agrees(Metric::Bic, 997.991, None, 998.0, 2));
        assert!(!agrees(Metric::Bic, 997.989, None, 998.0, 2));
    }
}
