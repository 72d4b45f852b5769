//! The files of a study, in memory.

use crate::names::FileStems;
use crate::section::{self, Section};
use crate::{Result, export, figures, html, sheets, tables};
use mic_sim::plan::TableKind;
use mic_sim::summary::Summary;

/// One file of a study.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Output {
    /// Its path within the study's folder.
    pub name: String,
    /// Its contents.
    pub bytes: Vec<u8>,
    /// Whether another run would write the same contents.
    pub reproducibility: Reproducibility,
}

/// Whether another run of the same config would write the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reproducibility {
    /// It would.
    Exact,
    /// It would, unless it had the data sets that this run lacks.
    Incomplete,
    /// It would not, since the file holds times.
    Timed,
}

/// Every file of a study: its tables, its CSV files, its page and its figures.
///
/// # Errors
/// If a figure cannot be drawn, as when it is too large for a PNG.
pub fn outputs(study: &Summary) -> Result<Vec<Output>> {
    use Reproducibility::{Exact, Incomplete, Timed};

    let Summary { outline, parts, .. } = study;
    let mut stems = FileStems::new(outline);
    let (mut files, mut pictures, mut sections) = (Vec::new(), Vec::new(), Vec::new());
    for (part, summary) in study.each_part() {
        let section = Section::new(part, summary, &mut stems)?;
        let reproducibility = if part.missing.is_empty() { Exact } else { Incomplete };
        for (stem, table) in &section.tables {
            add(&mut files, export::table_files(stem, table), reproducibility);
        }
        for (stem, figure) in &section.figures {
            add(&mut pictures, figure.files(&format!("figures/{stem}")), reproducibility);
        }
        if part.tables.contains(&TableKind::Times) {
            for (stem, figure) in section::draw(figures::fit_times(summary), part, &mut stems)? {
                add(&mut pictures, figure.files(&format!("figures/{stem}")), Timed);
            }
        }
        if !part.methods.is_empty() || !part.figures.is_empty() || !part.notes.is_empty() {
            sections.push(section);
        }
    }
    // A config that only includes others is their introduction.
    if sections.last().is_some_and(|last| last.tables.is_empty() && last.figures.is_empty()) {
        sections.rotate_right(1);
    }
    let mut notices: Vec<_> = outline.missing().iter().map(|data| data.notice.clone()).collect();
    notices.extend(outline.lacks.iter().map(|what| format!("The folder does not hold {what}.")));

    let whole = if notices.is_empty() { Exact } else { Incomplete };
    files.push(Output::new("summary.csv", sheets::summary(parts), whole));
    if outline.compares() {
        files.push(Output::new("comparison.csv", sheets::comparison(parts), whole));
    }
    let times = tables::times(parts);
    if !times.panels.is_empty() {
        add(&mut files, export::table_files(TableKind::Times.name(), &times), Timed);
        if outline.asks_for(TableKind::Times) {
            files.push(Output::new("times.csv", sheets::times(parts), Timed));
        }
    }
    files.push(Output::new("report.html", html::page(&outline.title, &notices, &sections)?, whole));
    files.append(&mut pictures);
    Ok(files)
}

impl Output {
    pub(crate) fn new(
        name: &str,
        bytes: impl Into<Vec<u8>>,
        reproducibility: Reproducibility,
    ) -> Self {
        Self { name: name.to_owned(), bytes: bytes.into(), reproducibility }
    }
}

fn add(outputs: &mut Vec<Output>, files: [(String, Vec<u8>); 2], reproducibility: Reproducibility) {
    outputs.extend(files.map(|(name, bytes)| Output { name, bytes, reproducibility }));
}
