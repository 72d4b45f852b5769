//! How each simulated measure is computed: a value from each replicate, then a statistic of those.
//!
//! A new measure is a variant of [`Measure`] and a line in [`of_topic`].

use super::Measure;
use super::statistic::Statistic::{self, Mad, Mean, Median, RootMean};
use crate::plan::Topic;
use crate::record::{Estimate, Scores};

/// The level of the tests that `Reject` counts.
const LEVEL: f64 = 0.05;

/// One method's fit to one replicate.
#[derive(Clone, Copy)]
pub struct Observed<'a> {
    pub estimate: &'a Estimate,
    pub scores: &'a Scores,
}

/// What a replicate contributes to a measure, if anything.
#[derive(Clone, Copy)]
pub enum Source {
    Fit(fn(&Scores) -> Option<f64>),
    /// The method's value less the reference method's.
    Difference(fn(&Scores) -> Option<f64>),
    /// A value for each column, from its number and its true slope.
    EachColumn(fn(&Estimate, usize, f64) -> Option<f64>),
    /// The same, for the columns whose true slope is not zero.
    EachSignal(fn(&Estimate, usize, f64) -> Option<f64>),
}

#[derive(Clone, Copy)]
pub struct Rule {
    pub measure: Measure,
    pub statistic: Statistic,
    pub source: Source,
}

/// The rules of the measures in `topics`, each once.
pub fn of(topics: &[Topic]) -> Vec<Rule> {
    let rules = topics.iter().flat_map(|&topic| of_topic(topic));
    let mut rules: Vec<_> =
        rules.map(|(measure, statistic, source)| Rule { measure, statistic, source }).collect();
    rules.sort_by_key(|rule| rule.measure);
    rules.dedup_by_key(|rule| rule.measure);
    rules
}

/// The measures that a table shows.
pub fn measures(topic: Topic) -> Vec<Measure> {
    of_topic(topic).into_iter().map(|(measure, ..)| measure).collect()
}

fn of_topic(topic: Topic) -> Vec<(Measure, Statistic, Source)> {
    use Measure as M;
    use Source::{Difference, EachColumn, EachSignal, Fit};
    match topic {
        Topic::Selection => vec![
            (M::ModelError, Mean, Fit(model_error)),
            (M::MedianModelError, Median, Fit(model_error)),
            (M::Size, Mean, Fit(size)),
            (M::FalsePositives, Mean, Fit(false_positives)),
            (M::FalseNegatives, Mean, Fit(false_negatives)),
            (M::Correct, Mean, Fit(correct)),
        ],
        Topic::Discovery => vec![
            (M::TruePositiveRate, Mean, Fit(true_positive_rate)),
            (M::FalseDiscoveryRate, Mean, Fit(false_discovery_rate)),
        ],
        Topic::Differences => vec![
            (M::ModelErrorDifference, Mean, Difference(model_error)),
            (M::SizeDifference, Mean, Difference(size)),
            (M::FalsePositivesDifference, Mean, Difference(false_positives)),
            (M::FalseNegativesDifference, Mean, Difference(false_negatives)),
            (M::CorrectDifference, Mean, Difference(correct)),
            (M::TruePositiveRateDifference, Mean, Difference(true_positive_rate)),
            (M::FalseDiscoveryRateDifference, Mean, Difference(false_discovery_rate)),
        ],
        Topic::Estimation => vec![
            (M::Bias, Mean, EachSignal(|fit, j, truth| Some(fit.term(j).beta - truth))),
            (M::Rmse, RootMean, EachSignal(squared_error)),
            (M::Coverage, Mean, EachSignal(covers)),
        ],
        Topic::StandardErrors => vec![
            (M::Mad, Mad, EachSignal(|fit, j, _| Some(fit.term(j).beta))),
            (M::MedianSe, Median, EachSignal(|fit, j, _| fit.term(j).se)),
            (M::MadSe, Mad, EachSignal(|fit, j, _| fit.term(j).se)),
            (M::Coverage, Mean, EachSignal(covers)),
        ],
        Topic::Frequencies => {
            vec![(M::Selected, Mean, EachColumn(|fit, j, _| indicator(fit.term(j).beta != 0.0)))]
        }
        Topic::Tests => {
            vec![(M::Reject, Mean, EachColumn(rejects))]
        }
        Topic::Coefficients | Topic::Times => Vec::new(),
    }
}

impl Rule {
    /// The value of one replicate. `column` has the number and the true slope of the term, if any.
    pub fn value(
        &self,
        fit: Observed,
        reference: Option<Observed>,
        column: Option<(usize, f64)>,
    ) -> Option<f64> {
        match self.source {
            Source::Fit(value) => value(fit.scores),
            Source::Difference(value) => Some(value(fit.scores)? - value(reference?.scores)?),
            Source::EachColumn(value) | Source::EachSignal(value) => {
                column.and_then(|(column, truth)| value(fit.estimate, column, truth))
            }
        }
    }
}

fn indicator(holds: bool) -> Option<f64> {
    Some(f64::from(u8::from(holds)))
}

fn model_error(scores: &Scores) -> Option<f64> {
    Some(scores.model_error)
}

fn size(scores: &Scores) -> Option<f64> {
    Some(scores.size as f64)
}

fn false_positives(scores: &Scores) -> Option<f64> {
    Some(scores.false_positives as f64)
}

fn false_negatives(scores: &Scores) -> Option<f64> {
    Some(scores.false_negatives as f64)
}

fn correct(scores: &Scores) -> Option<f64> {
    indicator(scores.false_positives == 0 && scores.false_negatives == 0)
}

/// Undefined when there is nothing to find.
fn true_positive_rate(scores: &Scores) -> Option<f64> {
    let found = size(scores)? - false_positives(scores)?;
    let signals = found + false_negatives(scores)?;
    (signals > 0.0).then(|| found / signals)
}

/// The empty model makes no false discovery (Benjamini and Hochberg 1995).
fn false_discovery_rate(scores: &Scores) -> Option<f64> {
    Some(false_positives(scores)? / size(scores)?.max(1.0))
}

fn squared_error(fit: &Estimate, column: usize, truth: f64) -> Option<f64> {
    let error = fit.term(column).beta - truth;
    Some(error * error)
}

/// A signal that was left out has no interval, which counts as a miss. Leaving such replicates out
/// would flatter the methods that drop weak signals.
fn covers(fit: &Estimate, column: usize, truth: f64) -> Option<f64> {
    indicator(fit.interval(column).is_some_and(|(lower, upper)| (lower..=upper).contains(&truth)))
}

/// A fit without a test rejects nothing. Tests are lost where effects are strongest, as under
/// separation, so leaving such replicates out would bias the share.
fn rejects(fit: &Estimate, column: usize, _: f64) -> Option<f64> {
    indicator(fit.p_value(column).is_some_and(|p| p < LEVEL))
}
