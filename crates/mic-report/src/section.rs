//! Gathers the tables and figures of each config.

use rayon::prelude::*;

use crate::comparison::{self, Agreement};
use crate::export::Table;
use crate::names::FileStems;
use crate::plot::{self, Figure, Rendered};
use crate::tables::{self, Width};
use crate::{Result, figures};
use mic_sim::plan::PartOutline;
use mic_sim::summary::PartSummary;

/// The outputs of one config file.
pub struct Section<'a> {
    pub title: &'a str,
    /// Paragraphs that introduce the section.
    pub notes: &'a [String],
    pub agreement: Option<Agreement>,
    /// Each table with the stem of its files.
    pub tables: Vec<(String, Table)>,
    /// Each figure with the stem of its files.
    pub figures: Vec<(String, Rendered)>,
    /// Our values beside the published ones, with each known cause of a difference.
    pub comparison: Option<Table>,
}

impl<'a> Section<'a> {
    pub fn new(
        part: &'a PartOutline,
        summary: &PartSummary,
        stems: &mut FileStems,
    ) -> Result<Self> {
        let mut tables = Vec::new();
        for (kind, table) in tables::of(part, summary, Width::Page) {
            tables.push((stems.of_table(part, kind), table));
        }
        // If there is a table, the notes are under it already.
        let notes = if tables.is_empty() { &part.notes[..] } else { &[] };
        if let Some(table) = tables::warnings(part, summary) {
            tables.push((stems.of_part(part, "warnings"), table));
        }
        let figures = draw(figures::of(part, summary), part, stems)?;
        let (agreement, comparison) = (Agreement::of(part, summary), comparison::table(summary));
        Ok(Self { title: &part.title, notes, agreement, tables, figures, comparison })
    }
}

/// Draws the `figures` of `part` in parallel, and gives each the stem of its files.
pub fn draw(
    mut figures: Vec<(String, Figure)>,
    part: &PartOutline,
    stems: &mut FileStems,
) -> Result<Vec<(String, Rendered)>> {
    for (name, _) in &mut figures {
        *name = stems.of_part(part, name);
    }
    figures.into_par_iter().map(|(stem, figure)| Ok((stem, plot::render(&figure)?))).collect()
}
