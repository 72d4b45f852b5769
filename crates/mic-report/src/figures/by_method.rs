//! One quantity for every method, with a panel for each cell.

use super::quantity::{self, INTERVALS, Quantity, Reading};
use super::{Figures, pages, stem};
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Point, Style};
use mic_sim::summary::{CellSummary, MethodSummary};

/// How far our marker is above its row, and the published one below, so that neither hides.
const DODGE: f64 = 0.17;

pub fn figures(cells: &[&CellSummary], quantity: Quantity) -> Figures {
    let mut panels: Vec<_> = cells.iter().filter_map(|cell| panel(cell, quantity)).collect();
    if !quantity.is_scale() && quantity.origin().is_none() {
        let readings = cells.iter().flat_map(|cell| &cell.methods).filter_map(|m| quantity.read(m));
        let (low, high) = quantity::span(readings.flat_map(|reading| reading.extent()));
        panels.iter_mut().for_each(|panel| panel.x.includes.extend([low, high]));
    }
    let caption = format!("{}, by method. {INTERVALS}", quantity.title());
    let figure = Figure::new("", pages::columns_for(cells), panels).captioned(caption);
    pages::paginate(&stem(quantity.name()), figure, cells)
}

/// A row for each method of `cell`, with the fits that it lost.
pub fn method_axis(cell: &CellSummary) -> Axis {
    let name = |method: &MethodSummary| match method.failed {
        0 => method.label(),
        failed => format!("{} ({failed} failed)", method.label()),
    };
    Axis::categories(cell.methods.iter().map(name))
}

fn panel(cell: &CellSummary, quantity: Quantity) -> Option<Panel> {
    // A method without a value keeps its row, so that its absence shows.
    let rows = cell.methods.iter().enumerate();
    let (rows, readings): (Vec<f64>, Vec<Reading>) =
        rows.filter_map(|(row, method)| Some((row as f64, quantity.read(method)?))).unzip();
    if readings.is_empty() {
        return None;
    }
    let (mut ours, mut published) = (Vec::new(), Vec::new());
    for (row, reading) in rows.into_iter().zip(&readings) {
        let y = if reading.published.is_some() { row - DODGE } else { row };
        ours.push(Point {
            x_interval: reading.interval,
            marks: reading.marks,
            ..Point::at(reading.value, y)
        });
        published.extend(reading.published.map(|value| Point::at(value, row + DODGE)));
    }
    let ours = Layer::new(Mark::Points(ours), Style::Solid(0));
    let theirs =
        (!published.is_empty()).then(|| Layer::new(Mark::Points(published), Style::Contrast));
    let methods = method_axis(cell);
    let panel = Panel::new(cell.label(), quantity.axis(&readings), methods)
        .with(quantity.origin().map(|x| Layer::new(Mark::Vertical(x), Style::Guide)))
        .with([ours.labelled("Estimate, with its 95% Monte Carlo interval")])
        .with(theirs.map(|layer| layer.labelled("Published")));
    Some(panel)
}
