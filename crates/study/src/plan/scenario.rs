//! Reads a `[[scenario]]` table into one design for each point of its grid.

use mic_core::Family;

use super::departures::Departures;
use super::predictors::Given;
use super::types::{Cell, Design, NoiseScale, Predictors};
use super::{Result, columns};
use crate::config::{Axis, Keys, Value, limits};

/// The settings that a config gives to all of its scenarios.
pub struct Shared {
    pub seed: u64,
    pub test_size: usize,
}

pub fn read(
    keys: &mut Keys,
    name: &str,
    shared: &Shared,
    remarks: &mut Vec<String>,
) -> Result<Vec<Cell>> {
    let given = Given::read(keys, remarks)?;
    let points = keys.grid(|keys| design(keys, &given, shared))?;
    let cell = |(design, mut axes): (Design, Vec<Axis>)| {
        axes.retain(|axis| axis.key != "n");
        Cell { scenario: name.to_owned(), axes, design }
    };
    Ok(points.into_iter().map(cell).collect())
}

fn family(keys: &mut Keys) -> Result<Family> {
    // A quasi family has no distribution to draw from.
    let options = Family::ALL
        .iter()
        .filter(|family| !family.is_quasi())
        .map(|&family| (family.name(), family));
    keys.required("family", |keys, key| keys.choice(key, options))
}

fn design(keys: &mut Keys, given: &Given, shared: &Shared) -> Result<Design> {
    let family = family(keys)?;
    let n: usize = keys.required("n", Keys::count)?;
    if n < 2 {
        return Err(keys.error("n", format!("`n` must be 2 or more, not {n}")));
    }
    let beta = beta(keys, given)?;
    let p = beta.len();
    for (key, rows, sample) in [("n", n, "training"), ("p", shared.test_size, "test")] {
        let in_sample = |message| keys.error(key, format!("in the {sample} sample, {message}"));
        limits::MATRIX_ENTRIES.check(rows.saturating_mul(p)).map_err(in_sample)?;
    }
    let (noise, noise_df) = noise(keys, family, &beta)?;
    let intercept = keys.number("intercept")?.unwrap_or(0.0);
    let predictors = given.predictors(keys, n, p)?;
    let independent = matches!(predictors, Predictors::Independent | Predictors::Ar1 { rho: 0.0 });
    Ok(Design {
        seed: shared.seed,
        family,
        n,
        intercept,
        predictors,
        binary: binary(keys, p)?,
        groups: groups(keys, p)?,
        departures: Departures::read(keys, family, (n, p), independent)?,
        test_size: shared.test_size,
        beta,
        noise,
        noise_df,
    })
}

/// The true slopes, padded with zeros to `p`.
fn beta(keys: &mut Keys, given: &Given) -> Result<Vec<f64>> {
    let mut beta = keys.required("beta", Keys::vector)?;
    let p = keys.count("p")?.or(given.columns()).unwrap_or(beta.len());
    limits::COLUMNS.check(p).map_err(|message| keys.error("p", message))?;
    if p == 0 {
        let key = if keys.has("p") { "p" } else { "beta" };
        return Err(keys.error(key, "a scenario needs 1 column or more"));
    }
    if beta.len() > p {
        let message = format!("`beta` has {} values for p = {p} columns: shorten it", beta.len());
        return Err(keys.error("beta", message));
    }
    beta.resize(p, 0.0);
    Ok(beta)
}

fn noise(keys: &mut Keys, family: Family, beta: &[f64]) -> Result<(NoiseScale, Option<f64>)> {
    if !family.has_scale() {
        keys.only_with("family = \"gaussian\"", &["sigma", "snr", "noise_df"]);
        return Ok((NoiseScale::Sigma(1.0), None));
    }
    let (sigma, snr) = (positive(keys, "sigma")?, positive(keys, "snr")?);
    let df = positive(keys, "noise_df")?;
    let Some(snr) = snr else { return Ok((NoiseScale::Sigma(sigma.unwrap_or(1.0)), df)) };
    let conflict = if sigma.is_some() {
        "`snr` and `sigma` both set the noise: remove one"
    } else if beta.iter().all(|&slope| slope == 0.0) {
        "`snr` needs a signal, and `beta` is all zero: use `sigma`"
    } else if df.is_some_and(|df| df <= 2.0) {
        "`snr` needs noise with a variance, so a `noise_df` above 2: raise it, or use `sigma`"
    } else {
        return Ok((NoiseScale::Snr(snr), df));
    };
    Err(keys.error("snr", conflict))
}

/// A number above zero.
pub fn positive(keys: &mut Keys, key: &'static str) -> Result<Option<f64>> {
    match keys.number(key)? {
        Some(value) if value <= 0.0 => {
            Err(keys.error(key, format!("`{key}` must be above 0, not {value}")))
        }
        value => Ok(value),
    }
}

fn binary(keys: &mut Keys, p: usize) -> Result<Vec<usize>> {
    let mut columns = keys.columns("binary")?.unwrap_or_default();
    columns::check(keys, "binary", &mut columns, p)?;
    Ok(columns)
}

/// One label for each column: the first column of its group.
fn groups(keys: &mut Keys, p: usize) -> Result<Option<Vec<usize>>> {
    let wanted = "lists of column numbers, as in [[1, 2], [3, 4, 5]]";
    let Some(groups) = keys.list("groups", wanted, |group| group.each(Value::column))? else {
        return Ok(None);
    };
    columns::check(keys, "groups", &mut groups.concat(), p)?;
    let mut labels: Vec<usize> = (0..p).collect();
    for group in &groups {
        let first = group.iter().copied().min().unwrap_or_default();
        group.iter().for_each(|&column| labels[column] = first);
    }
    Ok(groups.iter().any(|group| group.len() > 1).then_some(labels))
}
