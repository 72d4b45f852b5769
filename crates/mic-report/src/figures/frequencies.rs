//! How often each method selects each variable.

use super::by_method::method_axis;
use super::by_term::terms;
use super::{Figures, pages};
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Scale, Style};
use mic_sim::summary::{Caveats, CellSummary, MethodSummary, Metric};

/// With more variables than this, those whose coefficient is zero share a column.
const MAX_COLUMNS: usize = 24;
/// With more than this, a panel takes the whole width.
const HALF_WIDTH_COLUMNS: usize = 13;

pub fn figures(cells: &[&CellSummary]) -> Figures {
    let columns: Vec<_> = cells.iter().map(|cell| columns(cell)).collect();
    let widest = columns.iter().map(Vec::len).max().unwrap_or(0);
    let panels = cells.iter().zip(&columns).filter(|(_, columns)| !columns.is_empty());
    let panels = panels.map(|(cell, columns)| panel(cell, columns)).collect();
    let title = "Percentage of replicates in which each variable is selected";
    let mut caption = format!("{title}. A star marks a coefficient that is not zero.");
    if columns.iter().flatten().any(|(_, terms)| terms.len() > 1) {
        caption += " The column “rest” is the mean over the variables whose coefficient is zero.";
    }
    let mut figure = Figure::new(title, if widest > HALF_WIDTH_COLUMNS { 1 } else { 2 }, panels);
    figure.footnote =
        Caveats::key(cells.iter().flat_map(|cell| &cell.methods).filter_map(selection_marks));
    pages::paginate("selected", figure.captioned(caption), cells)
}

fn selection_marks(method: &MethodSummary) -> Option<&'static str> {
    method.rows.iter().find(|row| row.measure == Metric::Selected).map(|row| row.caveats.marks())
}

/// Each column's name, and the terms in it.
fn columns(cell: &CellSummary) -> Vec<(String, Vec<usize>)> {
    let (signals, noise) = terms(cell, Metric::Selected);
    let single = |term: usize, mark| (format!("{}{mark}", cell.terms[term]), vec![term]);
    let mut columns: Vec<_> = signals.iter().map(|&term| single(term, "*")).collect();
    if signals.len() + noise.len() > MAX_COLUMNS && noise.len() > 1 {
        columns.push(("rest".to_owned(), noise));
    } else {
        columns.extend(noise.into_iter().map(|term| single(term, "")));
        columns.sort_by_key(|(_, terms)| terms[0]);
    }
    columns
}

fn panel(cell: &CellSummary, columns: &[(String, Vec<usize>)]) -> Panel {
    let row = |method: &MethodSummary| {
        let mut shares = vec![f64::NAN; cell.terms.len()];
        for row in method.rows.iter().filter(|row| row.measure == Metric::Selected) {
            if let (Some(term), Some(share)) = (row.term, row.estimate) {
                shares[term] = share;
            }
        }
        let mean =
            |terms: &[usize]| terms.iter().map(|&j| shares[j]).sum::<f64>() / terms.len() as f64;
        columns.iter().map(|(_, terms)| mean(terms)).collect()
    };
    let label = "Variable (* not zero in the true model)".to_owned();
    let x = Axis { label, ..Axis::categories(columns.iter().map(|(name, _)| name)) };
    let mut y = method_axis(cell);
    if let Scale::Categories(names) = &mut y.scale {
        for (name, method) in names.iter_mut().zip(&cell.methods) {
            name.extend(selection_marks(method));
        }
    }
    let tiles = Mark::Tiles(cell.methods.iter().map(row).collect());
    Panel::new(cell.label(), x, y).with([Layer::new(tiles, Style::Solid(0))])
}
