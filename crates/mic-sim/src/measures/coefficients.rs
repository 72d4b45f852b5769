//! Measures of one coefficient, over the replicates.

use super::spec::Source::{EachColumn, EachSignal};
use super::spec::Statistic;
use super::spec::{Inference, MetricSpec, Range, ScoredFit, indicator};
use super::table_kind::TableKind;

pub const SELECTED: MetricSpec = MetricSpec {
    tables: &[TableKind::Frequencies, TableKind::Intervals],
    range: Range::Proportion,
    ..MetricSpec::new("Selected", "Share of replicates selected", EachColumn(is_selected))
};

pub const BIAS: MetricSpec = MetricSpec {
    tables: &[TableKind::Estimation, TableKind::Performance],
    range: Range::Signed,
    ..MetricSpec::new(
        "Bias",
        "Bias",
        EachSignal(|fit, j, truth| Some(fit.model.term(j).beta - truth)),
    )
};

pub const RMSE: MetricSpec = MetricSpec {
    tables: &[TableKind::Estimation],
    statistic: Statistic::RootMean,
    ..MetricSpec::new("RMSE", "Root mean squared error", EachSignal(squared_error))
};

pub const MAD: MetricSpec = MetricSpec {
    tables: &[TableKind::StandardErrors],
    statistic: Statistic::Mad,
    ..MetricSpec::new(
        "MAD",
        "MAD of the estimates",
        EachSignal(|fit, j, _| Some(fit.model.term(j).beta)),
    )
};

pub const MEDIAN_SE: MetricSpec = MetricSpec {
    header: "Median SE",
    tables: &[TableKind::StandardErrors],
    statistic: Statistic::Median,
    is_conditional: true,
    ..MetricSpec::new(
        "MedianSE",
        "Median standard error",
        EachSignal(|fit, j, _| fit.model.term(j).se),
    )
};

pub const MAD_SE: MetricSpec = MetricSpec {
    name: "MADSE",
    title: "MAD of the standard errors",
    header: "MAD SE",
    statistic: Statistic::Mad,
    ..MEDIAN_SE
};

pub const COVERAGE: MetricSpec = MetricSpec {
    tables: &[TableKind::Estimation, TableKind::StandardErrors, TableKind::Performance],
    range: Range::Proportion,
    inference: Inference::StandardErrors,
    nominal: |_, level| Some(level),
    ..MetricSpec::new("Coverage", "Coverage of the interval", EachSignal(covers))
};

pub const REJECT: MetricSpec = MetricSpec {
    tables: &[TableKind::Tests],
    range: Range::Proportion,
    inference: Inference::Tests,
    nominal: |truth, level| (truth == 0.0).then(|| size(level)),
    ..MetricSpec::new("Reject", "Share of tests that reject", EachColumn(rejects))
};

/// 1 − `level`, without the rounding error of the subtraction.
pub fn size(level: f64) -> f64 {
    ((1.0 - level) * 1e12).round() / 1e12
}

fn is_selected(fit: ScoredFit, column: usize, _: f64) -> Option<f64> {
    indicator(fit.model.term(column).beta != 0.0)
}

pub fn squared_error(fit: ScoredFit, column: usize, truth: f64) -> Option<f64> {
    let error = fit.model.term(column).beta - truth;
    Some(error * error)
}

/// A column that was left out is estimated as 0 with certainty, which misses any signal. Leaving such
/// replicates out would flatter the methods that drop weak signals.
pub fn interval(fit: ScoredFit, column: usize) -> Option<(f64, f64)> {
    let left_out = (fit.model.term(column).beta == 0.0).then_some((0.0, 0.0));
    fit.model.interval(column, fit.critical).or(left_out)
}

fn covers(fit: ScoredFit, column: usize, truth: f64) -> Option<f64> {
    indicator(interval(fit, column).is_some_and(|(lower, upper)| (lower..=upper).contains(&truth)))
}

/// A fit without a test rejects nothing. Tests are lost where effects are strongest, as under
/// separation, so leaving such replicates out would bias the share.
fn rejects(fit: ScoredFit, column: usize, _: f64) -> Option<f64> {
    indicator(fit.model.p_value(column).is_some_and(|p| p < size(fit.level)))
}
