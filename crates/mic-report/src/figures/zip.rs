//! The zip plot of Morris, White and Crowther (2019): the intervals themselves, ranked by how nearly
//! they miss.

use super::{Figures, pages};
use crate::number;
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Style};
use mic_sim::summary::{CellSummary, Limits};

/// As many intervals as a panel can show apart.
const LINES: usize = 100;

/// A row for each method in each cell, with a panel for each kind of interval.
pub fn figures(cells: &[&CellSummary]) -> Figures {
    let zips = cells.iter().flat_map(|&cell| {
        cell.methods.iter().filter_map(move |m| Some((cell, m, m.zip.as_ref()?)))
    });
    let columns = zips.clone().map(|(_, _, zip)| zip.kinds.len()).max().unwrap_or(1);
    let mut panels = Vec::new();
    for (cell, method, zip) in zips {
        let truth = number::exact(cell.truth[zip.column]);
        let name =
            format!("{}: {}, {} = {truth}", cell.label(), method.label(), cell.terms[zip.column]);
        // A far limit runs off the edge, so that the others stay legible.
        let limits = zip.kinds.iter().flat_map(|(_, all)| all);
        let mut ends: Vec<_> = limits.map(|limits| limits.upper.max(-limits.lower)).collect();
        ends.sort_by(f64::total_cmp);
        let edge = 2.0 * ends[ends.len() / 2];
        for (kind, all) in &zip.kinds {
            panels.push(panel(format!("{}. {name}", kind.name()), all, edge, cell.level));
        }
    }
    let caption = "Intervals for the variable that is selected most nearly half of the time, ranked by how far the \
                   truth is from the estimate, as a share of the way to the limit. If an interval keeps its level, \
                   the misses begin at the dashed line. Far limits are cut off.";
    pages::paginate("zip", Figure::new("", columns, panels).captioned(caption), cells)
}

fn panel(title: String, all: &[Limits], edge: f64, level: f64) -> Panel {
    let reach = |limits: &Limits| {
        limits.estimate
            / (limits.estimate - if limits.estimate > 0.0 { limits.lower } else { limits.upper })
    };
    let misses = |limits: &Limits| limits.lower > 0.0 || limits.upper < 0.0;
    let mut ranked = all.to_vec();
    ranked
        .sort_by(|a, b| misses(a).cmp(&misses(b)).then(reach(a).abs().total_cmp(&reach(b).abs())));
    let (count, mut lines) = (ranked.len().min(LINES), [Vec::new(), Vec::new()]);
    for share in (0..count).map(|line| (line as f64 + 0.5) / count as f64) {
        let limits = ranked[(share * ranked.len() as f64) as usize];
        let ends =
            [limits.lower, limits.upper, f64::NAN].map(|x| (x.clamp(-edge, edge), 100.0 * share));
        lines[usize::from(misses(&limits))].extend(ends);
    }
    let [covering, missing] = lines.map(Mark::Line);
    let x = Axis::linear("Limits less the truth").including([-edge, edge]);
    Panel::new(title, x, Axis::linear("Centile").including([0.0, 100.0])).with([
        Layer::new(covering, Style::Solid(0)).labelled("Covers"),
        Layer::new(missing, Style::Solid(1)).labelled("Misses"),
        Layer::new(Mark::Vertical(0.0), Style::Contrast),
        Layer::new(Mark::Horizontal(100.0 * level), Style::Guide),
    ])
}
