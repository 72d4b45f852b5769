//! The status, entry times and strata of a Cox model.

use std::collections::BTreeMap;

use ndarray::{Array1, Axis};

use crate::error::{Result, bad_input};
use crate::request::Request;
use crate::table::{Factor, UsedRows, level_of};
use crate::terms::Variable;
use crate::text::{fold, some_of};

/// Labels that say which they are. Sorted order would make "living" the event beside "dead".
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

/// A variable with its values, which are the places of its levels if it has any.
type Coded = (Variable, Array1<f64>);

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
    /// With the status that counts as an event.
    pub fn new(
        (status, entry, strata): (Coded, Option<Array1<f64>>, Vec<Coded>),
        times: &Array1<f64>,
        request: &Request,
        rows: UsedRows,
        remarks: &mut Vec<String>,
    ) -> Result<(Self, String)> {
        if let Some((name, entry)) = request.entry.as_ref().zip(entry.as_ref()) {
            rows.require(name, |at| entry[at] >= 0.0, "is negative; a time is 0 or more")?;
            let time = request.response.as_deref().unwrap_or_default();
            let problem =
                format!("is not before the row's \"{time}\", and entry must come before exit");
            rows.require(name, |at| entry[at] < times[at], &problem)?;
        }
        let (events, event) = events(status, request, rows, remarks)?;
        let (mut places, mut levels) = (BTreeMap::new(), Vec::new());
        let place = |row: usize| {
            let own: Vec<_> = strata.iter().map(|(_, codes)| codes[row] as usize).collect();
            *places.entry(own.clone()).or_insert_with(|| {
                levels.push(own);
                levels.len() - 1
            })
        };
        let labels: Vec<_> = (0..times.len()).map(place).collect();
        let variables: Vec<_> = strata.into_iter().map(|(variable, _)| variable).collect();
        let strata = (!variables.is_empty()).then_some(labels);
        Ok((Self { events, entry, strata, variables, levels }, event))
    }

    pub fn subset(&self, rows: &[usize]) -> Self {
        Self {
            events: rows.iter().map(|&row| self.events[row]).collect(),
            entry: self.entry.as_ref().map(|entry| entry.select(Axis(0), rows)),
            strata: self
                .strata
                .as_ref()
                .map(|labels| rows.iter().map(|&row| labels[row]).collect()),
            variables: self.variables.clone(),
            levels: self.levels.clone(),
        }
    }

    /// Each of its columns as numbers, with whether they stand for labels.
    pub fn columns(&self) -> impl Iterator<Item = (Vec<f64>, bool)> {
        let events = self.events.iter().map(|&event| f64::from(event)).collect();
        let strata =
            self.strata.iter().map(|labels| (labels.iter().map(|&own| own as f64).collect(), true));
        [(events, true)]
            .into_iter()
            .chain(self.entry.iter().map(|entry| (entry.to_vec(), false)))
            .chain(strata)
    }
}

/// Whether each row had the event, and the status that says so.
fn events(
    (Variable { name, levels, .. }, values): Coded,
    request: &Request,
    rows: UsedRows,
    remarks: &mut Vec<String>,
) -> Result<(Vec<bool>, String)> {
    let (source, setting) = (rows.table.source(), request.syntax.of("event"));
    let (levels, codes): (_, Vec<_>) = match levels {
        Some(levels) => (levels, values.iter().map(|&code| code as usize).collect()),
        None => {
            let Factor { levels, codes, .. } = Factor::of_numbers(&values.to_vec());
            (levels, codes.into_iter().flatten().map(|code| code as usize).collect())
        }
    };
    let no_events = |why: String| bad_input!("{source}: there are no events, as {why}");
    let is_among = |words: &[&str], level: &String| words.contains(&fold(level).as_str());
    let event = match (&request.event, &levels[..]) {
        (Some(label), _) => {
            let as_number = || level_of(&label.parse::<f64>().ok()?.to_string(), &levels, false);
            let absent = || {
                no_events(format!(
                    "{setting} is \"{label}\" and \"{name}\" is only {}",
                    some_of(&levels)
                ))
            };
            level_of(label, &levels, false).or_else(as_number).ok_or_else(absent)?
        }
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
    Ok((codes.into_iter().map(|code| code == event).collect(), levels[event].clone()))
}
