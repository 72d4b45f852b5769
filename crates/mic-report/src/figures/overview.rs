//! A large grid at a glance: the nested-loop plot of Rücker and Schwarzer (2014).

use std::collections::BTreeSet;

use super::quantity::Quantity;
use super::{Figures, group, pages, place};
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Point, Style};
use mic_sim::summary::{CellSummary, Metric};

/// The measures that fit on a page above the key.
const PER_PAGE: usize = 4;
const ALONG: &str = "Cell of the grid";

/// For each scenario, a line for each method through all of its cells, above a key to the axes.
pub fn figures(cells: &[&CellSummary], measures: &BTreeSet<(bool, Metric)>) -> Figures {
    let mut figures = Vec::new();
    for (scenario, cells) in group(cells.iter().map(|&cell| (&cell.scenario, cell))) {
        let quantities = measures.iter().filter_map(|&(of_term, measure)| match of_term {
            false => Some(Quantity::Measure(measure, None)),
            true => Quantity::of_leading_terms(&cells, measure).into_iter().next(),
        });
        let mut styles = Vec::new();
        let panels: Vec<_> =
            quantities.filter_map(|quantity| panel(&cells, quantity, &mut styles)).collect();
        for page in panels.chunks(PER_PAGE) {
            let stem = if figures.is_empty() {
                "overview".to_owned()
            } else {
                format!("overview-{}", figures.len() + 1)
            };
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
        let readings: Vec<_> =
            cells.iter().map(|cell| quantity.read(&cell.methods[index])).collect();
        if readings.iter().all(Option::is_none) {
            continue;
        }
        let style = place(styles, &method.label());
        let values = readings.iter().map(|reading| reading.map_or(f64::NAN, |own| own.value));
        // Marks that every cell has stand once, beside the method's name.
        let marks = BTreeSet::from_iter(readings.iter().flatten().map(|own| own.marks));
        let shared = marks.first().filter(|_| marks.len() == 1).copied().unwrap_or_default();
        let label = method.label() + shared;
        layers.push(Layer::new(steps(values), Style::Series(style)).labelled(label));
        let marked = readings.iter().zip(1..).filter_map(|(reading, cell)| {
            let reading = reading.filter(|own| !own.marks.is_empty() && shared.is_empty())?;
            Some(Point { marks: reading.marks, ..Point::at(f64::from(cell), reading.value) })
        });
        layers.push(Layer::new(Mark::Points(marked.collect()), Style::Solid(style)));
        all.extend(readings.into_iter().flatten());
    }
    let title = match quantity {
        Quantity::Measure(_, Some(term)) => {
            cells.iter().find_map(|cell| cell.terms.get(term))?.as_str()
        }
        _ => "",
    };
    let guide = quantity.origin().map(|y| Layer::new(Mark::Horizontal(y), Style::Guide));
    (!all.is_empty()).then(|| {
        Panel::new(title, Axis::linear(ALONG), quantity.axis(&all)).with(guide).with(layers)
    })
}

/// A row for each axis, in which a line rises through its values, and a sentence that lists those.
fn key(cells: &[&CellSummary]) -> (Panel, String) {
    let grids: Vec<_> = cells.iter().map(|cell| cell.grid()).collect();
    let (mut names, mut lists, mut layers) = (Vec::new(), Vec::new(), Vec::new());
    for (index, axis) in grids[0].iter().enumerate() {
        let mut values = Vec::new();
        let places: Vec<_> =
            grids.iter().map(|grid| place(&mut values, &grid[index].value.to_string())).collect();
        if values.len() > 1 {
            let (row, top) = (names.len() as f64, (values.len() - 1) as f64);
            let heights = places.iter().map(|&at| row + 0.35 - 0.7 * at as f64 / top);
            layers.push(Layer::new(steps(heights), Style::Contrast));
            names.push(&axis.key);
            lists.push(format!("{} = {}", axis.key, values.join(", ")));
        }
    }
    let panel = Panel::new("", Axis::linear(ALONG), Axis::categories(names)).with(layers);
    (panel, format!("The steps are {}.", lists.join("; ")))
}
