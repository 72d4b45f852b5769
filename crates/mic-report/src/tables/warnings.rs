//! The fits that failed or raised a warning.

use crate::export::{Field, Heading, Panel, Table};
use mic_sim::plan::PartOutline;
use mic_sim::summary::PartSummary;

/// The table of failures and warnings, or `None` if there were none.
pub fn warnings(part: &PartOutline, summary: &PartSummary) -> Option<Table> {
    let columns = ["Scenario", "Method", "Outcome"].map(Heading::text).into_iter();
    let mut panel = Panel::new("", columns.chain(["Fits", "Of"].map(Heading::number)).collect());
    for (cell, method) in summary.methods() {
        let mut add = |outcome, count| {
            let (scenario, name) = (Field::text(cell.label()), Field::text(method.label()));
            let (fits, of) = (Field::count(count), Field::count(method.replicates));
            panel.push([scenario, name, outcome, fits, of]);
        };
        for (cause, count) in &method.failures {
            add(Field::Strong(format!("failed: {cause}")), *count);
        }
        for (kind, count) in &method.warnings {
            add(Field::text(kind), *count);
        }
    }
    let note = "A fit with a warning counts in every measure, unless the config has it in exclude. A failed \
                fit counts in none.";
    let mut notes = vec![note.to_owned()];
    let has_losses = summary.methods().any(|(cell, method)| {
        cell.is_simulated
            && cell.methods.len() > 1
            && (1..method.replicates).contains(&method.failed)
    });
    if has_losses && !part.common_replicates {
        let offer = "The methods may therefore rest on different replicates. With common_replicates = true, \
                     a replicate that one method loses is left out for all.";
        notes.push(offer.to_owned());
    }
    (!panel.rows.is_empty()).then(|| Table {
        title: "Failures and warnings".to_owned(),
        panels: vec![panel],
        notes,
    })
}
