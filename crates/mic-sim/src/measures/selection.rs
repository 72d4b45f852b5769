//! Measures of the whole fit: its model error, and how its selection compares with the truth.

use mic_core::Ability;
use ndarray::Array1;

use super::scores::{BASIC, Score};
use super::spec::{MetricSpec, Range, ScoredFit, Source, Statistic, indicator};
use super::table_kind::TableKind;
use crate::roles::{Failure, Need, Scoring};

/// Every simulated fit has these scores, whatever the study's tables.
pub const SCORES: [Score; 4] = [MODEL_ERROR, SELECTED, FALSE_POSITIVES, FALSE_NEGATIVES];

pub const MODEL_ERROR: Score = basic("model_error", &[Need::TestSample], |scoring| {
    test_error(scoring, scoring.predictions()?).map(Some)
});
const SELECTED: Score =
    basic("size", &[], |scoring| Ok(Some(scoring.fit.selected().count() as f64)));
const FALSE_POSITIVES: Score = basic("false_positives", &[], |Scoring { fit, truth, .. }| {
    Ok(Some(fit.selected().filter(|&(j, _)| truth.slope(j) == 0.0).count() as f64))
});
const FALSE_NEGATIVES: Score = basic("false_negatives", &[], |Scoring { fit, truth, .. }| {
    Ok(Some(truth.signals().iter().filter(|&&(j, _)| fit.term(j).beta == 0.0).count() as f64))
});

const fn basic(
    name: &'static str,
    needs: &'static [Need],
    compute: fn(&Scoring) -> Result<Option<f64>, Failure>,
) -> Score {
    Score { group: BASIC, name, needs, compute }
}

/// The mean of (μ̂ − μ)² over the test sample. For survival times it is the variance of η̂ − η,
/// since the baseline hazard takes up any constant.
pub fn test_error(scoring: &Scoring, predicted: &Array1<f64>) -> Result<f64, Failure> {
    let (truth, n) = (&scoring.test()?.mean, predicted.len() as f64);
    let mut errors = predicted - truth;
    if scoring.family.has(Ability::Survival) {
        errors = predicted - &truth.mapv(libm::log);
        errors -= errors.iter().sum::<f64>() / n;
    }
    Ok(errors.iter().map(|error| error * error).sum::<f64>() / n)
}

const fn of_fit(
    name: &'static str,
    title: &'static str,
    range: Range,
    value: fn(ScoredFit) -> Option<f64>,
) -> MetricSpec {
    let decimals = if matches!(range, Range::Count) { 2 } else { 3 };
    MetricSpec {
        range,
        decimals,
        tables: &[TableKind::Selection],
        ..MetricSpec::new(name, title, Source::Whole(value))
    }
}

pub const ME: MetricSpec = of_fit("ME", "Mean model error", Range::Scale, model_error);
pub const MEDIAN_ME: MetricSpec = MetricSpec {
    header: "Median ME",
    statistic: Statistic::Median,
    ..of_fit("MedianME", "Median model error", Range::Scale, model_error)
};
pub const SIZE: MetricSpec = of_fit("Size", "Model size", Range::Count, size);
pub const FP: MetricSpec = of_fit("FP", "False positives", Range::Count, false_positives);
pub const FN: MetricSpec = of_fit("FN", "False negatives", Range::Count, false_negatives);
pub const C: MetricSpec = of_fit("C", "Share of correct selections", Range::Proportion, correct);
pub const TPR: MetricSpec = MetricSpec {
    tables: &[TableKind::Discovery],
    ..of_fit("TPR", "True-positive rate", Range::Share, true_positive_rate)
};
pub const FDR: MetricSpec = MetricSpec {
    tables: &[TableKind::Discovery],
    ..of_fit("FDR", "False-discovery rate", Range::Share, false_discovery_rate)
};

fn model_error(fit: ScoredFit) -> Option<f64> {
    fit.scores.of(&MODEL_ERROR)
}

pub fn size(fit: ScoredFit) -> Option<f64> {
    fit.scores.of(&SELECTED)
}

pub fn false_positives(fit: ScoredFit) -> Option<f64> {
    fit.scores.of(&FALSE_POSITIVES)
}

pub fn false_negatives(fit: ScoredFit) -> Option<f64> {
    fit.scores.of(&FALSE_NEGATIVES)
}

fn correct(fit: ScoredFit) -> Option<f64> {
    indicator(false_positives(fit)? + false_negatives(fit)? == 0.0)
}

/// Undefined when there is nothing to find.
fn true_positive_rate(fit: ScoredFit) -> Option<f64> {
    let found = size(fit)? - false_positives(fit)?;
    let signals = found + false_negatives(fit)?;
    (signals > 0.0).then(|| found / signals)
}

/// The empty model makes no false discovery (Benjamini and Hochberg 1995).
fn false_discovery_rate(fit: ScoredFit) -> Option<f64> {
    Some(false_positives(fit)? / size(fit)?.max(1.0))
}
