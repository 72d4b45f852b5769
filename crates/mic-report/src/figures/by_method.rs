//! One quantity for every method, with a panel for each cell.

use super::quantity::{self, Estimate, INTERVALS, Quantity};
use super::{Figures, pages, stem};
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Point, Style};
use mic_sim::summary::{CellSummary, MethodSummary};

/// How far our marker is above its row, and the published one below, so that neither hides.
const DODGE: f64 = 0.17;

pub fn figures(cells: &[&CellSummary], quantity: Quantity) -> Figures {
    let mut panels: Vec<_> = cells.iter().filter_map(|cell| panel(cell, quantity)).collect();
    if !quantity.is_scale() && quantity.origin().is_none() {
        let estimates =
            cells.iter().flat_map(|cell| &cell.methods).filter_map(|m| quantity.read(m));
        let (low, high) = quantity::span(estimates.flat_map(|estimate| estimate.extent()));
        for panel in &mut panels {
            panel.x.includes.extend([low, high]);
        }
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
    let (mut estimates, mut ours, mut published) = (Vec::new(), Vec::new(), Vec::new());
    for (row, method) in cell.methods.iter().enumerate() {
        // A method without a value keeps its row, so that its absence shows.
        let Some(estimate) = quantity.read(method) else { continue };
        let Estimate { value, interval, marks, .. } = estimate;
        let mut y = row as f64;
        if let Some(value) = estimate.published {
            published.push(Point::at(value, y + DODGE));
            y -= DODGE;
        }
        ours.push(Point { x_interval: interval, marks, ..Point::at(value, y) });
        estimates.push(estimate);
    }
    if estimates.is_empty() {
        return None;
    }
    let ours = Layer::new(Mark::Points(ours), Style::Solid(0));
    let mut panel = Panel::new(cell.label(), quantity.axis(&estimates), method_axis(cell))
        .with(quantity.origin().map(|x| Layer::new(Mark::Vertical(x), Style::Guide)))
        .with([ours.labelled("Estimate, with its 95% Monte Carlo interval")]);
    if !published.is_empty() {
        panel
            .layers
            .push(Layer::new(Mark::Points(published), Style::Contrast).labelled("Published"));
    }
    Some(panel)
}
