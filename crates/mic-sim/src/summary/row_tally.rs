//! One number of the summary, as the replicates add to it.

use super::joint::Joint;
use super::statistic::{Accumulator, error_at_bound};
use super::types::{Caveats, Row};
use crate::measures::{Metric, MetricSpec, Range, ScoredFit, Source, Statistic, TableKind};

pub struct RowTally {
    pub measure: Metric,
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

impl RowTally {
    /// The numbers of `measure` for one method, in a study with these `tables`.
    pub fn all(
        measure: Metric,
        tables: &[TableKind],
        truth: &[f64],
        is_reference: bool,
    ) -> Vec<Self> {
        let spec = measure.spec();
        // That table has every coefficient, and its authors' error for a proportion.
        let in_performance =
            [tables, spec.tables].iter().all(|tables| tables.contains(&TableKind::Performance));
        let is_binomial = in_performance && spec.range == Range::Proportion;
        let statistic = if is_binomial { Statistic::Proportion } else { spec.statistic };
        let all = truth.iter().copied().enumerate();
        let columns: Vec<_> = match spec.source {
            Source::Difference(_) if is_reference => Vec::new(),
            Source::None => Vec::new(),
            Source::Whole(_) | Source::Supplied | Source::Difference(_) => vec![None],
            Source::EachSignal(_) if !in_performance => {
                all.filter(|(_, slope)| *slope != 0.0).map(Some).collect()
            }
            Source::EachSignal(_) | Source::EachColumn(_) | Source::Joint(..) => {
                all.map(Some).collect()
            }
        };
        let values = || match spec.source {
            Source::Joint(statistic, _) => Values::Joint(Box::new(Joint::new(statistic))),
            _ => Values::Single(Accumulator::new(statistic)),
        };
        columns
            .into_iter()
            .map(|column| Self { measure, column, values: values(), has_warnings: false })
            .collect()
    }

    /// `spec` is that of its measure.
    pub fn add(&mut self, spec: &MetricSpec, fit: ScoredFit, reference: Option<ScoredFit>) {
        let has_given = match (&mut self.values, spec.source, self.column) {
            (Values::Joint(joint), Source::Joint(_, values), Some((column, _))) => {
                values(fit, column).map(|values| joint.push(values))
            }
            (Values::Single(values), ..) => {
                spec.value(fit, reference, self.column).map(|value| values.push(value))
            }
            (Values::Joint(_), ..) => None,
        };
        let is_warned = |fit: ScoredFit| !fit.model.warnings.is_empty();
        let is_paired = matches!(spec.source, Source::Difference(_));
        self.has_warnings |= has_given.is_some()
            && (is_warned(fit) || is_paired && reference.is_some_and(is_warned));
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
            Values::Joint(joint) => joint.result(seed),
        };
        let is_share = matches!(self.measure.range(), Range::Proportion | Range::Share);
        let mcse = result.and_then(|(estimate, error)| {
            let is_at_bound = is_share && (estimate == 0.0 || estimate == 1.0);
            Some(if is_at_bound { error?.max(error_at_bound(self.count())) } else { error? })
        });
        Row {
            term: self.column.map(|(column, _)| column),
            measure: self.measure,
            estimate: result.map(|(estimate, _)| estimate),
            mcse,
            count: self.count(),
            caveats: Caveats { has_warnings: self.has_warnings, has_fewer_fits: false },
            published: None,
        }
    }
}
