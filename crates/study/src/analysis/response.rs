//! Settles the family, and checks the response, weights and trials against it.

use mic_core::Family;
use ndarray::Array1;

use super::args::FitArgs;
use crate::error::{BadInput, bad_input};
use crate::input::{Frame, Response};

/// The response as its family takes it.
pub struct Outcome {
    pub name: String,
    pub family: Family,
    pub values: Array1<f64>,
    /// Which of two labels counts as 1.
    pub event: Option<String>,
}

/// The rows of a file that are used, to name the line of a value that is out of range.
#[derive(Clone, Copy)]
pub struct Rows<'a>(pub &'a Frame, pub &'a [usize]);

impl Rows<'_> {
    /// Refuses the first value of the column `name` for which `valid(position)` fails.
    pub fn require(
        self,
        name: &str,
        valid: impl Fn(usize) -> bool,
        problem: &str,
    ) -> Result<(), BadInput> {
        let Self(frame, rows) = self;
        match (0..rows.len()).find(|&at| !valid(at)) {
            Some(at) => Err(frame.fault(rows[at], frame.find(name)?, problem)),
            None => Ok(()),
        }
    }
}

pub fn is_count(value: f64) -> bool {
    value >= 0.0 && value.fract() == 0.0
}

impl Outcome {
    pub fn new(
        response: Response,
        trials: Option<&Array1<f64>>,
        args: &FitArgs,
        rows: Rows,
        notes: &mut Vec<String>,
    ) -> Result<Self, BadInput> {
        let family =
            args.family.unwrap_or_else(|| guess_family(&response, trials.is_some(), notes));
        let is_binary = family == Family::Binomial && trials.is_none();
        if trials.is_some() && family != Family::Binomial {
            return Err(bad_input!("--trials is for the binomial family, not {family}"));
        }
        if args.model.event.is_some() && !is_binary {
            return Err(bad_input!("--event is for a binomial response with two values"));
        }
        let (name, y) = (&response.name, &response.values);
        if response.is_text && !is_binary {
            rows.require(
                name,
                |_| false,
                "is a label, so the family must be binomial, without --trials",
            )?;
        }
        if let Some(trials) = trials {
            let problem = "must be a whole number of successes, from 0 to the row's trials";
            rows.require(name, |at| is_count(y[at]) && y[at] <= trials[at], problem)?;
        } else if family == Family::Poisson {
            let problem = "is not a count; a Poisson response is a whole number, 0 or more";
            rows.require(name, |at| is_count(y[at]), problem)?;
        } else if is_binary && response.classes.is_none() {
            let other = y.iter().find(|&&value| value != y[0]);
            let problem = "is a third value, where a binomial response has two; for counts of \
                           successes, name the numbers of trials with --trials";
            rows.require(name, |at| y[at] == y[0] || Some(&y[at]) == other, problem)?;
        }
        match &response.classes {
            Some(classes) if is_binary => Self::binary(&response, classes, args, notes),
            _ if is_binary => Err(constant(&rows.0.source, name)),
            _ => Ok(Self { name: response.name, family, values: response.values, event: None }),
        }
    }

    fn binary(
        response: &Response,
        classes: &[String; 2],
        args: &FitArgs,
        notes: &mut Vec<String>,
    ) -> Result<Self, BadInput> {
        let ([first, second], name) = (classes, response.name.clone());
        let event = match &args.model.event {
            Some(label) => response.class_of(label).ok_or_else(|| {
                bad_input!("--event is \"{label}\", but \"{name}\" is \"{first}\" or \"{second}\"")
            })?,
            None => {
                notes.push(format!(
                    "the event is {name} = {second}, not {first}; --event changes that"
                ));
                1
            }
        };
        let lowest = response.values.fold(f64::INFINITY, |low, &value| low.min(value));
        let values = response.values.mapv(|value| f64::from(usize::from(value > lowest) == event));
        Ok(Self { name, family: Family::Binomial, values, event: Some(classes[event].clone()) })
    }
}

pub fn constant(source: &str, name: &str) -> BadInput {
    bad_input!("{source}: the response \"{name}\" is constant, so there is nothing to explain")
}

fn guess_family(response: &Response, has_trials: bool, notes: &mut Vec<String>) -> Family {
    let name = &response.name;
    let (family, reason) = if has_trials {
        (Family::Binomial, "--trials is given".to_owned())
    } else if response.classes.is_some() || response.is_text {
        (Family::Binomial, format!("\"{name}\" has two values"))
    } else if response.values.iter().all(|&value| is_count(value)) {
        let hint = "they look like counts, for which there is --family poisson";
        (Family::Gaussian, format!("\"{name}\" has more than two values; {hint}"))
    } else {
        (Family::Gaussian, format!("\"{name}\" has more than two values"))
    };
    notes.push(format!("the family is {family}, since {reason}"));
    family
}
