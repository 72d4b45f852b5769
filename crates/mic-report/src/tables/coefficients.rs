//! Fits to real data, laid out as the paper's Table 4.

use super::pivot::{self, Entry};
use super::{level, scenario_title};
use crate::export::{Field, Table};
use crate::number;
use mic_sim::summary::{Caveats, CellSummary, MethodSummary, Metric, PartSummary, Row};

pub fn table(summary: &PartSummary) -> Table {
    // The terms come first, so that every method's BIC is in the rows below them.
    let mut numbers: Vec<_> =
        summary.rows().filter(|(_, _, row)| !Metric::SELECTIVE.contains(&row.measure)).collect();
    numbers.sort_by_key(|(_, _, row)| {
        (row.term.is_none(), row.term, row.measure == Metric::Objective)
    });
    let mut panels = pivot::panels(numbers.into_iter().map(entry));
    for panel in &mut panels {
        let bic = Field::text(Metric::Bic.name());
        let mut totals = panel.rows.iter_mut().rev().take(2);
        if let Some(row) = totals.find(|row| row.cells.first() == Some(&bic)) {
            row.rule_above = true;
        }
    }
    let key = "A blank is a term that the method leaves out. p tests γ = 0. BIC is that of the \
               maximum likelihood refit on the selected terms, and Q is MIC's objective.";
    let mut notes =
        vec![key.to_owned(), Caveats::key(summary.rows().map(|(_, _, row)| row.caveats.marks()))];
    notes.retain(|note| !note.is_empty());
    Table { title: "Fits to real data".to_owned(), panels, notes }
}

/// The selective intervals of the selected terms.
pub fn selective(summary: &PartSummary) -> Table {
    let numbers = summary.rows().filter(|(_, _, row)| Metric::SELECTIVE.contains(&row.measure));
    let level = number::percent(level(summary));
    let key = format!(
        "Median-unbiased estimates, {level} intervals and p-values for each selected term's coefficient \
         in the full model, given that it was selected."
    );
    let panels = pivot::panels(numbers.map(entry));
    Table { title: "Selective intervals on real data".to_owned(), panels, notes: vec![key] }
}

fn entry((cell, method, row): (&CellSummary, &MethodSummary, &Row)) -> Entry {
    let header = row.measure.spec().header;
    let name = if row.term.is_some() { cell.term(row) } else { row.measure.name() };
    // The space keeps the totals apart from a column that is called BIC or Q.
    let stub = if row.term.is_some() { "Term" } else { "Term " };
    Entry {
        panel: format!("{}, n = {}", scenario_title(cell), cell.n),
        stub: vec![(stub.to_owned(), name.to_owned())],
        group: method.label(),
        header: header.to_owned(),
        value: row.estimate.filter(|&value| value != 0.0 || row.measure != Metric::Beta),
        error: None,
        decimals: 3,
        replacement: replacement(method, row),
        marks: if row.measure == Metric::Beta { row.caveats.marks() } else { "" },
    }
}

fn replacement(method: &MethodSummary, row: &Row) -> Option<Field> {
    match (row.measure, row.estimate) {
        _ if method.failed > 0 => Some(Field::text("failed")),
        (Metric::PValue | Metric::SelectiveP, Some(..0.001)) => {
            Some(Field::Number("<0.001".into()))
        }
        // The γ of a term that is left out is zero but for the solver's tolerance.
        (Metric::Gamma, Some(gamma)) => Some(Field::fixed(gamma, 3)),
        _ => None,
    }
}
