//! Sums up the replicates of one cell as they stream past.

use std::collections::BTreeMap;

use super::measures::{Needs, Observed, Source};
use super::statistic::{Accumulator, Statistic};
use super::{CellSummary, Measure, MethodSummary, Row};
use crate::plan::{CellContents, MethodContents, PartContents};
use crate::record::{Estimate, Failure, Level, Outcome, Record};

/// A worker may word every failure differently. Further causes are counted together.
const MOST_CAUSES: usize = 20;
const OTHER_CAUSES: &str = "other causes";

pub struct CellTally<'a> {
    cell: &'a CellContents,
    reference: Option<usize>,
    level: Level,
    methods: Vec<MethodTally>,
}

struct MethodTally {
    numbers: Vec<Number>,
    seconds: Accumulator,
    failures: BTreeMap<String, usize>,
    warnings: BTreeMap<String, usize>,
    first_failure: Option<(usize, Failure)>,
    /// The replicates that the reference method fitted too.
    pairs: usize,
    errors: Supply,
    tests: Supply,
}

/// How reliably a method gives standard errors, or tests.
#[derive(Default)]
struct Supply {
    ever: bool,
    /// The fits that lack any.
    gaps: usize,
}

/// One number to be reported.
struct Number {
    measure: Measure,
    /// The column and its true slope, for a measure of one coefficient.
    column: Option<(usize, f64)>,
    values: Accumulator,
}

impl<'a> CellTally<'a> {
    pub fn new(cell: &'a CellContents, measures: &[Measure], part: &PartContents) -> Self {
        let (reference, level) = (part.reference, Level::new(part.level));
        let truth = cell.truth();
        let method = |index| MethodTally::new(measures, &truth, reference == Some(index));
        Self { cell, reference, level, methods: (0..cell.fits.len()).map(method).collect() }
    }

    /// Takes the fits of the next replicate, in the order of the cell's methods.
    pub fn add(&mut self, fits: &[Record]) {
        let level = &mut self.level;
        let observed = fits.iter().map(|fit| match &fit.outcome {
            Outcome::Fitted { estimate, scores } => Ok(Observed {
                estimate,
                scores,
                level: level.value(),
                critical: level.critical(estimate),
            }),
            Outcome::Failed(failure) => Err(failure),
        });
        let observed: Vec<_> = observed.collect();
        let reference = self.reference.and_then(|index| observed[index].ok());
        for ((method, fit), record) in self.methods.iter_mut().zip(observed).zip(fits) {
            method.add(fit, record.seconds, reference);
        }
    }

    pub fn finish(self, methods: &[MethodContents]) -> CellSummary {
        let (cell, tallies) = (self.cell, self.methods.into_iter());
        CellSummary {
            scenario: cell.scenario.clone(),
            family: cell.family,
            n: cell.n,
            axes: cell.axes.clone(),
            terms: (1..=cell.p).map(|column| format!("x{column}")).collect(),
            truth: cell.truth(),
            level: self.level.value(),
            methods: tallies
                .zip(methods)
                .map(|(tally, method)| tally.finish(method, cell))
                .collect(),
        }
    }
}

impl MethodTally {
    fn new(measures: &[Measure], truth: &[f64], is_reference: bool) -> Self {
        let mut numbers = Vec::new();
        for &measure in measures {
            let definition = measure.definition();
            let all = truth.iter().copied().enumerate();
            let columns: Vec<_> = match definition.source {
                Source::Difference(_) if is_reference => Vec::new(),
                Source::None => Vec::new(),
                Source::Whole(_) | Source::Difference(_) => vec![None],
                Source::EachColumn(_) => all.map(Some).collect(),
                Source::EachSignal(_) => all.filter(|(_, slope)| *slope != 0.0).map(Some).collect(),
            };
            let number =
                |column| Number { measure, column, values: Accumulator::new(definition.statistic) };
            numbers.extend(columns.into_iter().map(number));
        }
        Self {
            numbers,
            seconds: Accumulator::new(Statistic::Mean),
            failures: BTreeMap::new(),
            warnings: BTreeMap::new(),
            first_failure: None,
            pairs: 0,
            errors: Supply::default(),
            tests: Supply::default(),
        }
    }

    fn add(&mut self, fit: Result<Observed, &Failure>, seconds: f64, reference: Option<Observed>) {
        let fit @ Observed { estimate, .. } = match fit {
            Ok(fit) => fit,
            Err(failure) => {
                // Until the first failure, every replicate has given a time.
                self.first_failure.get_or_insert_with(|| (self.seconds.count(), failure.clone()));
                return count(&mut self.failures, &failure.cause);
            }
        };
        self.seconds.push(seconds);
        estimate.warnings.iter().for_each(|warning| count(&mut self.warnings, warning));
        self.pairs += usize::from(reference.is_some());
        self.note_inference(estimate);
        for Number { measure, column, values } in &mut self.numbers {
            if let Some(value) = measure.definition().value(fit, reference, *column) {
                values.push(value);
            }
        }
    }

    fn note_inference(&mut self, estimate: &Estimate) {
        let terms = || estimate.slopes.iter().map(|(_, term)| term);
        let selected = || terms().filter(|term| term.beta != 0.0);
        self.errors.ever |= terms().any(|term| term.se.or(term.lower).is_some());
        self.errors.gaps += usize::from(selected().any(|term| term.se.or(term.lower).is_none()));
        let is_tested = estimate.tested && selected().all(|term| term.p.is_some());
        self.tests.ever |= is_tested || terms().any(|term| term.p.is_some());
        self.tests.gaps += usize::from(!is_tested);
    }

    fn finish(mut self, method: &MethodContents, cell: &CellContents) -> MethodSummary {
        for (tag, supply) in [("no-standard-error", &self.errors), ("no-test", &self.tests)] {
            if supply.ever && supply.gaps > 0 {
                self.warnings.insert(tag.to_owned(), supply.gaps);
            }
        }
        let (seed, failed) = (cell.seed, self.failures.values().sum());
        // A method that always failed keeps its rows, empty, so that its failures are seen.
        let applies = |Number { measure, values, .. }: &&Number| match measure.definition().needs {
            _ if failed == cell.replicates => true,
            Needs::StandardErrors => self.errors.ever,
            Needs::Tests => self.tests.ever,
            Needs::Nothing => values.count() > 0 || measure.is_difference() && self.pairs == 0,
        };
        let numbers = self.numbers.iter().filter(applies);
        let rows = numbers.map(|Number { measure, column, values }| Row {
            term: column.map(|(column, _)| column),
            measure: *measure,
            estimate: values.estimate(),
            mcse: values.error(seed),
            count: values.count(),
            published: None,
        });
        MethodSummary {
            name: method.name.clone(),
            axes: method.axes.clone(),
            replicates: cell.replicates,
            failed,
            rows: rows.collect(),
            seconds: self.seconds.estimate().map(|mean| (mean, self.seconds.error(seed))),
            first_failure: self.first_failure,
            failures: self.failures.into_iter().collect(),
            warnings: self.warnings.into_iter().collect(),
        }
    }
}

fn count(counts: &mut BTreeMap<String, usize>, cause: &str) {
    let has_room = counts.len() < MOST_CAUSES || counts.contains_key(cause);
    *counts.entry(if has_room { cause } else { OTHER_CAUSES }.to_owned()).or_default() += 1;
}
