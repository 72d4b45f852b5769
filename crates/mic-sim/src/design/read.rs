//! Reads a design from the keys of a `[[scenario]]` table, at one point of its grid.

use mic_core::Family;

use super::departures::Departures;
use super::predictors::Given;
use super::response::ResponseParameters;
use super::slopes::{self, Pattern};
use super::types::{Design, Predictors, TrueIntercept};
use super::{columns, noise};
use crate::config::{Keys, Result, Value};

impl Design {
    /// Reads the keys that follow `beta`, for a training sample of `n` rows.
    pub fn read(
        keys: &mut Keys,
        given: &Given,
        family: Family,
        n: usize,
        (beta, pattern): slopes::Slopes,
    ) -> Result<Self> {
        let p = beta.len();
        let has_signal = beta.iter().any(|&slope| slope != 0.0)
            || pattern.as_ref().is_some_and(Pattern::is_random);
        let (noise, noise_shape) = noise::read(keys, family, has_signal)?;
        let intercept = intercept(keys, family)?;
        keys.only_with("`x`", &["replace"]);
        let replaces = matches!(given, Given::Rows(_)) && keys.flag("replace")? == Some(true);
        let predictors = given.predictors(keys, (!replaces).then_some(n), p)?;
        let independent =
            matches!(predictors, Predictors::Independent | Predictors::Ar1 { rho: 0.0 });
        Ok(Self {
            family,
            intercept,
            predictors,
            binary: binary(keys, p)?,
            groups: groups(keys, p)?,
            departures: Departures::read(keys, family, (n, p), independent)?,
            response: ResponseParameters::read(keys, family, p)?,
            has_common_draws: keys.flag("common_draws")? == Some(true),
            beta,
            pattern,
            replaces,
            noise,
            noise_shape,
        })
    }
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
