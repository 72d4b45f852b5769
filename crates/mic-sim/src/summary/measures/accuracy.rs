//! The measures of accuracy that other papers report.

use super::definition::{Definition, Observed, Range, Source};
use crate::plan::Topic;
use crate::summary::statistic::Statistic;

const fn of_fit(
    name: &'static str,
    title: &'static str,
    range: Range,
    value: fn(Observed) -> Option<f64>,
) -> Definition {
    let source = Source::Whole(value);
    Definition { range, topics: &[Topic::Accuracy], ..Definition::new(name, title, source) }
}

// The first three are those of Hastie, Tibshirani and Tibshirani (2020).
pub const RELATIVE_RISK: Definition =
    of_fit("RelativeRisk", "Relative risk", Range::Scale, |fit| {
        let own = fit.scores.accuracy?;
        (own.signal > 0.0).then(|| own.risk / own.signal)
    });
pub const RTE: Definition = of_fit("RTE", "Relative test error", Range::Positive, |fit| {
    let own = fit.scores.accuracy?;
    Some(1.0 + own.risk / own.noise?)
});
pub const PVE: Definition = of_fit("PVE", "Variance explained", Range::Signed, |fit| {
    let own = fit.scores.accuracy?;
    Some((own.signal - own.risk) / (own.signal + own.noise?))
});

/// Fan and Li (2001).
pub const MRME: Definition = Definition {
    statistic: Statistic::Median,
    is_conditional: true,
    ..of_fit("MRME", "Median relative model error", Range::Positive, |fit| {
        let full = fit.scores.accuracy?.full_model_error.filter(|&error| error > 0.0)?;
        Some(fit.scores.model_error / full)
    })
};

pub const L2: Definition = of_fit("L2", "Distance from the true slopes", Range::Scale, |fit| {
    Some(fit.scores.accuracy?.distance)
});

/// 1 if there is nothing to find and nothing is selected.
pub const F1: Definition = of_fit("F1", "F1 score of the selection", Range::Share, |fit| {
    let [tp, fp, r#fn, _] = confusion(fit)?;
    Some(if fp + r#fn == 0.0 { 1.0 } else { 2.0 * tp / (2.0 * tp + fp + r#fn) })
});

/// 0 if all or none of the columns are selected, and undefined if all or none are signals.
pub const MCC: Definition = of_fit("MCC", "Matthews correlation", Range::Signed, |fit| {
    let [tp, fp, r#fn, tn] = confusion(fit)?;
    let (of_truth, of_fit) = ((tp + r#fn) * (fp + tn), (tp + fp) * (r#fn + tn));
    (of_truth > 0.0).then(|| (tp * tn - fp * r#fn) / (of_truth * of_fit.max(1.0)).sqrt())
});

pub const FPR: Definition = of_fit("FPR", "False-positive rate", Range::Share, |fit| {
    let [_, fp, _, tn] = confusion(fit)?;
    (fp + tn > 0.0).then(|| fp / (fp + tn))
});

pub const AUC: Definition =
    of_fit("AUC", "Area under the ROC curve", Range::Share, |fit| fit.scores.accuracy?.auc);

pub const CONCORDANCE: Definition =
    of_fit("Concordance", "Concordance", Range::Share, |fit| fit.scores.accuracy?.concordance);

/// The numbers of true positives, false positives, false negatives and true negatives.
fn confusion(Observed { scores, .. }: Observed) -> Option<[f64; 4]> {
    let (fp, tn) = (scores.false_positives, scores.accuracy?.true_negatives);
    Some([scores.size - fp, fp, scores.false_negatives, tn].map(|count| count as f64))
}
