//! Spreads panels over as many figures as they need.

use super::Figures;
use crate::group::group;
use crate::plot::{Figure, Mark, Panel, Scale};
use mic_sim::summary::{Caveats, CellSummary};

/// The most figures of one kind. A large grid is better read along its axes.
const MAX_PAGES: usize = 4;
const MAX_ROWS: usize = 4;
/// The categories that fit down a page.
const MAX_CATEGORIES: usize = 54;

/// Figures named `stem`, `stem-2` and so on, whose captions say what they leave out.
pub fn paginate(stem: &str, whole: Figure, cells: &[&CellSummary]) -> Figures {
    let Figure { title, caption, footnote, columns, panels } = whole;
    let categories = |panel: &Panel| match &panel.y.scale {
        Scale::Categories(names) => names.len(),
        _ => 0,
    };
    let tallest = panels.iter().map(categories).max().unwrap_or(0).max(1);
    let per_page = columns.max(1) * (MAX_CATEGORIES / tallest).clamp(1, MAX_ROWS);
    let page = |(index, part): (usize, &[Panel])| {
        let mut caption = caption.clone() + &failures(cells);
        if part.len() < panels.len() {
            let first = index * per_page;
            caption +=
                &format!(" Panels {} to {} of {}.", first + 1, first + part.len(), panels.len());
        }
        if index + 1 == MAX_PAGES && panels.len() > MAX_PAGES * per_page {
            caption += " The others are not drawn; summary.csv has their numbers.";
        }
        let footnote = if footnote.is_empty() { key_to_marks(part) } else { footnote.clone() };
        let page =
            Figure { title: title.clone(), caption, footnote, columns, panels: part.to_vec() };
        (self::stem(stem, index), page)
    };
    panels.chunks(per_page).take(MAX_PAGES).enumerate().map(page).collect()
}

/// The stem of a page: `first`, then `first-2` and so on.
pub fn stem(first: &str, index: usize) -> String {
    if index == 0 { first.to_owned() } else { format!("{first}-{}", index + 1) }
}

/// What the marks beside the points and the names of `panels` mean.
pub fn key_to_marks(panels: &[Panel]) -> String {
    let mut marks = Vec::new();
    for layer in panels.iter().flat_map(|panel| &panel.layers) {
        if let Mark::Points(points) | Mark::Trend(points) = &layer.mark {
            marks.extend(points.iter().map(|point| point.marks));
        }
        marks.extend(layer.label.as_deref());
    }
    Caveats::key(marks.into_iter())
}

/// The number of columns when each cell has a panel. Each scenario gets a row, if all fit one.
pub fn columns_for(cells: &[&CellSummary]) -> usize {
    let scenarios = group(cells.iter().map(|cell| (&cell.scenario, ())));
    match scenarios.first().map(|(_, first)| first.len()) {
        Some(size @ 2..=3) if scenarios.iter().all(|(_, cells)| cells.len() == size) => size,
        _ => columns(cells.len()),
    }
}

pub fn columns(panels: usize) -> usize {
    if panels == 4 { 2 } else { 3 }
}

fn failures(cells: &[&CellSummary]) -> String {
    match cells.iter().flat_map(|cell| &cell.methods).map(|method| method.failed).sum() {
        0_usize => String::new(),
        1 => " One fit failed and is left out.".to_owned(),
        failed => format!(" {failed} fits failed and are left out."),
    }
}
