//! Sums up the replicates of one cell as they stream past.

use std::sync::Arc;

use rayon::prelude::*;

use super::causes::{Causes, excluded};
use super::level::Level;
use super::row_tally::RowTally;
use super::statistic::{Accumulator, bootstrap};
use super::types::{CellSummary, MethodSummary, Row};
use super::zip::Zips;
use crate::error::{Result, bad_input, bail};
use crate::measures::{Inference, ScoredFit, Statistic, TableKind};
use crate::plan::{CellOutline, MethodOutline, PartOutline, slope_name};
use crate::roles::{Failure, FittedModel};
use crate::store::{Record, StoredTruth};

/// Why a sound fit is left out, with `common_replicates`.
const LOST_BY_ANOTHER: &str = "left out with another method's fit";

pub struct CellTally<'a> {
    cell: &'a CellOutline,
    part: &'a PartOutline,
    level: Level,
    /// The first truth that a supplied generator drew, if a table is by column.
    drawn_truth: Option<Arc<StoredTruth>>,
    replicates: usize,
    methods: Vec<MethodTally>,
}

struct MethodTally {
    numbers: Vec<RowTally>,
    zips: Option<Zips>,
    seconds: Accumulator,
    failures: Causes,
    warnings: Causes,
    first_failure: Option<(usize, Failure)>,
    /// The replicates that the reference method fitted too.
    pairs: usize,
    errors: Availability,
    tests: Availability,
    selective: Availability,
}

/// How reliably a method gives standard errors, tests or selective intervals.
#[derive(Default)]
struct Availability {
    ever: bool,
    /// The fits that lack any.
    gaps: usize,
}

impl<'a> CellTally<'a> {
    pub fn new(cell: &'a CellOutline, part: &'a PartOutline) -> Self {
        let methods = part.methods.iter().map(|method| MethodTally::new(part, method)).collect();
        let mut tally = Self {
            cell,
            part,
            level: Level::new(part.level),
            drawn_truth: None,
            replicates: 0,
            methods,
        };
        tally.start_rows();
        tally
    }

    /// The true slope of each term, or nothing if that is not known.
    fn truth(&self) -> Vec<f64> {
        let Some(drawn) = &self.drawn_truth else { return self.cell.truth().unwrap_or_default() };
        (1..=drawn.count).map(|number| drawn.beta.get(&number).copied().unwrap_or(0.0)).collect()
    }

    fn start_rows(&mut self) {
        let (PartOutline { tables, reference, .. }, truth) = (self.part, self.truth());
        for (index, method) in self.methods.iter_mut().enumerate() {
            let rows = |metric| RowTally::all(metric, tables, &truth, *reference == Some(index));
            method.numbers = self.part.metrics().into_iter().flat_map(rows).collect();
            method.zips = tables.contains(&TableKind::Intervals).then(|| Zips::new(&truth));
        }
    }

    /// A table by column needs one truth. Every fit before the first that has one has failed.
    fn take_truth(&mut self, truth: &Arc<StoredTruth>) -> Result<()> {
        let Some(table) = self.part.tables.iter().find(|table| table.is_by_column()) else {
            return Ok(());
        };
        match &self.drawn_truth {
            Some(first) if first != truth => bail!(bad_input!(
                "the table {:?} needs the same true slopes in every replicate, and replicate {} of {} \
                 has others: remove that table",
                table.name(),
                self.replicates + 1,
                self.cell.label()
            )),
            Some(_) => {}
            None => {
                self.drawn_truth = Some(truth.clone());
                self.start_rows();
            }
        }
        Ok(())
    }

