//! Measures of the whole fit: its model error, and how its selection compares with the truth.

use super::definition::{Definition, Observed, Range, Source, indicator};
use crate::plan::Topic;
use crate::summary::statistic::Statistic;

const fn of_fit(
    name: &'static str,
    title: &'static str,
    range: Range,
    value: fn(Observed) -> Option<f64>,
) -> Definition {
    let decimals = if matches!(range, Range::Count) { 2 } else { 3 };
    Definition {
        range,
        decimals,
        topics: &[Topic::Selection],
        ..Definition::new(name, title, Source::Whole(value))
    }
}

pub const ME: Definition = of_fit("ME", "Mean model error", Range::Scale, model_error);
pub const MEDIAN_ME: Definition = Definition {
    header: "Median ME",
    statistic: Statistic::Median,
    ..of_fit("MedianME", "Median model error", Range::Scale, model_error)
};
pub const SIZE: Definition = of_fit("Size", "Model size", Range::Count, size);
pub const FP: Definition = of_fit("FP", "False positives", Range::Count, false_positives);
pub const FN: Definition = of_fit("FN", "False negatives", Range::Count, false_negatives);
pub const C: Definition = of_fit("C", "Share of correct selections", Range::Proportion, correct);
pub const TPR: Definition = Definition {
    topics: &[Topic::Discovery],
    ..of_fit("TPR", "True-positive rate", Range::Share, true_positive_rate)
};
pub const FDR: Definition = Definition {
    topics: &[Topic::Discovery],
    ..of_fit("FDR", "False-discovery rate", Range::Share, false_discovery_rate)
};

fn model_error(fit: Observed) -> Option<f64> {
    Some(fit.scores.model_error)
}

fn size(fit: Observed) -> Option<f64> {
    Some(fit.scores.size as f64)
}

fn false_positives(fit: Observed) -> Option<f64> {
    Some(fit.scores.false_positives as f64)
}

fn false_negatives(fit: Observed) -> Option<f64> {
    Some(fit.scores.false_negatives as f64)
}

fn correct(fit: Observed) -> Option<f64> {
    indicator(fit.scores.false_positives == 0 && fit.scores.false_negatives == 0)
}

/// Undefined when there is nothing to find.
fn true_positive_rate(fit: Observed) -> Option<f64> {
    let found = size(fit)? - false_positives(fit)?;
    let signals = found + false_negatives(fit)?;
    (signals > 0.0).then(|| found / signals)
}

/// The empty model makes no false discovery (Benjamini and Hochberg 1995).
fn false_discovery_rate(fit: Observed) -> Option<f64> {
    Some(false_positives(fit)? / size(fit)?.max(1.0))
}
