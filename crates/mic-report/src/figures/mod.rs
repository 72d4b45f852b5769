//! The figures of a study, as charts.

mod along;
mod by_method;
mod by_term;
mod dents;
mod frequencies;
mod intervals;
mod overview;
mod pages;
mod quantity;
mod reparameterisation;
mod robustness;
#[cfg(test)]
mod tests;
mod zip;

use std::collections::BTreeSet;

pub use dents::dents;
pub use reparameterisation::reparameterisation;
pub use robustness::robustness;

use crate::plot::Figure;
use along::Variable;
use mic_sim::plan::Along;
use mic_sim::summary::{CellSummary, Metric, PartSummary};
use quantity::Quantity;

/// Figures, each with the stem of its files.
type Figures = Vec<(String, Figure)>;

/// The figures of every measure in the simulated cells of `summary`.
pub fn simulation(summary: &PartSummary) -> Figures {
    let (all, large) = (simulated(summary), summary.large_grids());
    let (in_grids, cells): (Vec<_>, Vec<_>) =
        all.iter().partition(|cell| large.contains(&&*cell.scenario));
    let variables = Variable::all(&cells);
    let mut figures = overview::figures(&in_grids, &measures(&in_grids));
    figures.extend(intervals::figures(&all).into_iter().chain(zip::figures(&cells)));
    for (of_term, measure) in measures(&cells) {
        figures.extend(match (of_term, measure) {
            (false, _) => by_method::figures(&cells, Quantity::Measure(measure, None)),
            (true, Metric::Selected) => frequencies::figures(&cells),
            (true, _) => by_term::figures(&cells, measure),
        });
        figures.extend(variables.iter().flat_map(|&own| along(own, &cells, (of_term, measure))));
    }
    figures
}

/// The figures that a config asks for along one axis.
pub fn along_axis(summary: &PartSummary, Along { axis, measures: names }: &Along) -> Figures {
    let cells = simulated(summary);
    let Some(variable) = Variable::named(axis, &cells) else { return Vec::new() };
    let asked =
        measures(&cells).into_iter().filter(|(_, own)| names.iter().any(|name| name == own.name()));
    asked.flat_map(|measure| along(variable, &cells, measure)).collect()
}

fn along(
    variable: Variable,
    cells: &[&CellSummary],
    (of_term, measure): (bool, Metric),
) -> Figures {
    let quantities = match of_term {
        false => vec![Quantity::Measure(measure, None)],
        true => Quantity::of_leading_terms(cells, measure),
    };
    variable.figures(cells, &quantities, &stem(measure.name()))
}

/// The time of a fit, by method, and along each numeric axis beside the quality of selection.
/// Unlike every other figure, these differ from run to run.
pub fn fit_times(summary: &PartSummary) -> Figures {
    let cells = simulated(summary);
    let selection = [Metric::FalsePositives, Metric::FalseNegatives, Metric::Correct];
    let mut quantities = selection.map(|measure| Quantity::Measure(measure, None)).to_vec();
    quantities.push(Quantity::Seconds);
    let mut figures = by_method::figures(&cells, Quantity::Seconds);
    for variable in Variable::all(&cells) {
        figures.extend(variable.figures(&cells, &quantities, &stem(Quantity::Seconds.name())));
    }
    figures
}

fn simulated(summary: &PartSummary) -> Vec<&CellSummary> {
    summary.cells.iter().filter(|cell| cell.is_simulated).collect()
}

/// Each measure that has a value, after whether it is of a single term. The intervals have figures of
/// their own.
fn measures(cells: &[&CellSummary]) -> BTreeSet<(bool, Metric)> {
    let rows = cells.iter().flat_map(|cell| &cell.methods).flat_map(|method| &method.rows);
    rows.filter(|row| row.estimate.is_some() && !row.measure.is_of_interval())
        .map(|row| (row.term.is_some(), row.measure))
        .collect()
}

/// A measure's name or a config's key, as part of a file's name.
pub fn stem(name: &str) -> String {
    name.to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "-")
}

/// The items under each key, in the order in which the keys first occur.
fn group<K: Ord + Clone, T>(items: impl IntoIterator<Item = (K, T)>) -> Vec<(K, Vec<T>)> {
    let mut places = std::collections::BTreeMap::new();
    let mut groups: Vec<(K, Vec<T>)> = Vec::new();
    for (key, item) in items {
        let place = *places.entry(key.clone()).or_insert(groups.len());
        if place == groups.len() {
            groups.push((key, Vec::new()));
        }
        groups[place].1.push(item);
    }
    groups
}

/// The place of `label` in `seen`, where it is added if new. It gives a series one style throughout.
fn place(seen: &mut Vec<String>, label: &str) -> usize {
    seen.iter().position(|other| other == label).unwrap_or_else(|| {
        seen.push(label.to_owned());
        seen.len() - 1
    })
}
