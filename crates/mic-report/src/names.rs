//! Names a study's files, and foresees those names, which in detail depend on its results.

use std::collections::BTreeSet;

use crate::figures;
use mic_sim::plan::{Outline, PartOutline, TableKind};

/// Gives out the stems of files, none twice.
pub struct FileStems<'a> {
    outline: &'a Outline,
    taken: BTreeSet<String>,
}

impl<'a> FileStems<'a> {
    pub fn new(outline: &'a Outline) -> Self {
        Self { outline, taken: BTreeSet::new() }
    }

    /// `name`, behind the name of its config if that was included by another.
    pub fn of_part(&mut self, part: &PartOutline, name: &str) -> String {
        let is_included = self.outline.parts.last().is_some_and(|root| !std::ptr::eq(root, part));
        self.claim(if is_included { format!("{}-{name}", part.stem) } else { name.to_owned() })
    }

    /// The table's name, behind its config's if several configs ask for that table.
    pub fn of_table(&mut self, part: &PartOutline, kind: TableKind) -> String {
        match self.outline.parts.iter().filter(|part| part.tables.contains(&kind)).count() {
            1 => self.claim(kind.name().to_owned()),
            _ => self.of_part(part, kind.name()),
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

/// Whether a study with this `outline` may write the file `name` in its folder.
pub fn may_write(outline: &Outline, name: &str) -> bool {
    let name = name.to_lowercase();
    let Some((stem, extension)) = name.rsplit_once('.') else { return false };
    match (stem.strip_prefix("figures/"), extension) {
        (Some(stem), "svg" | "png") => {
            outline.parts.iter().any(|part| may_write_figure(part, stem))
        }
        (None, "md" | "tex") => outline.parts.iter().any(|part| may_write_table(part, stem)),
        _ => match name.as_str() {
            "summary.csv" | "report.html" => true,
            "comparison.csv" => outline.compares(),
            "times.csv" => outline.asks_for(TableKind::Times),
            _ => false,
        },
    }
}

/// `stem` as it is, and without the name of an included config in front.
fn candidates<'a>(part: &PartOutline, stem: &'a str) -> impl Iterator<Item = &'a str> {
    stem.strip_prefix(&format!("{}-", part.stem.to_lowercase())).into_iter().chain([stem])
}

fn may_write_table(part: &PartOutline, stem: &str) -> bool {
    let tables = || part.tables.iter().map(|kind| kind.name()).chain(["warnings", "times"]);
    candidates(part, stem).any(|stem| tables().any(|table| table == stem))
}

fn may_write_figure(part: &PartOutline, stem: &str) -> bool {
    let mut figures: Vec<_> =
        part.metrics().iter().map(|metric| figures::stem(metric.name())).collect();
    figures.extend(part.figures.iter().map(|figure| figure.name().to_owned()));
    if !part.cells.is_empty() {
        figures.push("overview".to_owned());
    }
    let others = [
        (TableKind::Tests, "test-size"),
        (TableKind::Tests, "test-power"),
        (TableKind::Times, "fit-time"),
        (TableKind::Intervals, "intervals"),
        (TableKind::Intervals, "zip"),
    ];
    let others = others.into_iter().filter(|(kind, _)| part.tables.contains(kind));
    figures.extend(others.map(|(_, figure)| figure.to_owned()));
    // A figure may run to further pages, or be drawn along an axis.
    let is_variant = |rest: &str| {
        let is_page = rest.strip_prefix('-').is_some_and(|page| page.parse::<usize>().is_ok());
        rest.is_empty() || is_page || rest.starts_with("-along-")
    };
    candidates(part, stem)
        .any(|stem| figures.iter().any(|figure| stem.strip_prefix(figure).is_some_and(is_variant)))
}
