//! One number of the summary, as the replicates add to it.

use super::joint::Joint;
use super::measures::{Measure, Observed, Range, Source};
use super::statistic::{Accumulator, Statistic};
use super::types::{Caveats, Row};
use crate::plan::Topic;

pub struct Number {
    pub measure: Measure,
    /// The column and its true slope, for a measure of one coefficient.
    column: Option<(usize, f64)>,
    values: Values,
    /// Whether a fit with a warning has given a value.
    has_warnings: bool,
}

enum Values {
    Single(Accumulator),
    Joint(Box<Joint>),
}

impl Number {
    /// The numbers of `measure` for one method, in a study with these `topics`.
    pub fn all(measure: Measure, topics: &[Topic], truth: &[f64], is_reference: bool) -> Vec<Self> {
        let definition = measure.definition();
        // That table has every coefficient, and its authors' error for a proportion.
        let in_performance =
            [topics, definition.topics].iter().all(|own| own.contains(&Topic::Performance));
        let is_binomial = in_performance && definition.range == Range::Proportion;
        let statistic = if is_binomial { Statistic::Proportion } else { definition.statistic };
        let all = truth.iter().copied().enumerate();
        let columns: Vec<_> = match definition.source {
            Source::Difference(_) if is_reference => Vec::new(),
            Source::None => Vec::new(),
            Source::Whole(_) | Source::Difference(_) => vec![None],
            Source::EachSignal(_) if !in_performance => {
                all.filter(|(_, slope)| *slope != 0.0).map(Some).collect()
            }
            Source::EachSignal(_) | Source::EachColumn(_) | Source::Joint(..) => {
                all.map(Some).collect()
            }
        };
        let values = || match definition.source {
            Source::Joint(statistic, _) => Values::Joint(Box::new(Joint::new(statistic))),
            _ => Values::Single(Accumulator::new(statistic)),
        };
        columns
            .into_iter()
            .map(|column| Self { measure, column, values: values(), has_warnings: false })
            .collect()
    }

    pub fn add(&mut self, fit: Observed, reference: Option<Observed>) {
        let definition = self.measure.definition();
        let has_given = match (&mut self.values, definition.source, self.column) {
            (Values::Joint(joint), Source::Joint(_, values), Some((column, _))) => {
                values(fit, column).map(|values| joint.push(values))
            }
            (Values::Single(values), ..) => {
                definition.value(fit, reference, self.column).map(|value| values.push(value))
            }
            (Values::Joint(_), ..) => None,
        };
        let mut fits = reference.filter(|_| self.measure.is_difference()).into_iter().chain([fit]);
        self.has_warnings |=
            has_given.is_some() && fits.any(|own| !own.estimate.warnings.is_empty());
    }

    /// Its values, if it has one for each replicate.
    pub fn accumulator(&mut self) -> Option<&mut Accumulator> {
        if let Values::Single(values) = &mut self.values { Some(values) } else { None }
    }

    /// The replicates that have given a value.
    pub fn count(&self) -> usize {
        match &self.values {
            Values::Single(values) => values.count(),
            Values::Joint(joint) => joint.count(),
        }
    }

    /// `seed` is that of any bootstrap of its error.
    pub fn row(&self, seed: u64) -> Row {
        let result = match &self.values {
            Values::Single(values) => {
                values.estimate().map(|estimate| (estimate, values.error(seed)))
            }
            Values::Joint(joint) => joint.result(),
        };
        Row {
            term: self.column.map(|(column, _)| column),
            measure: self.measure,
            estimate: result.map(|(estimate, _)| estimate),
            mcse: result.and_then(|(_, error)| error),
            count: self.count(),
            caveats: Caveats { has_warnings: self.has_warnings, has_fewer_fits: false },
            published: None,
        }
    }
}
