//! Splits rows with trials or frequencies among folds, for an estimator that takes a fold label for each row.

use mic_core::{Result, Weighting};
use mic_engine::{Part, Units};
use ndarray::{Array1, ArrayView1, Axis};

use crate::problem::Problem;

/// Gives `work` the same observations in rows that each lie in one of `count` folds, and those folds.
pub fn with_folds<T>(
    problem: &Problem,
    count: usize,
    work: impl FnOnce(&Problem, &[usize]) -> Result<T>,
) -> Result<T> {
    let Units { counts, frequencies, clusters, .. } = problem.units()?;
    if clusters.is_some() || problem.units.is_some() || counts.iter().all(|&count| count <= 1.0) {
        return work(problem, &problem.folds(count));
    }
    let folds =
        baselines::split_folds(problem.family, &problem.sample(), count, problem.streams.folds())?;
    let (labels, parts): (Vec<_>, Vec<_>) = folds.into_iter().unzip();
    let rows: Vec<_> = parts.iter().map(|part| part.row).collect();
    let take = |values: ArrayView1<f64>| values.select(Axis(0), &rows);
    let each = |value: fn(&Part) -> f64| parts.iter().map(value).collect::<Array1<_>>();
    // What is counted is single trials, or else repeats of a row.
    let (y, trials, weights) = if counts == frequencies {
        (take(problem.y), problem.trials.map(take), Some(each(|part| part.count)))
    } else {
        let prior = problem.weights.filter(|_| problem.weighting != Weighting::Frequency);
        (each(|part| part.y * part.count), Some(each(|part| part.count)), prior.map(take))
    };
    let (x, offset) = (problem.x.select(Axis(0), &rows), problem.offset.map(take));
    let entry = problem.entry.map(take);
    let status = problem.status.map(|events| Vec::from_iter(rows.iter().map(|&row| events[row])));
    let strata = problem.strata.map(|labels| Vec::from_iter(rows.iter().map(|&row| labels[row])));
    let split = Problem {
        status: status.as_deref(),
        entry: entry.as_ref().map(|values| values.view()),
        strata: strata.as_deref(),
        weights: weights.as_ref().map(|values| values.view()),
        weighting: problem.weighting,
        offset: offset.as_ref().map(|values| values.view()),
        trials: trials.as_ref().map(|values| values.view()),
        ..Problem::new(problem.family, x.view(), y.view())
    };
    work(&split, &labels)
}
