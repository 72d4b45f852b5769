//! What a study has to say on a terminal, as text.

use mic_model::text::{counted, printable};
use mic_sim::Summary;
use mic_sim::plan::{PartOutline, TableKind};
use mic_sim::roles::FittedModel;
use mic_sim::summary::{Metric, PartSummary};

use crate::comparison::Agreement;
use crate::export::{Format, Terminal};
use crate::group::distinct;
use crate::tables::{self, Width};

/// The tables, and how many published values come back.
pub fn tables(study: &Summary) -> String {
    let mut blocks = Vec::new();
    let mut counts = String::new();
    for (part, summary) in study.each_part() {
        let title = printable(&part.title);
        let mut tables = tables::of(part, summary, Width::Terminal);
        if tables.len() > 1 {
            // The table of frequencies would push the other tables off the screen, and its plot says more.
            tables.retain(|(kind, _)| *kind != TableKind::Frequencies);
        }
        if tables.first().is_some_and(|(_, first)| first.title != part.title) {
            blocks.push(format!("== {title} ==\n"));
        }
        blocks.extend(tables.iter().map(|(_, table)| Terminal.render(table)));
        if let Some(count) = Agreement::of(part, summary) {
            counts += &format!("{title}\n  {count}\n");
        }
    }
    if study.outline.asks_for(TableKind::Times) {
        blocks.push(Terminal.render(&tables::times(&study.parts)));
    }
    if !counts.is_empty() {
        blocks.push(
            counts + "comparison.csv and report.html show each value, with any known cause.\n",
        );
    }
    blocks.join("\n")
}

/// The table of a part's failures and warnings, if it has any.
pub fn failures(part: &PartOutline, summary: &PartSummary) -> Option<String> {
    let mut table = tables::warnings(part, summary)?;
    table.title += &format!(" of {}", part.stem);
    Some(Terminal.render(&table))
}

/// A warning for each thing that a part asks for and does not get, and for each missing intercept.
pub fn warnings(part: &PartOutline, summary: &PartSummary) -> Vec<String> {
    let (stem, mut warnings) = (&part.stem, Vec::new());
    if part.compares() && Agreement::of(part, summary).is_none() {
        warnings.push(format!("{stem}: no row of `published` matches a row of summary.csv"));
    }
    let lacking = summary.methods().filter(|(_, method)| {
        method.warnings.iter().any(|(warning, _)| warning == FittedModel::NO_INTERCEPT)
    });
    for name in distinct(lacking.map(|(_, method)| &method.name)) {
        warnings.push(format!(
            "{stem}: method \"{name}\" gives no `intercept` where the model has one, so 0 stands for it \
             in every prediction: have it give its intercept, or 0 if that is meant"
        ));
    }
    let mut imprecise = summary.cells.iter().filter(|cell| !cell.is_precise);
    if let Some(first) = imprecise.next().map(|cell| cell.label()) {
        let others = match imprecise.count() {
            0 => String::new(),
            count => format!(" and {}", counted(count, "other cell")),
        };
        warnings.push(format!(
            "{stem}: `precision` is not reached in {first}{others}; raise `replicates` to go on"
        ));
    }
    for &table in part.tables.iter().filter(|_| !part.cells.is_empty()) {
        let metrics = Metric::of(&[table], &part.measures);
        if metrics.is_empty() || summary.rows().any(|(_, _, row)| metrics.contains(&row.measure)) {
            continue;
        }
        let is_null = summary.cells.iter().all(|cell| cell.truth.iter().all(|&slope| slope == 0.0));
        let why = match table {
            TableKind::Estimation | TableKind::StandardErrors if is_null => {
                "every slope is 0; the table \"performance\" has those"
            }
            _ => "no method has its measures",
        };
        warnings.push(format!("{stem}: the table \"{}\" is not written, as {why}", table.name()));
    }
    warnings
}
