//! The fits that failed or raised a warning.

use crate::export::{Cell, Column, Panel, Table};
use crate::summary::Summary;

/// `None` if every fit was clean.
pub fn warnings(summary: &Summary) -> Option<Table> {
    let columns = ["Scenario", "Method", "Outcome"].map(Column::text).into_iter();
    let mut panel = Panel::new("", columns.chain(["Fits", "Of"].map(Column::number)).collect());
    for (cell, method) in summary.methods() {
        let failures = method
            .failures
            .iter()
            .map(|(cause, count)| (Cell::Strong(format!("failed: {cause}")), count));
        let warnings = method.warnings.iter().map(|(kind, count)| (Cell::text(kind), count));
        for (outcome, &count) in failures.chain(warnings) {
            let (scenario, name) = (Cell::text(cell.label()), Cell::text(method.label()));
            panel.push([
                scenario,
                name,
                outcome,
                Cell::count(count),
                Cell::count(method.replicates),
            ]);
        }
    }
    let note = "A fit with a warning counts in every measure. A failed fit counts in none.";
    (!panel.rows.is_empty()).then(|| Table {
        title: "Failures and warnings".to_owned(),
        panels: vec![panel],
        notes: vec![note.to_owned()],
    })
}
