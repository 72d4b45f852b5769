//! Reads a `[[scenario]]` table into one design for each point of its grid.

use mic_core::Family;

use super::departures::Departures;
use super::predictors::Given;
use super::response::{self, ResponseLaw};
use super::slopes::{self, Pattern};
use super::types::{Cell, Design, Predictors, TrueIntercept};
use super::{Result, columns, noise};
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

fn design(keys: &mut Keys, given: &Given, shared: &Shared) -> Result<Design> {
    let family = response::family(keys)?;
    let n: usize = keys.required("n", Keys::count)?;
    if n < 2 {
        return Err(keys.error("n", format!("`n` must be 2 or more, not {n}")));
    }
    let (beta, pattern) = slopes::read(keys, given.columns())?;
    let p = beta.len();
    let validation_size = keys.count("validation_size")?.unwrap_or(n);
    if validation_size == 0 {
        return Err(keys.error("validation_size", "`validation_size` must be 1 or more"));
    }
    for (key, rows, sample) in [
        ("n", n, "training"),
        ("p", shared.test_size, "test"),
        ("validation_size", validation_size, "validation"),
    ] {
        let in_sample = |message| keys.error(key, format!("in the {sample} sample, {message}"));
        limits::MATRIX_ENTRIES.check(rows.saturating_mul(p)).map_err(in_sample)?;
    }
    let has_signal =
        beta.iter().any(|&slope| slope != 0.0) || pattern.as_ref().is_some_and(Pattern::is_random);
    let (noise, noise_shape) = noise::read(keys, family, has_signal)?;
    let intercept = intercept(keys, family)?;
    keys.only_with("`x`", &["replace"]);
    let replaces = matches!(given, Given::Rows(_)) && keys.flag("replace")? == Some(true);
    let predictors = given.predictors(keys, (!replaces).then_some(n), p)?;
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
        response: ResponseLaw::read(keys, family, p)?,
        test_size: shared.test_size,
        validation_size,
        has_common_draws: keys.flag("common_draws")? == Some(true),
        beta,
        pattern,
        replaces,
        noise,
        noise_shape,
    })
}

fn intercept(keys: &mut Keys, family: Family) -> Result<TrueIntercept> {
    let given = keys.number("intercept")?;
    if family.is_bounded() && given.is_none() && !keys.has("prevalence") {
        let message = format!(
            "the {} link needs an `intercept` that keeps every mean in range",
            family.link()
        );
        return Err(keys.error("link", message));
    }
    keys.only_with("family = \"binomial\"", &["prevalence"]);
    let share = if family.takes_trials() { keys.number("prevalence")? } else { None };
    let Some(share) = share else { return Ok(TrueIntercept::Given(given.unwrap_or(0.0))) };
    let fault = if given.is_some() {
        "`prevalence` and `intercept` both set the intercept: remove one"
    } else if keys.has("cluster_size") {
        "`prevalence` does not allow for the clusters' own intercepts: use `intercept`"
    } else if !(1e-9..=1.0 - 1e-9).contains(&share) {
        "`prevalence` is the share of events: it must be above 0 and below 1"
    } else {
        return Ok(TrueIntercept::Prevalence(share));
    };
    Err(keys.error("prevalence", fault))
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
