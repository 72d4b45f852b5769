//! One replicate again, outside a run.

use std::collections::BTreeSet;

use mic_model::text::nearest;

use super::replicate::DrawnReplicate;
use crate::config::Axis;
use crate::error::{Result, bad_input};
use crate::event::{Event, Notifier};
use crate::measures::scores::BASIC;
use crate::plan::{Cell, CellOutline, Part, Plan, PlannedMethod};
use crate::roles::{Failure, FittedModel, Replicate};

/// Names one cell of a plan.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct ReplayChoice {
    /// The scenario's name.
    pub scenario: String,
    /// The sample size, if the scenario has several.
    pub n: Option<usize>,
    /// The point of each other axis, such as `rho=0.5`.
    pub at: Vec<String>,
}

/// A replicate, drawn as a run draws it. Dropping it ends any workers that it has started.
pub struct Replay<'a> {
    /// The cell that it belongs to.
    pub cell: &'a CellOutline,
    replicate: DrawnReplicate<'a>,
    /// Each method once, though several included configs may ask for it.
    methods: Vec<&'a PlannedMethod>,
}

/// A fit, with the name and the value of each score that every fit has.
pub type ReplayedFit = (FittedModel, Vec<(String, f64)>);

impl<'a> Replay<'a> {
    /// Draws the replicate with this `number` of the chosen cell.
    pub fn new(plan: &'a Plan, choice: &ReplayChoice, number: usize) -> Result<Self> {
        let chosen = choose(plan, choice, number)
            .map_err(|why| bad_input!("{}: {why}", plan.path().display()))?;
        let (mut methods, mut seen) = (Vec::new(), BTreeSet::new());
        for method in chosen.iter().flat_map(|(part, _)| &part.methods) {
            let name = method.outline.label();
            method.check_installed().map_err(|why| bad_input!("method \"{name}\": {why}"))?;
            if seen.insert(name) {
                methods.push(method);
            }
        }
        let cell = chosen[0].1;
        Ok(Self { cell: &cell.outline, replicate: DrawnReplicate::new(cell, number)?, methods })
    }

    /// What the generator drew.
    pub fn replicate(&self) -> Result<&Replicate, Failure> {
        self.replicate.drawn.as_ref().map_err(Failure::clone)
    }

    /// Fits one method at each step, and gives its label and its fit.
    pub fn fits(
        &self,
        on_event: impl Fn(Event) + Send + Sync + 'static,
    ) -> impl Iterator<Item = (String, Result<ReplayedFit, Failure>)> {
        let notifier = Notifier::new(on_event);
        self.methods.iter().map(move |method| {
            let fit = self.replicate.outcome(method, &notifier).0.map(|(model, scores)| {
                let names = method.measures.iter().map(|measure| &measure.name);
                (
                    model,
                    names
                        .filter_map(|name| Some((name.clone(), scores.get(BASIC, name)?)))
                        .collect(),
                )
            });
            (method.outline.label(), fit)
        })
    }
}

impl Drop for Replay<'_> {
    fn drop(&mut self) {
        self.methods
            .iter()
            .flat_map(|method| method.chain())
            .for_each(|method| method.role.finish());
    }
}

/// The one cell that `choice` names, as each part that has it does.
fn choose<'a>(
    plan: &'a Plan,
    choice: &ReplayChoice,
    number: usize,
) -> Result<Vec<(&'a Part, &'a Cell)>, String> {
    let ReplayChoice { scenario, n, at } = choice;
    let named = Vec::from_iter(plan.cells().filter(|(_, cell)| cell.outline.scenario == *scenario));
    if named.is_empty() {
        let names = Vec::from_iter(plan.cells().map(|(_, cell)| cell.outline.scenario.as_str()));
        let advice = match nearest(scenario, names.iter().copied()) {
            Some(name) => format!("did you mean \"{name}\"?"),
            None if names.is_empty() => "this config simulates nothing".into(),
            None => {
                format!("the scenarios are {}", listed(names.into_iter().map(str::to_owned), ", "))
            }
        };
        return Err(format!("there is no scenario \"{scenario}\": {advice}"));
    }
    let is_chosen = |(_, Cell { outline, .. }): &(&Part, &Cell)| {
        n.is_none_or(|n| n == outline.n)
            && at.iter().all(|typed| outline.axes.iter().any(|axis| is_point(typed, axis)))
    };
    let chosen = Vec::from_iter(named.iter().copied().filter(is_chosen));
    let choices = |cells: &[(&Part, &Cell)]| {
        listed(cells.iter().map(|(_, cell)| flags(&cell.outline)), "\n  ")
    };
    let Some((_, first)) = chosen.first() else {
        return Err(format!("the scenario has no such cell. Choose one:\n  {}", choices(&named)));
    };
    if chosen.iter().any(|(_, cell)| cell.outline.design != first.outline.design) {
        return Err(format!("several cells match. Choose one:\n  {}", choices(&chosen)));
    }
    let most = chosen.iter().map(|(_, cell)| cell.outline.replicates).max().unwrap_or(0);
    if number >= most {
        return Err(format!(
            "--replicate must be from 1 to {most}, unless --replicates gives more"
        ));
    }
    Ok(chosen)
}

/// Whether `typed`, such as `rho=.50`, is this point of an axis.
fn is_point(typed: &str, axis: &Axis) -> bool {
    let plain = |text: &str| {
        let text = text.replace(' ', "").to_lowercase();
        text.parse::<f64>().map_or(text, |number| number.to_string())
    };
    typed.split_once('=').is_some_and(|(key, value)| {
        plain(key) == axis.key && plain(value) == plain(&axis.value.to_string())
    })
}

/// The flags that choose a cell.
fn flags(cell: &CellOutline) -> String {
    let axes: String =
        cell.axes.iter().map(|axis| format!(" --at '{}={}'", axis.key, axis.value)).collect();
    format!("--n {}{axes}", cell.n)
}

fn listed(items: impl Iterator<Item = String>, separator: &str) -> String {
    const MOST: usize = 24;
    let mut seen = BTreeSet::new();
    let mut items: Vec<_> = items.filter(|item| seen.insert(item.clone())).collect();
    if items.len() > MOST {
        let rest = items.split_off(MOST).len();
        items.push(format!("and {rest} more"));
    }
    items.join(separator)
}
