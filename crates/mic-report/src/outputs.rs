//! The files of a study, in memory.

use rayon::prelude::*;

use super::section::{Stems, section};
use super::{Agreement, Report, html, sheets, tables};
use crate::export::{Format, Latex, Markdown, Table};
use crate::figures;
use crate::plot::{self, Figure};
use mic_sim::plan::{Outline, TableKind};
use mic_sim::summary::{PartSummary, Summary};

/// A file, named from the study's folder.
pub struct Output {
    pub name: String,
    pub bytes: Vec<u8>,
    pub nature: Nature,
}

/// What another run of the same config would make of a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Nature {
    /// The same bytes.
    Fixed,
    /// The same bytes, unless it had the data sets that this run lacks.
    Incomplete,
    /// Other bytes, since the file holds times.
    Timed,
}

/// Every file of a study, given its summary.
pub fn outputs(summary: &Summary) -> anyhow::Result<Vec<Output>> {
    let Summary { outline, parts: summaries, .. } = summary;
    let nature = |is_complete| if is_complete { Nature::Fixed } else { Nature::Incomplete };
    let mut stems = Stems::new(outline);
    let mut files = Vec::new();
    let mut sections = Vec::new();
    let mut figures: Vec<(String, Figure, Nature)> = Vec::new();
    for (part, summary) in outline.parts.iter().zip(summaries) {
        let (section, nature) =
            (section(part, summary, &mut stems), nature(part.missing.is_empty()));
        files.extend(section.tables.iter().flat_map(|(stem, table)| typeset(stem, table, nature)));
        figures
            .extend(section.figures.iter().cloned().map(|(stem, figure)| (stem, figure, nature)));
        if part.tables.contains(&TableKind::Times) {
            let timed = figures::fit_times(summary).into_iter();
            figures.extend(
                timed.map(|(name, figure)| (stems.within(part, &name), figure, Nature::Timed)),
            );
        }
        if !part.methods.is_empty() || !part.figures.is_empty() || !part.notes.is_empty() {
            sections.push(section);
        }
    }
    // A config that only includes others is their introduction.
    if sections.last().is_some_and(|last| last.tables.is_empty() && last.figures.is_empty()) {
        sections.rotate_right(1);
    }
    let lacks = outline.lacks.iter().map(|what| format!("The folder does not hold {what}."));
    let report = Report {
        title: outline.title.clone(),
        agreement: sections.iter().filter_map(|section| section.agreement).reduce(Agreement::plus),
        notices: (outline.missing().iter().map(|data| data.notice.clone())).chain(lacks).collect(),
        sections,
    };

    let whole = nature(report.notices.is_empty());
    files.push(Output::new("summary.csv", sheets::summary(summaries), whole));
    if outline.compares() {
        files.push(Output::new("comparison.csv", sheets::comparison(summaries), whole));
    }
    files.extend(times(outline, summaries));
    let (page, pictures) = rayon::join(|| html::page(&report), || draw(&figures));
    files.push(Output::new("report.html", page?, whole));
    files.extend(pictures?.into_iter().flatten());
    Ok(files)
}

impl Output {
    fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>, nature: Nature) -> Self {
        Self { name: name.into(), bytes: bytes.into(), nature }
    }
}

fn typeset(stem: &str, table: &Table, nature: Nature) -> [Output; 2] {
    [&Markdown as &dyn Format, &Latex].map(|format| {
        Output::new(format!("{stem}.{}", format.extension()), format.render(table), nature)
    })
}

fn times(outline: &Outline, summaries: &[PartSummary]) -> Vec<Output> {
    let table = tables::times(summaries);
    if table.panels.is_empty() {
        return Vec::new();
    }
    let mut files = Vec::from(typeset(TableKind::Times.name(), &table, Nature::Timed));
    if outline.asks_for(TableKind::Times) {
        files.push(Output::new("times.csv", sheets::times(summaries), Nature::Timed));
    }
    files
}

fn draw(figures: &[(String, Figure, Nature)]) -> anyhow::Result<Vec<[Output; 2]>> {
    let both = |(stem, figure, nature): &(String, Figure, Nature)| {
        let plot::Rendered { svg, png } = plot::render(figure)?;
        let name = |extension| format!("figures/{stem}.{extension}");
        Ok([Output::new(name("svg"), svg, *nature), Output::new(name("png"), png, *nature)])
    };
    figures.par_iter().map(both).collect()
}
