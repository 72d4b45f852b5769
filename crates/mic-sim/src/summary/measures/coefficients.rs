//! Measures of one coefficient, over the replicates.

use super::definition::Source::{EachColumn, EachSignal};
use super::definition::{Definition, Needs, Observed, Range, indicator};
use crate::plan::Topic;
use crate::summary::statistic::Statistic;

pub const SELECTED: Definition = Definition {
    topics: &[Topic::Frequencies, Topic::Intervals],
    range: Range::Proportion,
    ..Definition::new("Selected", "Share of replicates selected", EachColumn(is_selected))
};

pub const BIAS: Definition = Definition {
    topics: &[Topic::Estimation, Topic::Performance],
    range: Range::Signed,
    ..Definition::new(
        "Bias",
        "Bias",
        EachSignal(|fit, j, truth| Some(fit.estimate.term(j).beta - truth)),
    )
};

pub const RMSE: Definition = Definition {
    topics: &[Topic::Estimation],
    statistic: Statistic::RootMean,
    ..Definition::new("RMSE", "Root mean squared error", EachSignal(squared_error))
};

pub const MAD: Definition = Definition {
    topics: &[Topic::StandardErrors],
    statistic: Statistic::Mad,
    ..Definition::new(
        "MAD",
        "MAD of the estimates",
        EachSignal(|fit, j, _| Some(fit.estimate.term(j).beta)),
    )
};

pub const MEDIAN_SE: Definition = Definition {
    header: "Median SE",
    topics: &[Topic::StandardErrors],
    statistic: Statistic::Median,
    is_conditional: true,
    ..Definition::new(
        "MedianSE",
        "Median standard error",
        EachSignal(|fit, j, _| fit.estimate.term(j).se),
    )
};

pub const MAD_SE: Definition = Definition {
    name: "MADSE",
    title: "MAD of the standard errors",
    header: "MAD SE",
    statistic: Statistic::Mad,
    ..MEDIAN_SE
};

pub const COVERAGE: Definition = Definition {
    topics: &[Topic::Estimation, Topic::StandardErrors, Topic::Performance],
    range: Range::Proportion,
    needs: Needs::StandardErrors,
    nominal: |_, level| Some(level),
    ..Definition::new("Coverage", "Coverage of the interval", EachSignal(covers))
};

pub const REJECT: Definition = Definition {
    topics: &[Topic::Tests],
    range: Range::Proportion,
    needs: Needs::Tests,
    nominal: |truth, level| (truth == 0.0).then(|| size(level)),
    ..Definition::new("Reject", "Share of tests that reject", EachColumn(rejects))
};

/// 1 − `level`, without the rounding error of the subtraction.
pub fn size(level: f64) -> f64 {
    ((1.0 - level) * 1e12).round() / 1e12
}

fn is_selected(fit: Observed, column: usize, _: f64) -> Option<f64> {
    indicator(fit.estimate.term(column).beta != 0.0)
}

pub fn squared_error(fit: Observed, column: usize, truth: f64) -> Option<f64> {
    let error = fit.estimate.term(column).beta - truth;
    Some(error * error)
}

/// A column that was left out is estimated as 0 with certainty, which misses any signal. Leaving such
/// replicates out would flatter the methods that drop weak signals.
pub fn interval(fit: Observed, column: usize) -> Option<(f64, f64)> {
    let left_out = (fit.estimate.term(column).beta == 0.0).then_some((0.0, 0.0));
    fit.estimate.interval(column, fit.critical).or(left_out)
}

fn covers(fit: Observed, column: usize, truth: f64) -> Option<f64> {
    indicator(interval(fit, column).is_some_and(|(lower, upper)| (lower..=upper).contains(&truth)))
}

/// A fit without a test rejects nothing. Tests are lost where effects are strongest, as under
/// separation, so leaving such replicates out would bias the share.
fn rejects(fit: Observed, column: usize, _: f64) -> Option<f64> {
    indicator(fit.estimate.p_value(column).is_some_and(|p| p < size(fit.level)))
}
