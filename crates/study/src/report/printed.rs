//! What a study says on the terminal.

use std::collections::BTreeSet;

use mic_model::text::counted;

use mic_model::text::printable;
use mic_report::Agreement;
use mic_report::export::{Format, Terminal};
use mic_report::tables::{self, Width};
use mic_sim::console;
use mic_sim::plan::{Contents, PartContents, Plan, Topic};
use mic_sim::summary::{Measure, Summary};

/// Prints the tables, and then the failures and warnings. With the `plan`, it says how to see a
/// failure again.
pub fn show(
    contents: &Contents,
    summaries: &[Summary],
    plan: Option<&Plan>,
    quiet: bool,
) -> anyhow::Result<()> {
    console::print(&text(contents, summaries))?;
    for (part, summary) in contents.parts.iter().zip(summaries) {
        if part.published.is_some() && Agreement::of(part, summary).is_none() {
            console::warn(format!(
                "{}: no row of `published` matches a row of summary.csv",
                part.stem
            ));
        }
        let has_failures = summary.methods().any(|(_, method)| method.failed > 0);
        if let Some(mut table) = tables::warnings(summary).filter(|_| has_failures || !quiet) {
            table.title += &format!(" of {}", part.stem);
            console::note(format!("\n{}", Terminal.render(&table)));
        }
        let short: Vec<_> =
            summary.cells.iter().filter(|cell| !cell.is_precise).map(|cell| cell.label()).collect();
        if let [first, others @ ..] = &short[..] {
            let others = if others.is_empty() {
                String::new()
            } else {
                format!(" and {}", counted(others.len(), "other cell"))
            };
            console::warn(format_args!(
                "{}: `precision` is not reached in {first}{others}; raise `replicates` to go on",
                part.stem
            ));
        }
        note_first_failures(plan, summary);
        note_empty_tables(part, summary);
    }
    Ok(())
}

/// The first failure of each method in full, and how to see it again.
fn note_first_failures(plan: Option<&Plan>, summary: &Summary) {
    let mut seen = BTreeSet::new();
    for (cell, method) in summary.methods() {
        let first = method.first_failure.as_ref().filter(|_| seen.insert(&method.name));
        let Some((replicate, failure)) = first else { continue };
        let (name, place) = (method.label(), cell.label());
        console::note(format!("First failure of {name} ({place}): {}", failure.in_full()));
        if let Some(plan) = plan.filter(|_| !cell.truth.is_empty()) {
            let command = plan.replay_command(&cell.scenario, cell.n, &cell.axes, *replicate);
            console::note(format!("To see it again: {command}"));
        }
    }
}

fn note_empty_tables(part: &PartContents, summary: &Summary) {
    for &topic in &part.topics {
        let measures = Measure::of(&[topic]);
        if !measures.is_empty()
            && !part.cells.is_empty()
            && summary.rows().all(|(_, _, row)| !measures.contains(&row.measure))
        {
            let (stem, name) = (&part.stem, topic.name());
            let is_null = part.cells.iter().all(|cell| cell.beta.is_empty());
            let why = match topic {
                Topic::Estimation | Topic::StandardErrors if is_null => {
                    "every slope is 0; the table \"performance\" has those"
                }
                _ => "no method has its measures",
            };
            console::warn(format!("{stem}: the table \"{name}\" is not written, as {why}"));
        }
    }
}

/// The tables, and how many published values come back.
fn text(contents: &Contents, summaries: &[Summary]) -> String {
    let mut blocks = Vec::new();
    let mut counts = String::new();
    for (part, summary) in contents.parts.iter().zip(summaries) {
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
    if contents.asks_for(Topic::Times) {
        blocks.push(Terminal.render(&tables::times(summaries)));
    }
    if !counts.is_empty() {
        blocks.push(
            counts + "comparison.csv and report.html show each value, with any known cause.\n",
        );
    }
    blocks.join("\n")
}
