//! The keys that say how a study's records are summarised.

use std::collections::BTreeMap;

use mic_model::text::nearest;

use super::method::PlannedMethod;
use crate::config::Keys;
use crate::config::Result;

/// `level`: that of the intervals.
pub fn level(keys: &mut Keys) -> Result<f64> {
    let level = keys.number("level")?.unwrap_or(mic_model::LEVEL);
    if !(0.5..=0.9999).contains(&level) {
        return Err(keys.error("level", "`level` must be from 0.5 to 0.9999, such as 0.9"));
    }
    Ok(level)
}

/// `precision`: by measure, the largest Monte Carlo error that will do.
pub fn precision(keys: &mut Keys) -> Result<BTreeMap<String, f64>> {
    let wanted = "`precision` takes Monte Carlo errors above 0, by measure, as in { FP = 0.02 }";
    let given =
        keys.options("precision").map_err(|_| keys.error("precision", wanted))?.unwrap_or_default();
    let errors = given
        .into_iter()
        .map(|(name, error)| Some((name, error.as_f64().filter(|&error| error > 0.0)?)));
    errors.collect::<Option<_>>().ok_or_else(|| keys.error("precision", wanted))
}

/// Refuses a warning in `exclude` that none of `methods` can give. One that is not built in can give any.
pub fn check_exclude(keys: &Keys, exclude: &[String], methods: &[PlannedMethod]) -> Result<()> {
    let is_open = !methods.iter().all(PlannedMethod::is_built_in);
    let is_known =
        |tag: &&String| mic_model::WARNINGS.iter().any(|known| known.eq_ignore_ascii_case(tag));
    let Some(tag) = exclude.iter().find(|tag| !is_open && !is_known(tag)) else { return Ok(()) };
    let way_out = match nearest(tag, mic_model::WARNINGS.iter().copied()) {
        Some(near) => format!("did you mean \"{near}\"?"),
        None => format!("the warnings are {}", mic_model::WARNINGS.join(", ")),
    };
    Err(keys.error("exclude", format!("`exclude`: no fit has the warning \"{tag}\": {way_out}")))
}
