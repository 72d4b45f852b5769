//! Sums up the replicates of one cell as they stream past.

use rayon::prelude::*;

use super::causes::{Causes, excluded};
use super::measures::{Measure, Needs, Observed};
use super::number::Number;
use super::statistic::{Accumulator, Statistic, bootstrap};
use super::types::{CellSummary, MethodSummary, Row};
use super::zip::Zips;
use crate::plan::{CellContents, MethodContents, PartContents, Topic};
use crate::record::{Estimate, Failure, Level, Outcome, Record};

pub struct CellTally<'a> {
    cell: &'a CellContents,
    part: &'a PartContents,
    level: Level,
    replicates: usize,
    methods: Vec<MethodTally>,
}

struct MethodTally {
    numbers: Vec<Number>,
    zips: Option<Zips>,
    seconds: Accumulator,
    failures: Causes,
    warnings: Causes,
    first_failure: Option<(usize, Failure)>,
    /// The replicates that the reference method fitted too.
    pairs: usize,
    errors: Supply,
    tests: Supply,
    selective: Supply,
}

/// How reliably a method gives standard errors, tests or selective intervals.
#[derive(Default)]
struct Supply {
    ever: bool,
    /// The fits that lack any.
    gaps: usize,
}

impl<'a> CellTally<'a> {
    pub fn new(cell: &'a CellContents, part: &'a PartContents) -> Self {
        let truth = cell.truth();
        let method =
            |(index, method)| MethodTally::new(part, method, &truth, part.reference == Some(index));
        let methods = part.methods.iter().enumerate().map(method).collect();
        Self { cell, part, level: Level::new(part.level), replicates: 0, methods }
    }

    /// Takes the fits of the next replicate, in the order of the cell's methods.
    pub fn add(&mut self, records: &[Record]) {
        let mut observed = Vec::new();
        for (method, Record { outcome, seconds }) in self.methods.iter_mut().zip(records) {
            observed.push(match outcome {
                Outcome::Failed(failure) => {
                    method.first_failure.get_or_insert_with(|| (self.replicates, failure.clone()));
                    method.failures.add(&failure.cause, 1);
                    None
                }
                Outcome::Fitted { estimate, scores } => {
                    method.seconds.push(*seconds);
                    let exclusion = excluded(estimate, &self.part.exclude);
                    exclusion.iter().for_each(|failure| method.failures.add(&failure.cause, 1));
                    let (level, critical) = (self.level.value(), self.level.critical(estimate));
                    exclusion.is_none().then_some(Observed { estimate, scores, level, critical })
                }
            });
        }
        let reference = self.part.reference.and_then(|index| observed[index]);
        for (method, fit) in self.methods.iter_mut().zip(observed) {
            fit.into_iter().for_each(|fit| method.add(fit, reference));
        }
        self.replicates += 1;
    }

    pub fn replicates(&self) -> usize {
        self.replicates
    }

    /// Whether every method has the Monte Carlo errors that the config asks for. A number that no
    /// replicate has given cannot be waited for.
    pub fn is_precise(&self) -> bool {
        let mut numbers = self.methods.iter().flat_map(|method| &method.numbers);
        numbers.all(|number| match self.part.precision.get(number.measure.name()) {
            Some(&most) if number.count() > 0 => {
                number.row(self.cell.seed).mcse.is_some_and(|error| error <= most)
            }
            _ => true,
        })
    }

    pub fn finish(mut self) -> CellSummary {
        let numbers = self.methods.iter_mut().flat_map(|method| &mut method.numbers);
        bootstrap(numbers.filter_map(Number::accumulator), self.cell.seed);
        let is_precise = self.is_precise();
        let (cell, methods) = (self.cell, self.methods.into_iter().zip(&self.part.methods));
        CellSummary {
            scenario: cell.scenario.clone(),
            family: cell.family,
            n: cell.n,
            axes: cell.axes.clone(),
            terms: cell.terms(),
            truth: cell.truth(),
            level: self.level.value(),
            is_precise,
            methods: methods
                .map(|(tally, method)| tally.finish(method, self.replicates, cell.seed))
                .collect(),
        }
    }
}

