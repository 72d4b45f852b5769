//! The paper's Figure 3: each coefficient against a setting of the method, on real data.

use super::along::{split_axis, title_of};
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Style};
use mic_sim::summary::{CellSummary, MethodSummary, Metric, PartSummary};

/// A panel for each data set of `summary`, whose one method has one numeric axis.
pub fn robustness(summary: &PartSummary) -> Figure {
    let caption = "The estimates as one setting of the method varies. A line at zero is a variable \
                   that is not selected, and a gap is a fit that failed.";
    Figure::new("", 1, summary.cells.iter().filter_map(panel).collect()).captioned(caption)
}

fn panel(cell: &CellSummary) -> Option<Panel> {
    let first = cell.methods.first()?;
    let key = &first.axes.first()?.key;
    let placed =
        cell.methods.iter().filter_map(|fit| Some((split_axis("", &fit.axes, key).0?, fit)));
    let mut fits: Vec<_> = placed.collect();
    fits.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut colours = (0..).map(Style::Series);
    let line = |(term, name): (usize, &String)| {
        let beta = |fit: &MethodSummary| fit.row(Metric::Beta, Some(term))?.estimate;
        let points: Vec<_> =
            fits.iter().map(|(x, fit)| (*x, beta(fit).unwrap_or(f64::NAN))).collect();
        let selected = points.iter().any(|(_, beta)| beta.abs() > 0.0);
        let style = if selected { colours.next().unwrap_or(Style::Muted) } else { Style::Muted };
        Layer::new(Mark::Line(points), style).end_labelled(name)
    };
    let mut lines: Vec<_> = cell.terms.iter().enumerate().map(line).collect();
    lines.sort_by_key(|line| line.style != Style::Muted);
    let (x, y) = (Axis::linear(title_of(key)), Axis::linear("Coefficient, β"));
    Some(Panel::new(format!("{}: {}", cell.scenario, first.name), x, y).with(lines))
}
