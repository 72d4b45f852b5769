//! Ways of writing the same data, which must give every method the same fit.

use mic_engine::Family;
use mic_model::{Control, KINDS};

use crate::table::{Table, draw, fit, method, random};

const FREQUENCY: &str = "weights=w weights_as=frequency";
const SAMPLING: &str = "weights=w weights_as=sampling";

/// Every kind, and each setting that brings another solver in.
fn methods() -> Vec<&'static str> {
    let kinds = KINDS.iter().filter(|kind| !kind.needs_truth).map(|kind| kind.name);
    kinds
        .chain([
            "mic solver=local",
            "mic solver=anneal iterations=30",
            "lasso tuning=bic",
            "mcp tuning=bic",
            "stepwise direction=backward",
            "stepwise tuning=cv",
            "bic tuning=cv-1se",
        ])
        .collect()
}

/// Correlated columns, on which SCAD and MCP have several minima. The family and the design go by the seed.
fn table(seed: u64) -> Table {
    let (family, mut random) = (Family::ALL[seed as usize % 5], random(seed));
    let table = Table::normal((70, 6), 0.8, family, &mut random)
        .with("y", |table, i| {
            draw(family, table.at("x0", i) - 0.7 * table.at("x3", i), &mut random)
        })
        .with("w", |_, _| 1.0 + random.below(4) as f64);
    match seed % 4 {
        0 => table.without("w", "none"),
        1 => table.role(SAMPLING),
        2 => table.role(FREQUENCY),
        _ => table.with("g", |_, i| (i * 11 % 23) as f64).role("cluster=g").role(FREQUENCY),
    }
}

/// `factor` takes a column's coefficient in `other` to that in `table`.
#[track_caller]
fn assert_same(table: &Table, other: &Table, methods: &[&str], factor: impl Fn(&str) -> f64) {
    let (data, other_data) = (table.data(), other.data());
    for words in methods {
        let (ours, theirs) = (fit(&data, words), fit(&other_data, words));
        for (name, slope) in data.names().iter().zip(&ours.slopes) {
            let place = other_data.names().iter().position(|other| other == name).unwrap();
            let (ours, theirs) = (slope.unwrap(), theirs.slopes[place].unwrap());
            let context = format!("{name} of {words} with {}: {ours:?} {theirs:?}", table.roles);
            assert_eq!(ours.beta == 0.0, theirs.beta == 0.0, "{context}");
            assert!((ours.beta - theirs.beta * factor(name)).abs() < 1e-5, "{context}");
            if let Some((ours, theirs)) =
                ours.wald.zip(theirs.wald).filter(|_| !table.roles.contains("trials=m cluster"))
            {
                let ratio = ours.standard_error / theirs.standard_error / factor(name).abs();
                assert!((ratio - 1.0).abs() < 1e-5, "{context}");
            }
        }
    }
}

#[test]
fn the_order_and_the_units_of_the_columns_change_nothing() {
    let unit = |name: &str| match name {
        "x0" => 1e6,
        "x3" => -0.01,
        _ => 1.0,
    };
    for seed in 0..20 {
        let (table, mut random) = (table(seed), random(!seed));
        let mut other = table.clone();
        (1..other.columns.len()).for_each(|k| other.columns.swap(k, random.below(k + 1)));
        for (name, values) in &mut other.columns {
            let scale =
                if name == "w" && table.roles.contains(SAMPLING) { 1e-3 } else { unit(name) };
            values.iter_mut().for_each(|value| *value *= scale);
        }
        assert_same(&table, &other, &methods(), unit);
    }
}

#[test]
fn the_order_of_the_rows_changes_nothing_without_folds() {
    let mut methods = methods();
    methods.retain(|words| method(words).randomness() != mic_model::Randomness::Folds);
    for seed in 0..20 {
        let table = table(seed);
        let other = table.select(&Vec::from_iter((0..70).map(|i| i * 33 % 70)));
        assert_same(&table, &other, &methods, |_| 1.0);
    }
}

/// Each row as often as a column says.
fn repeated(table: &Table, name: &str) -> Vec<usize> {
    (0..table.rows()).flat_map(|i| std::iter::repeat_n(i, table.at(name, i) as usize)).collect()
}

#[track_caller]
fn assert_same_bootstrap(table: &Table, other: &Table) {
    for words in ["mic", "lasso path_length=20"] {
        let [ours, theirs] = [table, other].map(|table| {
            table.data().bootstrap(&method(words), None, 6, &Control::default()).unwrap()
        });
        assert_eq!(ours.models, theirs.models, "{words} with {}", table.roles);
    }
}

#[test]
fn frequency_weights_give_the_fit_of_the_repeated_rows() {
    for table in (0..20).map(table).filter(|table| table.roles.contains(FREQUENCY)) {
        let other = table.select(&repeated(&table, "w")).without("w", FREQUENCY);
        assert_same(&table, &other, &methods(), |_| 1.0);
        assert_same_bootstrap(&table, &other);
        let [ours, theirs] = [&table, &other]
            .map(|table| table.data().fit(&method("bic"), &Control::default()).unwrap());
        assert!((ours.bic - theirs.bic).abs() < 1e-7 || table.roles.contains("quasi"));
        for (ours, theirs) in ours.slopes.iter().flatten().zip(theirs.slopes.iter().flatten()) {
            let [ours, theirs] =
                [ours, theirs].map(|slope| slope.selective.map_or(0.0, |interval| interval.lower));
            assert!((ours - theirs).abs() < 1e-4, "{ours} {theirs}");
        }
    }
}

#[test]
fn trials_give_the_fit_of_the_single_trials() {
    for seed in 0..6 {
        let (family, mut random) = (Family::Binomial, random(seed));
        let mut table = Table::normal((24, 5), 0.5, family, &mut random)
            .with("m", |_, _| 1.0 + random.below(12) as f64)
            .with("y", |table, i| {
                (0..table.at("m", i) as usize)
                    .map(|_| draw(family, table.at("x0", i), &mut random))
                    .sum()
            })
            .role("trials=m");
        if seed % 3 == 2 {
            table = table.with("g", |_, i| (i / 2) as f64).role("cluster=g");
        }
        // A row's successes come first.
        let rows = repeated(&table, "m");
        let place = |at: usize| (at - rows.partition_point(|&row| row < rows[at])) as f64;
        let other =
            table.select(&rows).with("y", |table, at| f64::from(place(at) < table.at("y", at)));
        let other = other.without("m", "trials=m");
        let mut methods = methods();
        // A size's folds of clusters are stratified by each one's first row.
        methods.retain(|words| seed % 3 != 2 || !words.contains("tuning=cv"));
        assert_same(&table, &other, &methods, |_| 1.0);
        assert_same_bootstrap(&table, &other);
    }
}

#[test]
fn the_unit_of_a_quasi_rate_changes_no_slope() {
    for (seed, unit) in [(4, 1e-9), (9, 1e7), (14, 1e-4), (19, 1e-7)] {
        let table = table(seed);
        assert!(table.roles.contains("quasipoisson"));
        let other = table.clone().with("y", |table, i| table.at("y", i) * unit);
        assert_same(&table, &other, &["full", "bic", "mic"], |_| 1.0);
    }
}
