//! The paper's Figure 3: each coefficient against the sharpness a, on real data.

use super::along::take;
use super::group;
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Style};
use crate::summary::{Cell, Measure, MethodSummary, Summary};

/// A panel for each data set and each method that is fitted at several values of `a`.
pub fn robustness(summary: &Summary) -> Figure {
    let (mut panels, mut columns) = (Vec::new(), 1);
    for cell in &summary.cells {
        let fits = group(cell.methods.iter().filter_map(|method| {
            let (a, name) = take(&method.name, &method.axes, "a");
            Some((name, (a?, method)))
        }));
        columns = columns.max(fits.len()).min(2);
        panels.extend(fits.into_iter().map(|(name, fits)| panel(cell, &name, fits)));
    }
    let caption = "The estimates against the sharpness a. A line at zero is a variable that is \
                   not selected, and a gap is a fit that failed.";
    Figure::new("", columns, panels).captioned(caption)
}

fn panel(cell: &Cell, method: &str, mut fits: Vec<(f64, &MethodSummary)>) -> Panel {
    fits.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut colours = 0..;
    let line = |(term, name): (usize, &String)| {
        let beta = |fit: &MethodSummary| fit.row(Measure::Beta, Some(term))?.estimate;
        let points: Vec<_> =
            fits.iter().map(|(a, fit)| (*a, beta(fit).unwrap_or(f64::NAN))).collect();
        let selected = points.iter().any(|(_, beta)| beta.abs() > 0.0);
        let style = if selected {
            colours.next().map_or(Style::Muted, Style::Series)
        } else {
            Style::Muted
        };
        Layer::new(Mark::Line(points), style).end_labelled(name)
    };
    let mut lines: Vec<_> = cell.terms.iter().enumerate().map(line).collect();
    lines.sort_by_key(|line| line.style != Style::Muted);
    let (x, y) = (Axis::linear("Sharpness, a"), Axis::linear("Coefficient, β"));
    Panel::new(format!("{}: {method}", cell.scenario), x, y).with(lines)
}
