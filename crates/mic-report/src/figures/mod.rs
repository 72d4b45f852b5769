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

use crate::plot::Figure;
use along::Variable;
use mic_sim::plan::{Along, FigureSpec, PartOutline};
use mic_sim::summary::{CellSummary, Metric, PartSummary};
use quantity::Quantity;

/// Figures, each with the stem of its files.
type Figures = Vec<(String, Figure)>;

/// The figures of `part`, but for those of the times.
pub fn of(part: &PartOutline, summary: &PartSummary) -> Figures {
    let mut figures = if part.cells.is_empty() { Vec::new() } else { simulation(summary) };
    for spec in &part.figures {
        let figure = match spec {
            FigureSpec::Along(along) => {
                let mut asked = along_axis(summary, along);
                asked.retain(|(name, _)| figures.iter().all(|(other, _)| other != name));
                figures.extend(asked);
                continue;
            }
            FigureSpec::Dents(dents) => dents::dents(dents),
            FigureSpec::Reparameterisation(settings) => {
                reparameterisation::reparameterisation(settings)
            }
            FigureSpec::Robustness if summary.cells.is_empty() => continue,
            FigureSpec::Robustness => robustness::robustness(summary),
        };
        figures.push((spec.name().to_owned(), figure));
    }
    figures
}

/// The figures of every measure in the simulated cells of `summary`.
fn simulation(summary: &PartSummary) -> Figures {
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
        for &variable in &variables {
            figures.extend(along(variable, &cells, (of_term, measure)));
        }
    }
    figures
}

/// The figures that a config asks for along one axis.
fn along_axis(summary: &PartSummary, Along { axis, measures: names }: &Along) -> Figures {
    let cells = simulated(summary);
    let Some(variable) = Variable::named(axis, &cells) else { return Vec::new() };
    let mut asked = measures(&cells);
    asked.retain(|(_, measure)| names.iter().any(|name| name == measure.name()));
    asked.into_iter().flat_map(|measure| along(variable, &cells, measure)).collect()
}

fn along(variable: Variable, cells: &[&CellSummary], measure: (bool, Metric)) -> Figures {
    variable.figures(cells, &Quantity::all_of(cells, measure), &stem(measure.1.name()))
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

/// Each measure that has a value, paired with whether it is of a single term. Those of intervals are
/// left out, as they have separate figures.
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
