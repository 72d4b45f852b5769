//! Settles the family, and checks the response against it.

use mic_core::{Ability, Family};
use ndarray::Array1;

use super::events::Event;
use super::follow_up::FollowUp;
use crate::error::{Error, Result, bad_input};
use crate::estimate::FitWarning;
use crate::request::Request;
use crate::table::UsedRows;
use crate::terms::Values;
use crate::text::some_of;

/// The response as its family takes it.
pub struct Response {
    pub name: String,
    pub family: Family,
    pub values: Array1<f64>,
    /// Which of two labels counts as 1, or which status is the event.
    pub event: Option<String>,
    pub follow_up: Option<FollowUp>,
}

pub fn is_count(value: f64) -> bool {
    value >= 0.0 && value.fract() == 0.0
}

pub fn constant(source: &str, name: &str) -> Error {
    bad_input!("{source}: the response \"{name}\" is constant, so there is nothing to explain")
}

impl Response {
    pub fn new(
        column: Values,
        trials: Option<&Array1<f64>>,
        request: &Request,
        rows: UsedRows,
        remarks: &mut Vec<String>,
        warnings: &mut Vec<FitWarning>,
    ) -> Result<Self> {
        let (name, y, source) = (&column.variable.name, &column.values, rows.table.source());
        let (has_labels, levels) = (column.variable.levels.is_some(), column.as_factor().levels);
        if has_labels && levels.len() > 2 {
            return Err(bad_input!(
                "{source}: the response \"{name}\" has {} labels ({}); it must hold numbers, or \
                 two labels",
                levels.len(),
                some_of(&levels)
            ));
        }
        let has_two_values = levels.len() == 2;
        let guess = || guess_family(&column, has_two_values || has_labels, request, remarks);
        let family = request.variant_of(request.family.unwrap_or_else(guess))?;
        // A quasi family takes proportions as they are, even if there are only two.
        let has_proportions =
            y.iter().all(|y| (0.0..=1.0).contains(y)) && !y.iter().all(|&y| is_count(y));
        let has_classes = has_labels || request.event.is_some() || !has_proportions;
        let is_binary = family.takes_trials()
            && trials.is_none()
            && (!family.is_quasi() || has_two_values && has_classes);
        let [event_setting, trials_setting] = ["event", "trials"].map(|s| request.syntax.of(s));
        if trials.is_some() && !family.takes_trials() {
            return Err(bad_input!("{trials_setting} is for the binomial family, not {family}"));
        }
        if request.event.is_some() && !is_binary && !family.has(Ability::Survival) {
            return Err(bad_input!("{event_setting} is for a binomial response with two values"));
        }
        if has_labels && !is_binary {
            let problem = if family.has(Ability::Survival) {
                "is a label, where a Cox model's response is a time".to_owned()
            } else {
                format!("is a label, so the family must be binomial, without {trials_setting}")
            };
            rows.require(name, |_| false, &problem)?;
        }
        let fits_all = |quasi: &Family| {
            (0..y.len()).all(|at| quasi.admits(y[at], trials.map_or(1.0, |m| m[at])))
        };
        let way_out = family.quasi().filter(fits_all).map_or(String::new(), |quasi| {
            format!("; {} takes fractions too", request.syntax.with("family", quasi.name()))
        });
        if let Some(trials) = trials {
            let what = if family.admits(0.5, 1.0) { "number" } else { "whole number" };
            let problem =
                format!("must be a {what} of successes, from 0 to the row's trials{way_out}");
            rows.require(name, |at| family.admits(y[at], trials[at]), &problem)?;
        } else if !is_binary {
            let what = if family.admits(0.5, 1.0) { "out of range" } else { "not a count" };
            let problem = format!(
                "is {what}; in the {family} family a response is {}{way_out}",
                family.range()
            );
            rows.require(name, |at| family.admits(y[at], 1.0), &problem)?;
        } else if has_two_values {
            let Event { level: event, warning } =
                Event::of_response(&levels, name, request, remarks)?;
            warnings.extend(warning);
            let lowest = y.fold(f64::INFINITY, |low, &value| low.min(value));
            let values = y.mapv(|value| f64::from(usize::from(value > lowest) == event));
            let event = Some(levels[event].clone());
            return Ok(Self { name: name.clone(), family, values, event, follow_up: None });
        } else {
            let other = y.iter().find(|&&value| value != y[0]);
            let problem = format!(
                "is a third value, where a binomial response has two; for counts of successes, \
                 name the numbers of trials with {trials_setting}{way_out}"
            );
            rows.require(name, |at| y[at] == y[0] || Some(&y[at]) == other, &problem)?;
            return Err(constant(source, name));
        }
        Ok(Self { name: name.clone(), family, values: column.values, event: None, follow_up: None })
    }
}

/// The family of a response for which the request names none, with a remark that says why.
fn guess_family(
    column: &Values,
    is_categorical: bool,
    request: &Request,
    remarks: &mut Vec<String>,
) -> Family {
    let (name, syntax) = (&column.variable.name, request.syntax);
    let (family, reason) = if request.trials.is_some() {
        (Family::Binomial, format!("{} is given", syntax.of("trials")))
    } else if is_categorical {
        (Family::Binomial, format!("\"{name}\" has two values"))
    } else if column.values.iter().all(|&value| is_count(value)) {
        let poisson = syntax.with("family", "poisson");
        let hint = format!("they look like counts, for which there is {poisson}");
        (Family::Gaussian, format!("\"{name}\" has more than two values; {hint}"))
    } else {
        (Family::Gaussian, format!("\"{name}\" has more than two values"))
    };
    remarks.push(format!("the family is {family}, since {reason}"));
    family
}
