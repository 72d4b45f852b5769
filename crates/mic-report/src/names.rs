//! Foresees the names of a study's files, which in detail depend on its results.

use crate::figures;
use mic_sim::plan::{Outline, PartOutline, TableKind};

/// Whether a study with these `outline` may write the file `name` in its folder.
pub fn may_write(outline: &Outline, name: &str) -> bool {
    let name = name.to_lowercase();
    let Some((stem, extension)) = name.rsplit_once('.') else { return false };
    match (stem.strip_prefix("figures/"), extension) {
        (Some(stem), "svg" | "png") => outline.parts.iter().any(|part| draws(part, stem)),
        (None, "md" | "tex") => outline.parts.iter().any(|part| typesets(part, stem)),
        _ => match name.as_str() {
            "summary.csv" | "report.html" => true,
            "comparison.csv" => outline.compares(),
            "times.csv" => outline.asks_for(TableKind::Times),
            _ => false,
        },
    }
}

/// `stem` as it is, and without the name of an included config in front.
fn readings<'a>(part: &PartOutline, stem: &'a str) -> impl Iterator<Item = &'a str> {
    stem.strip_prefix(&format!("{}-", part.stem.to_lowercase())).into_iter().chain([stem])
}

fn typesets(part: &PartOutline, stem: &str) -> bool {
    let tables = || part.tables.iter().map(|topic| topic.name()).chain(["warnings", "times"]);
    readings(part, stem).any(|stem| tables().any(|table| table == stem))
}

fn draws(part: &PartOutline, stem: &str) -> bool {
    let mut figures: Vec<_> =
        part.metrics().iter().map(|metric| figures::stem(metric.name())).collect();
    figures.extend(part.figures.iter().map(|drawing| drawing.name().to_owned()));
    figures.extend((!part.cells.is_empty()).then(|| "overview".to_owned()));
    let others = [
        (TableKind::Tests, "test-size"),
        (TableKind::Tests, "test-power"),
        (TableKind::Times, "fit-time"),
        (TableKind::Intervals, "intervals"),
        (TableKind::Intervals, "zip"),
    ];
    let others = others.into_iter().filter(|(topic, _)| part.tables.contains(topic));
    figures.extend(others.map(|(_, figure)| figure.to_owned()));
    // A figure may run to further pages, or be drawn along an axis.
    let is_variant = |rest: &str| {
        let is_page = rest.strip_prefix('-').is_some_and(|page| page.parse::<usize>().is_ok());
        rest.is_empty() || is_page || rest.starts_with("-along-")
    };
    readings(part, stem)
        .any(|stem| figures.iter().any(|figure| stem.strip_prefix(figure).is_some_and(is_variant)))
}
