//! Settles the family, and checks the response against it.

use mic_core::Family;
use ndarray::Array1;

use super::follow_up::FollowUp;
use crate::error::{Error, Result, bad_input};
use crate::request::Request;
use crate::table::{Factor, UsedRows, level_of};
use crate::terms::Variable;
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

/// The response as the table has it.
struct Observed {
    name: String,
    /// The numbers; for labels, the positions of the levels.
    values: Array1<f64>,
    /// The two values, in order, of a response that has exactly two.
    classes: Option<[String; 2]>,
    has_labels: bool,
}

pub fn is_count(value: f64) -> bool {
    value >= 0.0 && value.fract() == 0.0
}

pub fn constant(source: &str, name: &str) -> Error {
    bad_input!("{source}: the response \"{name}\" is constant, so there is nothing to explain")
}

impl Response {
    pub fn new(
        (variable, values): (Variable, Array1<f64>),
        trials: Option<&Array1<f64>>,
        request: &Request,
        rows: UsedRows,
        remarks: &mut Vec<String>,
    ) -> Result<Self> {
        let observed = Observed::new(variable, values, rows.table.source())?;
        let family = request.family.unwrap_or_else(|| observed.guess_family(request, remarks));
        let family = request.variant_of(family)?;
        // A quasi family takes proportions as they are, even if there are only two.
        let has_classes =
            observed.has_labels || request.event.is_some() || !observed.has_proportions();
        let is_binary = family.takes_trials()
            && trials.is_none()
            && (!family.is_quasi() || observed.classes.is_some() && has_classes);
        let [event_setting, trials_setting] = ["event", "trials"].map(|s| request.syntax.of(s));
        if trials.is_some() && !family.takes_trials() {
            return Err(bad_input!("{trials_setting} is for the binomial family, not {family}"));
        }
        if request.event.is_some() && !is_binary && !family.is_survival() {
            return Err(bad_input!("{event_setting} is for a binomial response with two values"));
        }
        let (name, y) = (&observed.name, &observed.values);
        if observed.has_labels && !is_binary {
            let problem = match family.is_survival() {
                true => "is a label, where a Cox model's response is a time".to_owned(),
                false => {
                    format!("is a label, so the family must be binomial, without {trials_setting}")
                }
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
        } else if let Some(classes) = &observed.classes {
            return observed.binary(classes, family, request, remarks);
        } else {
            let other = y.iter().find(|&&value| value != y[0]);
            let problem = format!(
                "is a third value, where a binomial response has two; for counts of successes, \
                 name the numbers of trials with {trials_setting}{way_out}"
            );
            rows.require(name, |at| y[at] == y[0] || Some(&y[at]) == other, &problem)?;
            return Err(constant(rows.table.source(), name));
        }
        Ok(Self {
            name: observed.name,
            family,
            values: observed.values,
            event: None,
            follow_up: None,
        })
    }
}

impl Observed {
    fn new(
        Variable { name, levels, .. }: Variable,
        values: Array1<f64>,
        source: &str,
    ) -> Result<Self> {
        let has_labels = levels.is_some();
        let levels = levels.unwrap_or_else(|| Factor::of_numbers(&values.to_vec()).levels);
        if has_labels && levels.len() > 2 {
            return Err(bad_input!(
                "{source}: the response \"{name}\" has {} labels ({}); it must hold numbers, or \
                 two labels",
                levels.len(),
                some_of(&levels)
            ));
        }
        Ok(Self { name, values, classes: levels.try_into().ok(), has_labels })
    }

    /// Whether the values are from 0 to 1, and some lie between.
    fn has_proportions(&self) -> bool {
        self.values.iter().all(|y| (0.0..=1.0).contains(y))
            && !self.values.iter().all(|&y| is_count(y))
    }

    fn guess_family(&self, request: &Request, remarks: &mut Vec<String>) -> Family {
        let (name, syntax) = (&self.name, request.syntax);
        let (family, reason) = if request.trials.is_some() {
            (Family::Binomial, format!("{} is given", syntax.of("trials")))
        } else if self.classes.is_some() || self.has_labels {
            (Family::Binomial, format!("\"{name}\" has two values"))
        } else if self.values.iter().all(|&value| is_count(value)) {
            let poisson = syntax.with("family", "poisson");
            let hint = format!("they look like counts, for which there is {poisson}");
            (Family::Gaussian, format!("\"{name}\" has more than two values; {hint}"))
        } else {
            (Family::Gaussian, format!("\"{name}\" has more than two values"))
        };
        remarks.push(format!("the family is {family}, since {reason}"));
        family
    }

    /// 1 for the event, and 0 for the other class.
    fn binary(
        &self,
        classes: &[String; 2],
        family: Family,
        request: &Request,
        remarks: &mut Vec<String>,
    ) -> Result<Response> {
        let ([first, second], name) = (classes, self.name.clone());
        let setting = request.syntax.of("event");
        let event = match &request.event {
            Some(label) => {
                let as_number =
                    || level_of(&label.parse::<f64>().ok()?.to_string(), classes, false);
                level_of(label, classes, false).or_else(as_number).ok_or_else(|| {
                    bad_input!(
                        "{setting} is \"{label}\", but \"{name}\" is \"{first}\" or \"{second}\""
                    )
                })?
            }
            None => {
                remarks.push(format!(
                    "the event is {name} = {second}, not {first}; {setting} changes that"
                ));
                1
            }
        };
        let lowest = self.values.fold(f64::INFINITY, |low, &value| low.min(value));
        let values = self.values.mapv(|value| f64::from(usize::from(value > lowest) == event));
        Ok(Response { name, family, values, event: Some(classes[event].clone()), follow_up: None })
    }
}
