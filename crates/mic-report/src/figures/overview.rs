//! A large grid at a glance: the nested-loop plot of Rücker and Schwarzer (2014).

use std::collections::BTreeSet;

use super::quantity::Quantity;
use super::{Figures, pages};
use crate::group::{group, index_of};
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Point, Style};
use mic_sim::summary::{CellSummary, Metric};

/// The measures that fit on a page above the key.
const PER_PAGE: usize = 4;
const CELL_AXIS: &str = "Cell of the grid";

/// For each scenario, a line for each method through all of its cells, above a key to the axes.
pub fn figures(cells: &[&CellSummary], measures: &BTreeSet<(bool, Metric)>) -> Figures {
    let mut figures = Vec::new();
    for (scenario, cells) in group(cells.iter().map(|&cell| (&cell.scenario, cell))) {
        let quantities = measures
            .iter()
            .filter_map(|&measure| Quantity::all_of(&cells, measure).into_iter().next());
        let mut styles = Vec::new();
        let panels: Vec<_> =
            quantities.filter_map(|quantity| panel(&cells, quantity, &mut styles)).collect();
        for page in panels.chunks(PER_PAGE) {
            let stem = pages::stem("overview", figures.len());
            let caption = format!(
                "All {} cells of {scenario}, in nested loops. The lowest panel shows each axis stepping through \
                 its values. summary.csv has the Monte Carlo errors.",
                cells.len()
            );
            let (key, steps) = key(&cells);
            let figure = Figure::new(scenario, 1, page.iter().cloned().chain([key]).collect());
            let footnote = format!("{} {steps}", pages::key_to_marks(page)).trim().to_owned();
            figures.push((stem, Figure { footnote, ..figure.captioned(caption) }));
        }
    }
    figures
}

/// A level stretch for each value, around its cell's number.
fn steps(values: impl Iterator<Item = f64>) -> Mark {
    let stretch =
        |(value, cell): (f64, i32)| [-0.5, 0.5].map(|side| (f64::from(cell) + side, value));
    Mark::Line(values.zip(1..).flat_map(stretch).collect())
}

fn panel(cells: &[&CellSummary], quantity: Quantity, styles: &mut Vec<String>) -> Option<Panel> {
    let (mut layers, mut all) = (Vec::new(), Vec::new());
    for (index, method) in cells[0].methods.iter().enumerate() {
        let estimates: Vec<_> =
            cells.iter().map(|cell| quantity.read(&cell.methods[index])).collect();
        if estimates.iter().all(Option::is_none) {
            continue;
        }
        let style = index_of(styles, &method.label());
        let values = estimates.iter().map(|estimate| estimate.map_or(f64::NAN, |e| e.value));
        // Marks that every cell has stand once, beside the method's name.
        let marks = BTreeSet::from_iter(estimates.iter().flatten().map(|estimate| estimate.marks));
        let shared = marks.first().filter(|_| marks.len() == 1).copied().unwrap_or_default();
        let label = method.label() + shared;
        layers.push(Layer::new(steps(values), Style::Series(style)).labelled(label));
        let marked = estimates.iter().zip(1..).filter_map(|(estimate, cell)| {
            let estimate = estimate.filter(|e| !e.marks.is_empty() && shared.is_empty())?;
            Some(Point { marks: estimate.marks, ..Point::at(f64::from(cell), estimate.value) })
        });
        layers.push(Layer::new(Mark::Points(marked.collect()), Style::Solid(style)));
        all.extend(estimates.into_iter().flatten());
    }
    let title = match quantity {
        Quantity::Measure(_, Some(term)) => {
            cells.iter().find_map(|cell| cell.terms.get(term))?.as_str()
        }
        _ => "",
    };
    let guide = quantity.origin().map(|y| Layer::new(Mark::Horizontal(y), Style::Guide));
    (!all.is_empty()).then(|| {
        Panel::new(title, Axis::linear(CELL_AXIS), quantity.axis(&all)).with(guide).with(layers)
    })
}

/// A row for each axis, in which a line rises through its values, and a sentence that lists those.
fn key(cells: &[&CellSummary]) -> (Panel, String) {
    let grids: Vec<_> = cells.iter().map(|cell| cell.grid()).collect();
    let (mut names, mut lists, mut layers) = (Vec::new(), Vec::new(), Vec::new());
    for (index, axis) in grids[0].iter().enumerate() {
        let mut values = Vec::new();
        let places: Vec<_> = grids
            .iter()
            .map(|grid| index_of(&mut values, &grid[index].value.to_string()))
            .collect();
        if values.len() > 1 {
            let (row, top) = (names.len() as f64, (values.len() - 1) as f64);
            let heights = places.iter().map(|&at| row + 0.35 - 0.7 * at as f64 / top);
            layers.push(Layer::new(steps(heights), Style::Contrast));
            names.push(&axis.key);
            lists.push(format!("{} = {}", axis.key, values.join(", ")));
        }
    }
    let panel = Panel::new("", Axis::linear(CELL_AXIS), Axis::categories(names)).with(layers);
    (panel, format!("The steps are {}.", lists.join("; ")))
}
