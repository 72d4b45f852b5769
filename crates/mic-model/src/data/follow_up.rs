//! The status, entry times and strata of a Cox model.

use std::collections::BTreeMap;

use ndarray::{Array1, Axis};

use super::copies::ComparedColumn;
use crate::error::{Result, bad_input};
use crate::request::Request;
use crate::table::{Factor, UsedRows, typed_level};
use crate::terms::{Values, Variable};
use crate::text::{fold, some_of};

/// Labels that plainly mean a censored time or an event. Sorted order would make "living" the event beside "dead".
const CENSORED: [&str; 12] = [
    "alive", "cens", "censor", "censored", "f", "false", "living", "lost", "no", "none",
    "survived", "survivor",
];
const EVENTS: [&str; 12] = [
    "dead",
    "death",
    "deceased",
    "died",
    "event",
    "failed",
    "failure",
    "recurrence",
    "relapse",
    "t",
    "true",
    "yes",
];

/// What is known of each row's time besides its end.
#[derive(Clone)]
pub struct FollowUp {
    pub events: Vec<bool>,
    pub entry: Option<Array1<f64>>,
    /// Each row's place in `levels`, if there are strata.
    pub strata: Option<Vec<usize>>,
    /// The columns that form the strata, and for each stratum the place of its level in each.
    pub variables: Vec<Variable>,
    pub levels: Vec<Vec<usize>>,
}

impl FollowUp {
    /// Numbers the strata in the order in which the rows first have them.
    pub fn new(events: Vec<bool>, entry: Option<Array1<f64>>, strata: &[Values]) -> Self {
        let (mut places, mut levels, mut labels) = (BTreeMap::new(), Vec::new(), Vec::new());
        for row in 0..events.len() {
            let codes: Vec<_> = strata.iter().map(|column| column.values[row] as usize).collect();
            labels.push(*places.entry(codes.clone()).or_insert_with(|| {
                levels.push(codes);
                levels.len() - 1
            }));
        }
        let variables = strata.iter().map(|column| column.variable.clone()).collect();
        Self { events, entry, strata: (!strata.is_empty()).then_some(labels), variables, levels }
    }

    pub fn subset(&self, rows: &[usize]) -> Self {
        Self {
            events: rows.iter().map(|&row| self.events[row]).collect(),
            entry: self.entry.as_ref().map(|entry| entry.select(Axis(0), rows)),
            strata: self.strata.as_ref().map(|all| rows.iter().map(|&row| all[row]).collect()),
            variables: self.variables.clone(),
            levels: self.levels.clone(),
        }
    }

    /// The status, and any entry times and strata, as columns of numbers.
    pub fn columns(&self) -> Vec<ComparedColumn> {
        let values = self.events.iter().map(|&event| f64::from(event)).collect();
        let mut columns = vec![ComparedColumn { values, has_labels: true }];
        if let Some(entry) = &self.entry {
            columns.push(ComparedColumn { values: entry.to_vec(), has_labels: false });
        }
        if let Some(strata) = &self.strata {
            let values = strata.iter().map(|&label| label as f64).collect();
            columns.push(ComparedColumn { values, has_labels: true });
        }
        columns
    }
}

/// Refuses an entry time that is negative, or is not before the row's time of exit.
pub fn check_entry(
    entry: Option<&Array1<f64>>,
    times: &Array1<f64>,
    request: &Request,
    rows: UsedRows,
) -> Result<()> {
    let Some((name, entry)) = request.entry.as_ref().zip(entry) else { return Ok(()) };
    rows.require(name, |at| entry[at] >= 0.0, "is negative; a time is 0 or more")?;
    let time = request.response.as_deref().unwrap_or_default();
    let problem = format!("is not before the row's \"{time}\", and entry must come before exit");
    rows.require(name, |at| entry[at] < times[at], &problem)
}

/// Whether each row had the event, and the status that says so.
pub fn events(
    status: &Values,
    request: &Request,
    source: &str,
    remarks: &mut Vec<String>,
) -> Result<(Vec<bool>, String)> {
    let (name, setting) = (&status.variable.name, request.syntax.of("event"));
    let Factor { levels, codes, .. } = status.as_factor();
    let no_events = |why: String| bad_input!("{source}: there are no events, as {why}");
    let is_among = |words: &[&str], level: &String| words.contains(&fold(level).as_str());
    let event = match (&request.event, &levels[..]) {
        (Some(label), _) => typed_level(label, &levels).ok_or_else(|| {
            let known = some_of(&levels);
            no_events(format!("{setting} is \"{label}\" and \"{name}\" is only {known}"))
        })?,
        (None, [only]) if is_among(&EVENTS, only) || ["1", "2"].contains(&only.as_str()) => 0,
        (None, [only]) => {
            return Err(no_events(format!(
                "\"{name}\" is {only} in every row; if that is the event, name it in {setting}"
            )));
        }
        (None, [first, second]) => {
            let score =
                |level| i8::from(is_among(&EVENTS, level)) - i8::from(is_among(&CENSORED, level));
            usize::from(score(second) >= score(first))
        }
        (None, _) => {
            return Err(bad_input!(
                "{source}: the status \"{name}\" has {} values ({}), where it needs two; if one is the event and \
                 the others are censored, name it in {setting}",
                levels.len(),
                some_of(&levels)
            ));
        }
    };
    let others = some_of(levels.iter().filter(|&level| *level != levels[event]));
    if levels.len() == 1 {
        remarks.push(format!("no time is censored: \"{name}\" is {} in every row", levels[0]));
    } else if request.event.is_none() {
        remarks.push(format!(
            "the event is {name} = {}, and {others} is censored; {setting} changes that",
            levels[event]
        ));
    } else if levels.len() > 2 {
        remarks.push(format!("{name} = {others} all count as censored"));
    }
    Ok((codes.into_iter().map(|code| code == Some(event as u32)).collect(), levels[event].clone()))
}
