//! The layout of each table.

mod coefficients;
mod keys;
mod pivot;
mod simulation;
mod warnings;

use crate::export::Table;
use mic_sim::config::label;
use mic_sim::plan::{PartOutline, TableKind};
use mic_sim::summary::{CellSummary, PartSummary};
pub use simulation::times;
pub use warnings::warnings;

/// How much room a table has.
#[derive(Clone, Copy, PartialEq)]
pub enum Width {
    /// Sample sizes or methods stand side by side, as in the paper.
    Page,
    /// They stand one above the other.
    Terminal,
}

/// The tables that `part` asks for, but for the times. The first carries the config's notes.
pub fn of(part: &PartOutline, summary: &PartSummary, width: Width) -> Vec<(TableKind, Table)> {
    let table = |&kind: &TableKind| {
        let table = match kind {
            TableKind::Intervals if part.cells.is_empty() => coefficients::selective(summary),
            TableKind::Estimation
            | TableKind::StandardErrors
            | TableKind::Performance
            | TableKind::Intervals => simulation::by_signal(kind, summary, width),
            TableKind::Frequencies | TableKind::Tests => simulation::by_column(kind, part, summary),
            TableKind::Coefficients => coefficients::table(summary),
            TableKind::Times => return None,
            _ => simulation::by_method(kind, part, summary, width),
        };
        (!table.panels.is_empty()).then_some((kind, table))
    };
    let mut tables: Vec<_> = part.tables.iter().filter_map(table).collect();
    let failed: usize = summary.methods().map(|(_, method)| method.failed).sum();
    for (index, (_, table)) in tables.iter_mut().enumerate() {
        if failed > 0 {
            let others = if part.common_replicates {
                ", with every other fit of their replicates"
            } else {
                ""
            };
            table.notes.push(format!(
                "Failed fits are left out{others}: {failed} in all, listed with the warnings."
            ));
        }
        if index == 0 {
            table.notes.extend(part.notes.iter().cloned());
            table.notes.extend(part.missing.iter().map(|data| data.notice.clone()));
        }
    }
    tables
}

/// The level of the intervals in `summary`.
fn level(summary: &PartSummary) -> f64 {
    summary.cells.first().map_or(mic_model::LEVEL, |cell| cell.level)
}

/// The title of a cell's panel, such as `B: logistic regression, rho = 0.5`.
fn scenario_title(cell: &CellSummary) -> String {
    label(&format!("{}: {}", cell.scenario, cell.family.regression_name()), &cell.axes)
}
