//! Lays summaries out as tables, figures and a report, and writes them.

mod comparison;
mod html;
mod names;
mod outputs;
mod section;
mod sheets;
mod tables;
mod types;

use std::collections::BTreeSet;

use crate::cli;
use crate::export::{Format, Terminal};
use crate::plan::{Part, Plan, Topic};
use crate::store::Folder;
use crate::summary::{self, Summary};
use crate::text::printable;
pub use names::may_write;
pub use outputs::{Nature, Output, outputs};
use tables::Width;
pub use types::{Agreement, Report, Section};

/// Summarises the complete records in `folder`, writes every output there, and prints the tables.
pub fn publish(plan: &Plan, folder: &mut Folder, quiet: bool) -> anyhow::Result<()> {
    let summaries = summary::summarise(plan, folder)?;
    let files: Vec<_> = outputs(plan, &summaries)?.into_iter().map(|o| (o.name, o.bytes)).collect();
    folder.publish(&files)?;
    cli::print(&text(plan, &summaries))?;
    for (part, summary) in plan.parts.iter().zip(&summaries) {
        if !part.published.is_empty() && Agreement::of(part, summary).is_none() {
            cli::note(format!(
                "warning: {}: no row of `published` matches a row of summary.csv",
                part.stem
            ));
        }
        let has_failures = summary.methods().any(|(_, method)| method.failed > 0);
        if let Some(mut table) = tables::warnings(summary).filter(|_| has_failures || !quiet) {
            table.title += &format!(" of {}", part.stem);
            cli::note(format!("\n{}", Terminal.render(&table)));
        }
        note_first_failures(plan, summary);
        note_empty_tables(part, summary);
    }
    if !quiet {
        cli::note(format!("Wrote {}", folder.path().join("report.html").display()));
    }
    plan.missing().iter().for_each(|data| cli::note(format!("warning: {}", data.notice)));
    Ok(())
}

/// The first failure of each method in full, and how to see it again.
fn note_first_failures(plan: &Plan, summary: &Summary) {
    let mut seen = BTreeSet::new();
    for (cell, method) in summary.methods() {
        let first = method.first_failure.as_ref().filter(|_| seen.insert(&method.name));
        let Some((replicate, failure)) = first else { continue };
        let (name, place) = (method.label(), cell.label());
        cli::note(format!("First failure of {name} ({place}): {}", failure.in_full()));
        if !cell.truth.is_empty() {
            let command = plan.replay_command(&cell.scenario, cell.n, &cell.axes, *replicate);
            cli::note(format!("To see it again: {command}"));
        }
    }
}

fn note_empty_tables(part: &Part, summary: &Summary) {
    for &topic in &part.topics {
        let measures = summary::measures(topic);
        if !measures.is_empty()
            && summary.rows().all(|(_, _, row)| !measures.contains(&row.measure))
        {
            let (stem, name) = (&part.stem, topic.name());
            cli::note(format!(
                "warning: {stem}: the table \"{name}\" is not written, as no method has its measures"
            ));
        }
    }
}

/// The tables, and how many published values come back.
fn text(plan: &Plan, summaries: &[Summary]) -> String {
    let mut blocks = Vec::new();
    let mut counts = String::new();
    for (part, summary) in plan.parts.iter().zip(summaries) {
        let title = printable(&part.title);
        let mut tables = tables::of(part, summary, Width::Terminal);
        if tables.len() > 1 {
            // It would push the other tables off the screen, and its plot says more.
            tables.retain(|(topic, _)| *topic != Topic::Frequencies);
        }
        if tables.first().is_some_and(|(_, first)| first.title != part.title) {
            blocks.push(format!("== {title} ==\n"));
        }
        blocks.extend(tables.iter().map(|(_, table)| Terminal.render(table)));
        counts.extend(Agreement::of(part, summary).map(|count| format!("{title}\n  {count}\n")));
    }
    if plan.asks_for(Topic::Times) {
        blocks.push(Terminal.render(&tables::times(summaries)));
    }
    if !counts.is_empty() {
        blocks.push(
            counts + "comparison.csv and report.html show each value, with any known cause.\n",
        );
    }
    blocks.join("\n")
}
