//! What a metric declares: a value from each replicate, a statistic of those, and how it is shown.

use super::scores::{SUPPLIED, Score, Scores};
use super::table_kind::TableKind;
use crate::roles::FittedModel;

/// How a metric is computed and shown.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct MetricSpec {
    /// Its name in summary.csv. Those that the paper has are spelt as in its tables.
    pub name: &'static str,
    /// Its name in full, for an axis or a caption.
    pub title: &'static str,
    /// Its name above a table's column.
    pub header: &'static str,
    /// The fewest decimals that a table shows.
    pub decimals: usize,
    /// The tables that show it.
    pub tables: &'static [TableKind],
    /// The scores that it is made from, which a study with one of `tables` computes for each fit.
    pub(crate) scores: &'static [Score],
    pub(crate) source: Source,
    pub(crate) statistic: Statistic,
    /// The values that it can take.
    pub range: Range,
    /// What a method must give to have it.
    pub inference: Inference,
    /// Whether it is over only the replicates that give a value, such as those that select a column.
    pub is_conditional: bool,
    /// What it should be for a column with this true slope, in a study of this level.
    pub nominal: fn(f64, f64) -> Option<f64>,
}

/// One method's fit to one replicate.
#[derive(Clone, Copy)]
pub struct ScoredFit<'a> {
    pub model: &'a FittedModel,
    pub scores: &'a Scores,
    /// The level of the study's intervals.
    pub level: f64,
    /// The half-width of this fit's intervals at that level, in standard errors.
    pub critical: f64,
}

/// What a replicate contributes to a measure, if anything.
#[derive(Clone, Copy)]
pub enum Source {
    /// A value for the whole fit.
    Whole(fn(ScoredFit) -> Option<f64>),
    /// The stored score of the user's measure of that name.
    Supplied,
    /// The method's value less the reference method's.
    Difference(fn(ScoredFit) -> Option<f64>),
    /// A value for each column, from its number and its true slope.
    EachColumn(fn(ScoredFit, usize, f64) -> Option<f64>),
    /// The same, for the columns whose true slope is not zero, unless the `performance` table shows it.
    EachSignal(fn(ScoredFit, usize, f64) -> Option<f64>),
    /// Several values for each column, and their own statistic.
    Joint(JointStatistic, fn(ScoredFit, usize) -> Option<[f64; 3]>),
    /// It is not taken over replicates.
    None,
}

/// How the values of the replicates become one number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Statistic {
    Mean,
    /// The mean of zeros and ones, with the binomial error.
    Proportion,
    /// The standard deviation.
    Deviation,
    /// The square root of the mean.
    RootMean,
    Median,
    Mad,
}

/// A statistic that needs several numbers from each replicate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum JointStatistic {
    /// 100·(ModSE/CondEmpSE − 1), from an estimate and its variance.
    RelativeError,
    /// The share of intervals that hold the mean of the estimates, from an estimate and its limits.
    CoversMean,
}

/// The values that a measure can take, which decide its axis and its Monte Carlo error in a comparison.
#[derive(Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Range {
    /// It has either sign, and the sign is what matters.
    Signed,
    /// It is 0 or more.
    Positive,
    /// It is 0 or more, in the scenario's own units, and may span orders of magnitude.
    Scale,
    /// A mean count.
    Count,
    /// A mean of shares, from 0 to 1.
    Share,
    /// The share of replicates in which something happened.
    Proportion,
}

/// What a method must give, in some replicate, to have the measure at all. One that never gives
/// standard errors has no coverage, which is not a coverage of 0.
#[derive(Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Inference {
    /// Estimates are enough.
    Nothing,
    /// Standard errors or limits.
    StandardErrors,
    /// P-values.
    Tests,
    /// Selective intervals.
    Selective,
}

impl MetricSpec {
    /// A positive mean, in no table. A measure's file overrides what differs.
    pub(super) const fn new(name: &'static str, title: &'static str, source: Source) -> Self {
        Self {
            name,
            title,
            header: name,
            decimals: 3,
            tables: &[],
            scores: &[],
            source,
            statistic: Statistic::Mean,
            range: Range::Positive,
            inference: Inference::Nothing,
            is_conditional: false,
            nominal: |_, _| None,
        }
    }

    /// The value of one replicate. `column` has the number and the true slope of the term, if any.
    pub(crate) fn value(
        &self,
        fit: ScoredFit,
        reference: Option<ScoredFit>,
        column: Option<(usize, f64)>,
    ) -> Option<f64> {
        match self.source {
            Source::Whole(value) => value(fit),
            Source::Supplied => fit.scores.get(SUPPLIED, self.name),
            Source::Difference(value) => Some(value(fit)? - value(reference?)?),
            Source::EachColumn(value) | Source::EachSignal(value) => {
                column.and_then(|(column, truth)| value(fit, column, truth))
            }
            Source::Joint(..) | Source::None => None,
        }
    }
}

pub fn indicator(holds: bool) -> Option<f64> {
    Some(f64::from(u8::from(holds)))
}
