//! Each measure's Monte Carlo error, against the spread of its estimate over repeated studies.

use std::collections::{BTreeMap, BTreeSet};

use mic_sim::roles::Roles;
use mic_sim::summary::{Range, Row};
use ndarray::Array1;

use crate::common::run;

/// The slopes are about 6, 2 and 0 standard errors, so that a column is selected nearly always, half
/// of the time, or seldom.
const GAUSSIAN: &str = "tables = ['selection', 'discovery', 'accuracy', 'estimation',
        'standard-errors', 'tests', 'intervals', 'performance']
    reference = 'Full'
    scenario = [{ name = 'S', family = 'gaussian', n = 40, beta = [1, 0.33, 0] }]
    method = [{ name = 'MIC', kind = 'mic' }, { name = 'Full', kind = 'full' }]";

/// These families have the two measures that a Gaussian response lacks.
const RANKED: &str = "tables = ['accuracy']
    scenario = [
        { name = 'B', family = 'binomial', n = 60, beta = [1, 0.5] },
        { name = 'T', family = 'cox', n = 30, beta = [1, 0.4] },
    ]
    method = [{ name = 'Subset', kind = 'best-subset' }]";

/// One number of a summary, over the repeated studies.
struct Repeated {
    measure: &'static str,
    place: String,
    /// The root mean square of its Monte Carlo errors, over the standard deviation of its estimates.
    ratio: f64,
    /// Whether it rests on few fits or few events, or is the same in most studies.
    is_rare: bool,
}

/// Runs `config` with the seeds from 1 to `studies`.
fn repeat(config: &str, studies: usize, replicates: usize) -> Vec<Repeated> {
    let mut numbers = BTreeMap::<_, Vec<Row>>::new();
    for seed in 1..=studies {
        let config = format!("seed = {seed}\nreplicates = {replicates}\ntest_size = 20\n{config}");
        let summary = run(&config, &Roles::default()).unwrap();
        for (cell, method, row) in summary.parts[0].rows().filter(|(.., row)| row.mcse.is_some()) {
            let place = format!("{} {} {}", cell.scenario, method.name, cell.term(row));
            numbers.entry((row.measure, place)).or_default().push(row.clone());
        }
    }
    let compared = numbers.into_iter().map(|((measure, place), rows)| {
        let column = |value: fn(&Row) -> f64| Array1::from_iter(rows.iter().map(value));
        let estimates = column(|row| row.estimate.unwrap());
        let error = column(|row| row.mcse.unwrap()).pow2().mean().unwrap().sqrt();
        let fits = column(|row| row.count as f64).mean().unwrap();
        let events = fits * estimates.mean().unwrap();
        let repeats = |value| estimates.iter().filter(|&other| other == value).count();
        let is_rare = fits < 30.0
            || measure.range() == Range::Proportion && events < 5.0
            || estimates.iter().any(|value| 2 * repeats(value) > rows.len());
        Repeated { measure: measure.name(), place, ratio: error / estimates.std(1.0), is_rare }
    });
    compared.collect()
}

/// A standard deviation over S studies is itself uncertain by 1/√(2·S), and four times that is allowed.
/// No error may be smaller. Only those of rare events, and those that are `tied`, may be larger.
#[track_caller]
fn assert_calibrated(numbers: &[Repeated], studies: usize, tied: &[(&str, &str)]) {
    let allowed = 4.0 / (2.0 * studies as f64).sqrt();
    let is_off = |number: &&Repeated| {
        let may_be_larger = number.is_rare || tied.contains(&(number.measure, number.place.trim()));
        let gap = libm::log(number.ratio);
        gap < -allowed || gap > allowed && !may_be_larger
    };
    let describe =
        |number: &Repeated| format!("{} of {}: {:.2}", number.measure, number.place, number.ratio);
    let off = Vec::from_iter(numbers.iter().filter(is_off).map(describe));
    assert!(off.is_empty(), "{off:#?}");
}

#[test]
fn the_errors_of_performance_after_selection_are_the_spread_of_repeated_studies() {
    let config = "tables = ['performance']
        scenario = [{ name = 'S', family = 'gaussian', n = 100, beta = [0.2, 0] }]
        method = [{ name = 'Subset', kind = 'best-subset' }]";
    let numbers = repeat(config, 200, 100);
    let judged = numbers.iter().filter(|number| !number.is_rare).map(|number| number.measure);
    assert_calibrated(&numbers, 200, &[]);
    assert_eq!(BTreeSet::from_iter(judged).len(), 8);
}

#[test]
#[ignore = "takes minutes, and prints the figures of docs/outputs.md"]
fn every_error_is_the_spread_of_repeated_studies() {
    let numbers = Vec::from_iter([GAUSSIAN, RANKED].iter().flat_map(|own| repeat(own, 200, 200)));
    for Repeated { measure, place, ratio, is_rare } in &numbers {
        println!("{measure:18} {place:12} {ratio:5.2} {}", if *is_rare { "rare" } else { "" });
    }
    // These two medians fall on a value that many fits share, where the bootstrap is cautious. MIC's
    // relative error is 1 whenever it selects every column, and about half of its second slopes are 0.
    assert_calibrated(&numbers, 200, &[("MRME", "S MIC"), ("MAD", "S MIC x2")]);
}
