//! The measures that a config's fits are scored by.

use std::sync::Arc;

use mic_model::text::some_of;

use super::names;
use crate::config::{Keys, Result};
use crate::measures::scores::{BASIC, SUPPLIED};
use crate::measures::{Metric, TableKind, scores_for};
use crate::roles::{Failure, FailureKind, Measure, Roles};

/// A measure, and where in a record its score goes.
#[derive(Clone)]
pub struct PlannedMeasure {
    pub group: &'static str,
    pub name: String,
    pub role: Arc<dyn Measure>,
}

impl PlannedMeasure {
    /// Refuses a score that is not finite, and has the failure of a supplied measure name it.
    pub fn checked(
        &self,
        score: std::result::Result<Option<f64>, Failure>,
    ) -> std::result::Result<Option<f64>, Failure> {
        let name = &self.name;
        match score {
            Ok(Some(value)) if !value.is_finite() => {
                let cause = match self.group {
                    SUPPLIED => format!("the measure {name} gave {value}"),
                    _ => format!("the {} overflows", name.replace('_', " ")),
                };
                Err(Failure::new(FailureKind::Invalid, cause))
            }
            score => {
                score.map_err(|failure| failure.prefixed(&format!("the measure {name} failed: ")))
            }
        }
    }
}

/// The measures of the `[[measure]]` tables.
pub fn read_supplied(tables: &mut [Keys], roles: &Roles) -> Result<Vec<PlannedMeasure>> {
    let mut measures: Vec<PlannedMeasure> = Vec::new();
    for keys in tables {
        let name = names::read(keys, measures.iter().map(|measure| &measure.name))?;
        keys.finish()?;
        let fault = match roles.measures.get(&name) {
            _ if Metric::is_taken(&name) => {
                "is the name of a built-in measure: choose another".into()
            }
            // The name of a figure's file is made from it.
            _ if !name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_') => {
                "must have only letters, digits and underscores".into()
            }
            None if roles.measures.is_empty() => {
                "is not supplied: [[measure]] is for a program that uses the library mic-sim".into()
            }
            None => format!("is not supplied: the measures are {}", some_of(roles.measures.keys())),
            Some(role) => {
                measures.push(PlannedMeasure { group: SUPPLIED, name, role: role.clone() });
                continue;
            }
        };
        return Err(keys.error("name", format!("the measure {name:?} {fault}")));
    }
    Ok(measures)
}

/// The built-in measures that `tables` need, and then the `supplied` ones.
pub fn all(tables: &[TableKind], supplied: Vec<PlannedMeasure>) -> Arc<[PlannedMeasure]> {
    let built_in = scores_for(tables).into_iter().map(|score| PlannedMeasure {
        group: score.group,
        name: score.name.to_owned(),
        role: Arc::new(score),
    });
    built_in.chain(supplied).collect()
}

/// The words that tell a fit with these scores from one with the basic scores alone, in a fixed order.
pub fn tags(measures: &[PlannedMeasure]) -> std::collections::BTreeSet<String> {
    let tag = |PlannedMeasure { group, name, role }: &PlannedMeasure| match *group {
        BASIC => None,
        SUPPLIED => Some(format!("{name} {}", role.version())),
        _ => Some((*group).to_owned()),
    };
    measures.iter().filter_map(tag).collect()
}

/// Refuses any of `names` that is not among the study's `metrics`. The config gave them as `what`.
pub fn check_metrics<'a>(
    names: impl IntoIterator<Item = &'a String>,
    what: &str,
    metrics: &[Metric],
) -> std::result::Result<(), String> {
    let known: Vec<_> = metrics.iter().map(|metric| metric.name()).collect();
    let Some(name) = names.into_iter().find(|name| !known.contains(&name.as_str())) else {
        return Ok(());
    };
    Err(match known.iter().find(|known| known.eq_ignore_ascii_case(name)) {
        Some(known) => format!("{what} names {name}: did you mean `{known}`?"),
        None => format!(
            "{what} names {name}, which is in none of the `tables`; they have {}",
            some_of(known)
        ),
    })
}
