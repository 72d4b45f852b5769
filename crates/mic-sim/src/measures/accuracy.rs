//! The measures of accuracy that other papers report.

use std::collections::BTreeMap;

use mic_core::Ability;

use super::ranking;
use super::scores::Score;
use super::selection::{MODEL_ERROR, false_negatives, false_positives, size, test_error};
use super::spec::{MetricSpec, Range, ScoredFit, Source, Statistic};
use super::table_kind::TableKind;
use crate::roles::Need::{self, FullFit, TestSample};
use crate::roles::{Failure, Scoring};

const fn score(
    name: &'static str,
    needs: &'static [Need],
    compute: fn(&Scoring) -> Result<Option<f64>, Failure>,
) -> Score {
    Score { group: "accuracy", name, needs, compute }
}

const fn metric(
    name: &'static str,
    title: &'static str,
    range: Range,
    scores: &'static [Score],
    value: fn(ScoredFit) -> Option<f64>,
) -> MetricSpec {
    let spec = MetricSpec::new(name, title, Source::Whole(value));
    MetricSpec { range, scores, tables: &[TableKind::Accuracy], ..spec }
}

/// The fitted slopes less the true ones, for the columns that have either.
fn errors(Scoring { fit, truth, .. }: &Scoring) -> Vec<(usize, f64)> {
    let mut errors: BTreeMap<_, _> = fit.selected().collect();
    for &(number, slope) in truth.signals() {
        *errors.entry(number).or_default() -= slope;
    }
    errors.into_iter().collect()
}

/// Those of `slopes` that are in the linear predictor of the mean, and not in a zero part.
fn of_mean<'a>(scoring: &Scoring, slopes: &'a [(usize, f64)]) -> &'a [(usize, f64)] {
    &slopes[..slopes.partition_point(|(number, _)| *number < scoring.training.x.ncols())]
}

/// E(η̂ − η)² in the population. For survival times a constant does not count.
const RISK: Score = score("risk", &[TestSample], |scoring| {
    let (population, errors) = (scoring.population()?, errors(scoring));
    let errors = of_mean(scoring, &errors);
    let of_intercept = scoring.fit.intercept.unwrap_or_default().beta - scoring.truth.intercept;
    let shift = if scoring.family.has(Ability::Intercept) {
        of_intercept + population.mean(errors)
    } else {
        0.0
    };
    Ok(Some(population.variance(errors) + shift * shift))
});
/// Var(xᵀβ).
const SIGNAL: Score = score("signal", &[TestSample], |scoring| {
    Ok(Some(scoring.population()?.variance(of_mean(scoring, scoring.truth.signals()))))
});
const NOISE: Score = score("noise", &[], |scoring| Ok(scoring.truth.noise_variance));

// These three are those of Hastie, Tibshirani and Tibshirani (2020).
pub const RELATIVE_RISK: MetricSpec =
    metric("RelativeRisk", "Relative risk", Range::Scale, &[RISK, SIGNAL], |fit| {
        Some(fit.scores.of(&RISK)? / fit.scores.of(&SIGNAL).filter(|&signal| signal > 0.0)?)
    });
pub const RTE: MetricSpec =
    metric("RTE", "Relative test error", Range::Positive, &[RISK, NOISE], |fit| {
        Some(1.0 + fit.scores.of(&RISK)? / fit.scores.of(&NOISE)?)
    });
pub const PVE: MetricSpec =
    metric("PVE", "Variance explained", Range::Signed, &[RISK, SIGNAL, NOISE], |fit| {
        let signal = fit.scores.of(&SIGNAL)?;
        Some((signal - fit.scores.of(&RISK)?) / (signal + fit.scores.of(&NOISE)?))
    });

const FULL_ERROR: Score = score("full_model_error", &[TestSample, FullFit], |scoring| {
    let predicted = scoring.full_fit()?.predict(scoring.family, &scoring.test()?.x);
    Ok(Some(test_error(scoring, &predicted)?).filter(|error| error.is_finite()))
});
/// Fan and Li (2001).
pub const MRME: MetricSpec = MetricSpec {
    statistic: Statistic::Median,
    is_conditional: true,
    ..metric("MRME", "Median relative model error", Range::Positive, &[FULL_ERROR], |fit| {
        Some(
            fit.scores.of(&MODEL_ERROR)?
                / fit.scores.of(&FULL_ERROR).filter(|&error| error > 0.0)?,
        )
    })
};

const DISTANCE: Score = score("distance", &[], |scoring| {
    Ok(Some(errors(scoring).iter().map(|(_, error)| error * error).sum::<f64>().sqrt()))
});
pub const L2: MetricSpec =
    metric("L2", "Distance from the true slopes", Range::Scale, &[DISTANCE], |fit| {
        fit.scores.of(&DISTANCE)
    });

const TRUE_NEGATIVES: Score = score("true_negatives", &[], |scoring| {
    Ok(Some((scoring.truth.count() - errors(scoring).len()) as f64))
});

/// The numbers of true positives, false positives, false negatives and true negatives.
fn confusion(fit: ScoredFit) -> Option<[f64; 4]> {
    let fp = false_positives(fit)?;
    Some([size(fit)? - fp, fp, false_negatives(fit)?, fit.scores.of(&TRUE_NEGATIVES)?])
}

/// It is 1 if there is nothing to find and nothing is selected.
pub const F1: MetricSpec =
    metric("F1", "F1 score of the selection", Range::Share, &[TRUE_NEGATIVES], |fit| {
        let [tp, fp, r#fn, _] = confusion(fit)?;
        Some(if fp + r#fn == 0.0 { 1.0 } else { 2.0 * tp / (2.0 * tp + fp + r#fn) })
    });

/// It is 0 if all or none of the columns are selected, and undefined if all or none are signals.
pub const MCC: MetricSpec =
    metric("MCC", "Matthews correlation", Range::Signed, &[TRUE_NEGATIVES], |fit| {
        let [tp, fp, r#fn, tn] = confusion(fit)?;
        let (of_truth, of_fit) = ((tp + r#fn) * (fp + tn), (tp + fp) * (r#fn + tn));
        (of_truth > 0.0).then(|| (tp * tn - fp * r#fn) / (of_truth * of_fit.max(1.0)).sqrt())
    });

pub const FPR: MetricSpec =
    metric("FPR", "False-positive rate", Range::Share, &[TRUE_NEGATIVES], |fit| {
        let [_, fp, _, tn] = confusion(fit)?;
        (fp + tn > 0.0).then(|| fp / (fp + tn))
    });

const AREA: Score = score("auc", &[TestSample], |scoring| {
    let (predicted, chances) = (scoring.predictions()?, &scoring.test()?.mean);
    Ok(if scoring.family.takes_trials() { ranking::auc(predicted, chances) } else { None })
});
pub const AUC: MetricSpec =
    metric("AUC", "Area under the ROC curve", Range::Share, &[AREA], |fit| fit.scores.of(&AREA));

const HARRELL: Score = score("concordance", &[TestSample], |scoring| {
    let (predicted, risks) = (scoring.predictions()?, &scoring.test()?.mean);
    Ok(if scoring.family.has(Ability::Survival) {
        ranking::concordance(predicted, risks)
    } else {
        None
    })
});
pub const CONCORDANCE: MetricSpec =
    metric("Concordance", "Concordance", Range::Share, &[HARRELL], |fit| fit.scores.of(&HARRELL));