impl MethodTally {
    fn new(
        part: &PartContents,
        method: &MethodContents,
        truth: &[f64],
        is_reference: bool,
    ) -> Self {
        let topics = &part.topics;
        let numbers = Measure::of(topics)
            .into_iter()
            .flat_map(|own| Number::all(own, topics, truth, is_reference));
        let has_intervals = topics.contains(&Topic::Intervals);
        let is_selective =
            mic_model::Kind::named(&method.kind).is_some_and(|kind| kind.has_selective);
        Self {
            numbers: numbers.collect(),
            zips: has_intervals.then(|| Zips::new(truth)),
            seconds: Accumulator::new(Statistic::Mean),
            failures: Causes::default(),
            warnings: Causes::default(),
            first_failure: None,
            pairs: 0,
            errors: Supply::default(),
            tests: Supply::default(),
            selective: Supply { ever: has_intervals && is_selective, gaps: 0 },
        }
    }

    fn add(&mut self, fit: Observed, reference: Option<Observed>) {
        fit.estimate.warnings.iter().for_each(|warning| self.warnings.add(warning, 1));
        self.pairs += usize::from(reference.is_some());
        self.note_inference(fit.estimate);
        self.numbers.iter_mut().for_each(|number| number.add(fit, reference));
        self.zips.iter_mut().for_each(|zips| zips.add(fit));
    }

    fn note_inference(&mut self, estimate: &Estimate) {
        let terms = || estimate.slopes.iter().map(|(_, term)| term);
        let selected = || terms().filter(|term| term.beta != 0.0);
        self.errors.ever |= terms().any(|term| term.se.or(term.lower).is_some());
        self.errors.gaps += usize::from(selected().any(|term| term.se.or(term.lower).is_none()));
        let is_tested = estimate.tested && selected().all(|term| term.p.is_some());
        self.tests.ever |= is_tested || terms().any(|term| term.p.is_some());
        self.tests.gaps += usize::from(!is_tested);
        self.selective.gaps += usize::from(selected().any(|term| term.selective.is_none()));
    }

    /// The row of `number`, unless the method does not have that measure.
    fn row(&self, number: &Number, replicates: usize, seed: u64) -> Option<Row> {
        let (measure, failed) = (number.measure, self.failures.total());
        let supply = match measure.definition().needs {
            Needs::Nothing => None,
            Needs::StandardErrors => Some(&self.errors),
            Needs::Tests => Some(&self.tests),
            Needs::Selective => Some(&self.selective),
        };
        let has_values = number.count() > 0 || measure.is_difference() && self.pairs == 0;
        // A method that always failed keeps its rows, empty, so that its failures are seen.
        if failed < replicates && !(has_values && supply.is_none_or(|supply| supply.ever)) {
            return None;
        }
        let (mut row, has_gaps) = (number.row(seed), supply.is_some_and(|supply| supply.gaps > 0));
        // Beside the coverage of an interval stands how often its column is selected.
        let is_expected = measure.is_of_interval() && failed == 0 && !has_gaps;
        row.caveats.has_fewer_fits = row.count < replicates && !is_expected;
        row.caveats.has_warnings |= has_gaps && !measure.definition().is_conditional;
        Some(row)
    }

    fn finish(mut self, method: &MethodContents, replicates: usize, seed: u64) -> MethodSummary {
        let rows = self
            .numbers
            .par_iter()
            .filter_map(|number| self.row(number, replicates, seed))
            .collect();
        let supplies = [
            ("no-standard-error", &self.errors),
            ("no-test", &self.tests),
            ("no-selective-interval", &self.selective),
        ];
        for (tag, supply) in
            supplies.into_iter().filter(|(_, supply)| supply.ever && supply.gaps > 0)
        {
            self.warnings.add(tag, supply.gaps);
        }
        let failed = self.failures.total();
        MethodSummary {
            name: method.name.clone(),
            axes: method.axes.clone(),
            replicates,
            failed,
            rows,
            zip: self.zips.and_then(|zips| zips.borderline(replicates - failed)),
            seconds: self.seconds.estimate().map(|mean| (mean, self.seconds.error(seed))),
            first_failure: self.first_failure,
            failures: self.failures.list(),
            warnings: self.warnings.list(),
        }
    }
}
