//! How often the warnings about data fire, where they should and where they should not.

use mic_engine::Family;
use mic_engine::random::Random;

use crate::table::{Table, draw, fit, random};

/// The share of so many tables whose fit has the warning `name`.
fn rate(name: &str, tables: u64, table: impl Fn(&mut Random) -> Table) -> f64 {
    let fires = |seed: &u64| {
        let fit = fit(&table(&mut random(*seed)).data(), "full");
        fit.warnings.iter().any(|warning| warning.name == name)
    };
    let rate = (0..tables).filter(fires).count() as f64 / tables as f64;
    println!("{name}: {rate}");
    rate
}

/// Poisson counts, or successes in some `trials`, with normal `noise` in the linear predictor.
fn counts(
    n: usize,
    (level, slope): (f64, f64),
    trials: usize,
    noise: f64,
    random: &mut Random,
) -> Table {
    let family = if trials > 0 { Family::Binomial } else { Family::Poisson };
    let table = Table::normal((n, 4), 0.3, family, random).with("y", |table, i| {
        let eta = level + slope * table.at("x0", i) + noise * random.normal();
        // One event at least, so that there is something to fit.
        (0..trials.max(1)).map(|_| draw(family, eta, random)).sum::<f64>().max(f64::from(i == 0))
    });
    if trials > 0 { table.with("m", |_, _| trials as f64).role("trials=m") } else { table }
}

#[test]
fn overdispersion_is_found_and_seldom_imagined() {
    let sound = [
        (12, (2.0, 0.5), 0),
        (200, (8.0, 0.5), 0),
        (200, (1.0, 0.0), 0),
        (100, (-1.0, 2.0), 0),
        (300, (-3.5, 0.3), 0),
        (15, (0.0, 1.0), 30),
        (200, (0.0, 1.0), 2),
        (200, (-4.0, 1.0), 10),
    ];
    for (n, line, trials) in sound {
        assert!(rate("overdispersion", 500, |random| counts(n, line, trials, 0.0, random)) < 0.02);
    }
    // Each has a dispersion of about 2.
    for (line, trials, noise) in [((2.0, 0.3), 0, 0.35), ((0.0, 0.5), 20, 0.5)] {
        assert!(
            rate("overdispersion", 100, |random| counts(150, line, trials, noise, random)) > 0.9
        );
    }
}

/// Every column is rounded to a `step` or, without one, says whether it was over 1.
fn rounded(
    size: (usize, usize),
    rho: f64,
    step: Option<f64>,
    family: Family,
    random: &mut Random,
) -> Table {
    let round =
        |value: f64| step.map_or(f64::from(value > 1.0), |step| (value / step).round() * step);
    let mut table = Table::normal(size, rho, family, random);
    table
        .columns
        .iter_mut()
        .flat_map(|column| &mut column.1)
        .for_each(|value| *value = round(*value));
    let table = table.with("y", |table, i| draw(family, table.at("x0", i), random));
    if family.has_scale() && step.is_some() {
        table.with("y", |table, i| round(table.at("y", i)))
    } else {
        table
    }
}

#[test]
fn copied_rows_are_found_and_seldom_imagined() {
    let sound = [
        ((200, 3), 0.0, None, Family::Binomial),
        ((100, 12), 0.0, None, Family::Binomial),
        ((100, 30), 0.8, None, Family::Binomial),
        ((60, 5), 0.5, None, Family::Poisson),
        ((100, 6), 0.95, Some(0.7), Family::Binomial),
        ((200, 1), 0.0, Some(0.1), Family::Gaussian),
        ((50, 1), 0.0, Some(0.2), Family::Gaussian),
        ((150, 1), 0.0, Some(0.01), Family::Binomial),
        ((40, 2), 0.5, Some(0.5), Family::Poisson),
    ];
    for (size, rho, step, family) in sound {
        assert!(rate("copied-rows", 300, |random| rounded(size, rho, step, family, random)) < 0.02);
    }
    // Designed experiments: a few settings, each run four times, with events or with amounts that are often 0.
    for family in [Family::Binomial, Family::Gaussian] {
        let replicated = |random: &mut Random| {
            let settings = Table::normal((15, 3), 0.0, family, random);
            let runs = settings.select(&Vec::from_iter((0..60).map(|run| run / 4)));
            runs.with("y", |table, i| draw(family, table.at("x0", i), random).max(0.0))
        };
        assert!(rate("copied-rows", 300, replicated) < 0.02);
    }
    for (p, step, family, copies) in
        [(4, Some(0.01), Family::Binomial, 10), (2, None, Family::Gaussian, 100)]
    {
        let rows = Vec::from_iter((0..100).chain(0..copies));
        let copied =
            |random: &mut Random| rounded((100, p), 0.3, step, family, random).select(&rows);
        assert_eq!(rate("copied-rows", 20, copied), 1.0);
    }
}
