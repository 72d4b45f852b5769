//! What a measure declares: a value from each replicate, a statistic of those, and how it is shown.

use crate::plan::Topic;
use crate::record::{Estimate, Scores};
use crate::summary::joint::JointStatistic;
use crate::summary::statistic::Statistic;

pub struct Definition {
    /// In summary.csv. Those that the paper has are spelt as in its tables.
    pub name: &'static str,
    /// In full, for an axis or a caption.
    pub title: &'static str,
    /// Above a table's column.
    pub header: &'static str,
    /// The fewest that a table shows.
    pub decimals: usize,
    /// The tables that show it.
    pub topics: &'static [Topic],
    pub source: Source,
    pub statistic: Statistic,
    pub range: Range,
    pub needs: Needs,
    /// Whether it is over only the replicates that give a value, such as those that select a column.
    pub is_conditional: bool,
    /// What it should be for a column with this true slope, in a study of this level.
    pub nominal: fn(f64, f64) -> Option<f64>,
}

/// One method's fit to one replicate.
#[derive(Clone, Copy)]
pub struct Observed<'a> {
    pub estimate: &'a Estimate,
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
    Whole(fn(Observed) -> Option<f64>),
    /// The method's value less the reference method's.
    Difference(fn(Observed) -> Option<f64>),
    /// A value for each column, from its number and its true slope.
    EachColumn(fn(Observed, usize, f64) -> Option<f64>),
    /// The same, for the columns whose true slope is not zero, unless the `performance` table shows it.
    EachSignal(fn(Observed, usize, f64) -> Option<f64>),
    /// Several values for each column, and their own statistic.
    Joint(JointStatistic, fn(Observed, usize) -> Option<[f64; 3]>),
    /// It is not taken over replicates.
    None,
}

/// The values that a measure can take, which decide its axis and its Monte Carlo error in a comparison.
#[derive(Clone, Copy, PartialEq)]
pub enum Range {
    /// Of either sign, which is what matters.
    Signed,
    /// From 0 up.
    Positive,
    /// From 0 up, in the scenario's own units, and over orders of magnitude.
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
pub enum Needs {
    Nothing,
    StandardErrors,
    Tests,
    Selective,
}

impl Definition {
    /// A positive mean, in no table. A measure's file overrides what differs.
    pub const fn new(name: &'static str, title: &'static str, source: Source) -> Self {
        Self {
            name,
            title,
            header: name,
            decimals: 3,
            topics: &[],
            source,
            statistic: Statistic::Mean,
            range: Range::Positive,
            needs: Needs::Nothing,
            is_conditional: false,
            nominal: |_, _| None,
        }
    }

    /// The value of one replicate. `column` has the number and the true slope of the term, if any.
    pub fn value(
        &self,
        fit: Observed,
        reference: Option<Observed>,
        column: Option<(usize, f64)>,
    ) -> Option<f64> {
        match self.source {
            Source::Whole(value) => value(fit),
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