    /// Takes the fits of the next replicate, in the order of the cell's methods.
    pub fn add(&mut self, records: &[Record]) -> Result<()> {
        for truth in records.iter().filter_map(|record| record.truth.as_ref()) {
            self.take_truth(truth)?;
        }
        let mut observed = Vec::new();
        for (method, Record { outcome, seconds, .. }) in self.methods.iter_mut().zip(records) {
            observed.push(match outcome {
                Err(failure) => {
                    method.first_failure.get_or_insert_with(|| (self.replicates, failure.clone()));
                    method.failures.add(&failure.cause, 1);
                    None
                }
                Ok((model, scores)) => {
                    method.seconds.push(*seconds);
                    if let Some(failure) = excluded(model, &self.part.exclude) {
                        method.failures.add(&failure.cause, 1);
                        None
                    } else {
                        let (level, critical) = (self.level.value(), self.level.critical(model));
                        Some(ScoredFit { model, scores, level, critical })
                    }
                }
            });
        }
        if self.part.common_replicates && observed.iter().any(Option::is_none) {
            for (method, fit) in self.methods.iter_mut().zip(&mut observed) {
                if fit.take().is_some() {
                    method.failures.add(LOST_BY_ANOTHER, 1);
                }
            }
        }
        let reference = self.part.reference.and_then(|index| observed[index]);
        for (method, fit) in self.methods.iter_mut().zip(observed) {
            if let Some(fit) = fit {
                method.add(fit, reference);
            }
        }
        self.replicates += 1;
        Ok(())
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
        bootstrap(numbers.filter_map(RowTally::accumulator), self.cell.seed);
        let (is_precise, truth) = (self.is_precise(), self.truth());
        let p = self.drawn_truth.as_ref().map(|truth| truth.p).or(self.cell.p).unwrap_or(0);
        let (cell, methods) = (self.cell, self.methods.into_iter().zip(&self.part.methods));
        CellSummary {
            scenario: cell.scenario.clone(),
            family: cell.family,
            n: cell.n,
            axes: cell.axes.clone(),
            is_simulated: true,
            terms: (0..truth.len()).map(|slope| slope_name(slope, p)).collect(),
            truth,
            level: self.level.value(),
            is_precise,
            methods: methods
                .map(|(tally, method)| tally.finish(method, self.replicates, cell.seed))
                .collect(),
        }
    }
}

impl MethodTally {
    fn new(part: &PartOutline, method: &MethodOutline) -> Self {
        let has_intervals = part.tables.contains(&TableKind::Intervals);
        let is_selective =
            mic_model::Kind::named(&method.kind).is_some_and(|kind| kind.has_selective);
        Self {
            numbers: Vec::new(),
            zips: None,
            seconds: Accumulator::new(Statistic::Mean),
            failures: Causes::default(),
            warnings: Causes::default(),
            first_failure: None,
            pairs: 0,
            errors: Availability::default(),
            tests: Availability::default(),
            selective: Availability { ever: has_intervals && is_selective, gaps: 0 },
        }
    }

    fn add(&mut self, fit: ScoredFit, reference: Option<ScoredFit>) {
        for warning in &fit.model.warnings {
            self.warnings.add(warning, 1);
        }
        self.pairs += usize::from(reference.is_some());
        self.note_inference(fit.model);
        for alike in self.numbers.chunk_by_mut(|a, b| a.measure == b.measure) {
            let spec = alike[0].measure.spec();
            for number in alike {
                number.add(&spec, fit, reference);
            }
        }
        if let Some(zips) = &mut self.zips {
            zips.add(fit);
        }
    }

    fn note_inference(&mut self, estimate: &FittedModel) {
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
    fn row(&self, number: &RowTally, replicates: usize, seed: u64) -> Option<Row> {
        let (measure, failed) = (number.measure, self.failures.total());
        let availability = match measure.spec().inference {
            Inference::Nothing => None,
            Inference::StandardErrors => Some(&self.errors),
            Inference::Tests => Some(&self.tests),
            Inference::Selective => Some(&self.selective),
        };
        let has_values = number.count() > 0 || measure.is_difference() && self.pairs == 0;
        // A method that always failed keeps its rows, empty, so that its failures are seen.
        if failed < replicates
            && !(has_values && availability.is_none_or(|availability| availability.ever))
        {
            return None;
        }
        let (mut row, has_gaps) =
            (number.row(seed), availability.is_some_and(|availability| availability.gaps > 0));
        row.caveats.has_fewer_fits = row.count < replicates;
        row.caveats.has_warnings |= has_gaps && !measure.spec().is_conditional;
        Some(row)
    }

    fn finish(mut self, method: &MethodOutline, replicates: usize, seed: u64) -> MethodSummary {
        let rows = self
            .numbers
            .par_iter()
            .filter_map(|number| self.row(number, replicates, seed))
            .collect();
        let availabilities = [
            ("no-standard-error", &self.errors),
            ("no-test", &self.tests),
            ("no-selective-interval", &self.selective),
        ];
        for (tag, availability) in availabilities
            .into_iter()
            .filter(|(_, availability)| availability.ever && availability.gaps > 0)
        {
            self.warnings.add(tag, availability.gaps);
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
