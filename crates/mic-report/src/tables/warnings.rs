//! The fits that failed or raised a warning.

use crate::export::{Column, Field, Panel, Table};
use mic_sim::summary::PartSummary;

/// `None` if every fit was clean.
pub fn warnings(summary: &PartSummary) -> Option<Table> {
    let columns = ["Scenario", "Method", "Outcome"].map(Column::text).into_iter();
    let mut panel = Panel::new("", columns.chain(["Fits", "Of"].map(Column::number)).collect());
    for (cell, method) in summary.methods() {
        let failures = method
            .failures
            .iter()
            .map(|(cause, count)| (Field::Strong(format!("failed: {cause}")), count));
        let warnings = method.warnings.iter().map(|(kind, count)| (Field::text(kind), count));
        for (outcome, &count) in failures.chain(warnings) {
            let (scenario, name) = (Field::text(cell.label()), Field::text(method.label()));
            panel.push([
                scenario,
                name,
                outcome,
                Field::count(count),
                Field::count(method.replicates),
            ]);
        }
    }
    let note = "A fit with a warning counts in every measure, unless the config has it in exclude. A failed \
 fit counts in none.";
    (!panel.rows.is_empty()).then(|| Table {
        title: "Failures and warnings".to_owned(),
        panels: vec![panel],
        notes: vec![note.to_owned()],
    })
}
