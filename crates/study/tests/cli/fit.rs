//! `study fit` and `study predict`.

mod awkward;
mod boundary;
mod cases;
mod cells;
mod describe;
mod doubts;
mod files;
mod formats;
mod formulas;
mod group_paths;
mod levels;
mod misreads;
mod modelling;
mod models;
mod models_in_r;
mod output;
mod path_tuning;
mod paths;
mod predict;
mod progress;
mod reading;
mod reference;
mod refusals;
mod routes;
mod selective;
mod sizes;
mod survival;
mod terms;
mod workbooks;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::common::{Outcome, Sandbox};

const EVERY_METHOD: &str = "--method mic,bic,lasso,scad,mcp,full";

/// A data file under construction, as columns of text.
#[derive(Clone)]
struct Data(Vec<(String, Vec<String>)>);

/// Seeded values between −1 and 1, to four places.
fn noise(seed: u64, n: usize) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    (0..n).map(|_| f64::from(rng.random_range(-10_000..=10_000)) / 1e4).collect()
}

impl Data {
    const ROWS: usize = 60;

    /// y = 3·a − 2·b + 2·[group = high] + noise, where c plays no part.
    fn example() -> Self {
        let [a, b, c, error] = [1, 2, 3, 4].map(|seed| noise(seed, Self::ROWS));
        let group = |i: usize| ["low", "high", "mid"][i % 3];
        let y = |i: usize| 3.0 * a[i] - 2.0 * b[i] + 2.0 * f64::from(i % 3 == 1) + error[i];
        Self(Vec::new())
            .with("a", |i| a[i])
            .with("b", |i| b[i])
            .with("c", |i| c[i])
            .with("group", group)
            .with("y", |i| format!("{:.4}", y(i)))
    }

    /// Adds or replaces a column.
    fn with<T: ToString>(mut self, name: &str, value: impl Fn(usize) -> T) -> Self {
        let rows = self.0.first().map_or(Self::ROWS, |column| column.1.len());
        let cells = (0..rows).map(|row| value(row).to_string()).collect();
        match self.0.iter_mut().find(|column| column.0 == name) {
            Some(column) => column.1 = cells,
            None => self.0.push((name.to_owned(), cells)),
        }
        self
    }

    fn with_cell(self, name: &str, row: usize, cell: &str) -> Self {
        let old = self.cells(name).to_vec();
        self.with(name, |i| if i == row { cell } else { &old[i] })
    }

    fn mapped<T: ToString>(self, name: &str, change: impl Fn(f64) -> T) -> Self {
        let old = self.numbers(name);
        self.with(name, |i| change(old[i]))
    }

    fn rows(&self, rows: impl IntoIterator<Item = usize> + Clone) -> Self {
        let pick = |cells: &[String]| rows.clone().into_iter().map(|i| cells[i].clone()).collect();
        Self(self.0.iter().map(|(name, cells)| (name.clone(), pick(cells))).collect())
    }

    fn cells(&self, name: &str) -> &[String] {
        &self.0.iter().find(|column| column.0 == name).unwrap().1
    }

    fn numbers(&self, name: &str) -> Vec<f64> {
        self.cells(name).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    /// The header, then each row.
    fn lines(&self) -> Vec<Vec<&str>> {
        let row = |i: usize| self.0.iter().map(|column| column.1[i].as_str()).collect();
        let header = self.0.iter().map(|column| column.0.as_str()).collect();
        [header].into_iter().chain((0..self.0[0].1.len()).map(row)).collect()
    }

    fn joined(&self, delimiter: &str) -> String {
        self.lines().iter().map(|line| line.join(delimiter) + "\n").collect()
    }

    fn csv(&self) -> String {
        self.joined(",")
    }
}

/// Runs `study fit data.csv` on `contents`. The response is `y` unless `flags` name another.
fn run(sandbox: &Sandbox, contents: impl AsRef<[u8]>, flags: &str) -> Outcome {
    sandbox.write("data.csv", contents);
    let response = if flags.contains("--response") { "" } else { "--response y" };
    let line = format!("fit data.csv {response} {flags}");
    sandbox.run(&line.split_whitespace().collect::<Vec<_>>())
}

/// A file under `tests/fixtures`.
fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(testkit::root().join("crates/study/tests/fixtures").join(name)).unwrap()
}

/// A successful fit's JSON, and what it said on standard error.
struct Analysis {
    json: Value,
    said: String,
}

#[track_caller]
fn fit(contents: impl AsRef<[u8]>, flags: &str) -> Analysis {
    let outcome = run(&Sandbox::new(), contents, &format!("{flags} --json")).with_status(0);
    Analysis { json: serde_json::from_str(&outcome.stdout).unwrap(), said: outcome.stderr }
}

/// Requires exit status 2, and a message with each of `parts`.
#[track_caller]
fn refused(contents: impl AsRef<[u8]>, flags: &str, parts: &[&str]) {
    let outcome = run(&Sandbox::new(), contents, flags).with_status(2);
    assert_eq!(outcome.stdout, "");
    assert_mentions(&outcome.stderr, parts);
}

#[track_caller]
fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let close = (found - expected).abs() <= tolerance * expected.abs();
    assert!(close, "{found} is not {expected}");
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a finite number"))
}

impl Analysis {
    fn fits(&self) -> &[Value] {
        self.json["fits"].as_array().unwrap()
    }

    fn selected(&self, fit: usize) -> Vec<&str> {
        let names = self.fits()[fit]["selected"].as_array().unwrap();
        names.iter().map(|name| name.as_str().unwrap()).collect()
    }

    #[track_caller]
    fn beta(&self, fit: usize, name: &str) -> f64 {
        number(&self.fits()[fit]["coefficients"][name])
    }

    #[track_caller]
    fn mentions(self, parts: &[&str]) -> Self {
        assert_mentions(&self.said, parts);
        self
    }

    /// JSON writes NaN and infinity as null, which `number` refuses.
    #[track_caller]
    fn finite(self) -> Self {
        for fit in self.fits() {
            let tests = fit["tests"].as_object().into_iter().flat_map(|tests| tests.values());
            let objects = [&fit["coefficients"], &fit["standard_errors"]].into_iter().chain(tests);
            let values = objects.flat_map(|object| object.as_object().unwrap().values());
            assert!(values.chain([&fit["bic"], &fit["deviance"]]).map(number).all(f64::is_finite));
        }
        self
    }
}
