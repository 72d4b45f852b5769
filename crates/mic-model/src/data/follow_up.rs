//! The status, entry times and strata of a Cox model.

use std::collections::BTreeMap;

use ndarray::{Array1, Axis};

use super::copies::ComparedColumn;
use crate::error::Result;
use crate::request::Request;
use crate::table::UsedRows;
use crate::terms::{Values, Variable};
use crate::text::counted;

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

    /// The rows of each stratum.
    pub fn rows_by_stratum(&self) -> Vec<Vec<usize>> {
        let mut all = vec![Vec::new(); self.levels.len()];
        for row in 0..self.events.len() {
            all[self.strata.as_ref().map_or(0, |labels| labels[row])].push(row);
        }
        all.retain(|rows| !rows.is_empty());
        all
    }

    /// The rows of each stratum, if the strata are matched sets: there are at least as many as a set has rows.
    pub fn matched_sets(&self) -> Option<Vec<Vec<usize>>> {
        Some(self.rows_by_stratum()).filter(|sets| sets.len() * sets.len() >= self.events.len())
    }

    /// Whether they are the matched sets of a case-control study: each has its events at one of these `times`.
    pub fn is_case_control(&self, times: &Array1<f64>) -> bool {
        let has_one_time = |rows: &Vec<usize>| {
            let mut of_events = rows.iter().filter(|&&row| self.events[row]).map(|&row| times[row]);
            of_events.next().is_none_or(|first| of_events.all(|time| time == first))
        };
        self.matched_sets().is_some_and(|sets| sets.iter().all(has_one_time))
    }

    /// The mean over the events of the share of the other rows at risk that have an event at the same time. A row
    /// counts as often as its frequency.
    pub fn tied_share(&self, times: &Array1<f64>, frequencies: &[f64]) -> f64 {
        let (mut shares, mut all_events) = (0.0, 0.0);
        for rows in self.rows_by_stratum() {
            // Going back in time, a row joins those at risk at its exit and leaves them at its entry.
            let mut changes = Vec::new();
            for row in rows {
                let count = frequencies[row];
                changes.push((times[row], count, if self.events[row] { count } else { 0.0 }));
                changes.extend(self.entry.as_ref().map(|entry| (entry[row], -count, 0.0)));
            }
            changes.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut at_risk = 0.0;
            for changes in changes.chunk_by(|a, b| a.0 == b.0) {
                at_risk += changes.iter().map(|change| change.1).sum::<f64>();
                let events: f64 = changes.iter().map(|change| change.2).sum();
                shares +=
                    if events > 1.0 { events * (events - 1.0) / (at_risk - 1.0) } else { 0.0 };
                all_events += events;
            }
        }
        shares / f64::max(all_events, 1.0)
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

/// Refuses an entry time that is after the row's time of exit, and remarks on negative times.
pub fn check_times(
    entry: Option<&Array1<f64>>,
    times: &Array1<f64>,
    request: &Request,
    rows: UsedRows,
    remarks: &mut Vec<String>,
) -> Result<()> {
    let time = request.response.as_deref().unwrap_or_default();
    let negative = times.iter().filter(|&&time| time < 0.0).count();
    if negative > 0 {
        let rows = counted(negative, "row");
        remarks
            .push(format!("\"{time}\" is negative in {rows}; only the order of the times counts"));
    }
    let Some((name, entry)) = request.entry.as_ref().zip(entry) else { return Ok(()) };
    let problem = format!("is not before the row's \"{time}\", and entry must come before exit");
    rows.require(name, |at| entry[at] < times[at], &problem)
}
