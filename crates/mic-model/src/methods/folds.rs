//! What the methods that cross-validate share: the setting, the folds and their description.

use std::collections::BTreeSet;

use mic_core::{Result, Weighting};
use mic_engine::{Part, Units};
use ndarray::{Array1, ArrayView1, Axis};

use crate::problem::{Problem, Streams};
use crate::settings::{Setting, Takes};

pub const FOLDS: Setting =
    Setting::new("folds", Takes::Count, "K", "The number of folds, if there are as many rows")
        .or("10")
        .only_with("tuning", &["cv", "cv-1se"]);

/// Such as `10-fold cross-validation (seed 1)`. `of_what` follows the word "cross-validation".
pub fn describe(problem: &Problem, count: usize, of_what: &str, one_se: bool) -> String {
    let count = problem.units().map_or(count, |units| units.independent().min(count));
    let count = problem.given_folds.map_or(count, |folds| BTreeSet::from_iter(folds).len());
    let mut words = format!("{count}-fold cross-validation{of_what}");
    if problem.given_folds.is_some() {
        words += " (the given folds)";
    } else if let Streams::Seed(seed) = problem.streams {
        words += &format!(" (seed {seed})");
    }
    if one_se {
        words += " and the one-standard-error rule";
    }
    words
}

/// Gives `work` the same observations in rows that each lie in one of `count` folds, and those folds. A row
/// with trials or a frequency is split, for an estimator that takes one fold label for each row.
pub fn with_folds<T>(
    problem: &Problem,
    count: usize,
    work: impl FnOnce(&Problem, &[usize]) -> Result<T>,
) -> Result<T> {
    let Units { counts, frequencies, clusters, .. } = problem.units()?;
    if clusters.is_some() || problem.has_whole_rows() || counts.iter().all(|&count| count <= 1.0) {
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
        layout: problem.layout,
        offset: offset.as_ref().map(|values| values.view()),
        trials: trials.as_ref().map(|values| values.view()),
        ..Problem::new(problem.family, x.view(), y.view())
    };
    work(&split, &labels)
}
