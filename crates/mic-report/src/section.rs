//! Gathers the tables and figures of each config, and names their files.

use std::collections::BTreeSet;

use super::tables::{self, Width};
use super::{Agreement, Section, comparison};
use crate::figures;
use crate::plot::Figure;
use mic_sim::plan::{FigureSpec, Outline, PartOutline, TableKind};
use mic_sim::summary::PartSummary;

/// Gives out the stems of files, none twice.
pub struct Stems<'a> {
    outline: &'a Outline,
    taken: BTreeSet<String>,
}

impl<'a> Stems<'a> {
    pub fn new(outline: &'a Outline) -> Self {
        Self { outline, taken: BTreeSet::new() }
    }

    /// `name`, behind the name of its config if that was included by another.
    pub fn within(&mut self, part: &PartOutline, name: &str) -> String {
        let is_included = self.outline.parts.last().is_some_and(|root| !std::ptr::eq(root, part));
        self.claim(if is_included { format!("{}-{name}", part.stem) } else { name.to_owned() })
    }

    /// The table's own name, unless several configs ask for that table.
    fn of_table(&mut self, part: &PartOutline, topic: TableKind) -> String {
        match self.outline.parts.iter().filter(|part| part.tables.contains(&topic)).count() {
            1 => self.claim(topic.name().to_owned()),
            _ => self.within(part, topic.name()),
        }
    }

    fn claim(&mut self, wanted: String) -> String {
        let mut stem = wanted.clone();
        let mut copy = 1;
        // Some file systems ignore letter case.
        while !self.taken.insert(stem.to_lowercase()) {
            copy += 1;
            stem = format!("{wanted}-{copy}");
        }
        stem
    }
}

pub fn section(part: &PartOutline, summary: &PartSummary, stems: &mut Stems) -> Section {
    let asked = tables::of(part, summary, Width::Page);
    // The first table has the notes under it.
    let notes = if asked.is_empty() { part.notes.clone() } else { Vec::new() };
    let mut tables: Vec<_> =
        asked.into_iter().map(|(topic, table)| (stems.of_table(part, topic), table)).collect();
    tables.extend(tables::warnings(summary).map(|table| (stems.within(part, "warnings"), table)));
    let figures = drawn(part, summary).into_iter();
    Section {
        title: part.title.clone(),
        notes,
        agreement: Agreement::of(part, summary),
        tables,
        figures: figures.map(|(name, figure)| (stems.within(part, &name), figure)).collect(),
        comparison: comparison::table(summary),
    }
}

fn drawn(part: &PartOutline, summary: &PartSummary) -> Vec<(String, Figure)> {
    let mut drawn = if part.cells.is_empty() { Vec::new() } else { figures::simulation(summary) };
    for drawing in &part.figures {
        let figure = match drawing {
            FigureSpec::Along(along) => {
                let mut asked = figures::along_axis(summary, along);
                asked.retain(|(name, _)| drawn.iter().all(|(other, _)| other != name));
                drawn.extend(asked);
                continue;
            }
            FigureSpec::Dents(dents) => figures::dents(dents),
            FigureSpec::Reparameterisation(settings) => figures::reparameterisation(settings),
            FigureSpec::Robustness if summary.cells.is_empty() => continue,
            FigureSpec::Robustness => figures::robustness(summary),
        };
        drawn.push((drawing.name().to_owned(), figure));
    }
    drawn
}
