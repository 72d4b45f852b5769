//! One measure of each coefficient, with the methods side by side.

use std::collections::BTreeSet;

use super::quantity::{self, Estimate, INTERVALS, Quantity};
use super::{Figures, pages, stem};
use crate::group::index_of;
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Point, Style};
use mic_sim::summary::{CellSummary, Metric};

const MAX_TERMS: usize = 16;
/// The most estimates in a panel that is a third of the page wide.
const NARROW: usize = 12;
/// The share of a term's room that its markers spread over.
const SPREAD: f64 = 0.9;
/// How far right of its estimate a published value stands, where methods are 1 apart.
const BESIDE: f64 = 0.7;

/// Which coefficients a figure shows, and what it calls their measure.
struct View<'a> {
    measure: Metric,
    stem: &'a str,
    label: &'a str,
    choose: fn(signals: Vec<usize>, noise: Vec<usize>) -> Vec<usize>,
    /// Values that every panel's axis reaches.
    reach: &'a [f64],
}

pub fn figures(cells: &[&CellSummary], measure: Metric) -> Figures {
    let (stem, label) = (&stem(measure.name()), measure.title());
    let all = View { measure, stem, label, choose: |a, b| [a, b].concat(), reach: &[] };
    if measure != Metric::Reject {
        return all.figures(cells);
    }
    let (stem, label) = ("test-size", "Size of the test");
    let size = View { stem, label, choose: |_, noise| noise, reach: &[0.0, 0.1], ..all };
    let (stem, label) = ("test-power", "Power of the test");
    let power = View { stem, label, choose: |signals, _| signals, reach: &[0.0, 1.0], ..all };
    [size, power].iter().flat_map(|view| view.figures(cells)).collect()
}

/// The terms that have `measure`: those whose coefficient is not zero, and the others.
pub fn terms(cell: &CellSummary, measure: Metric) -> (Vec<usize>, Vec<usize>) {
    let rows = cell.methods.iter().flat_map(|method| &method.rows);
    let measured = rows.filter(|row| row.measure == measure && row.estimate.is_some());
    let terms: BTreeSet<usize> = measured.filter_map(|row| row.term).collect();
    terms.into_iter().partition(|&term| cell.truth.get(term).is_some_and(|&beta| beta != 0.0))
}

impl View<'_> {
    fn figures(&self, cells: &[&CellSummary]) -> Figures {
        let (mut styles, mut panels, mut cut, mut widest) = (Vec::new(), Vec::new(), false, 0);
        for cell in cells {
            let (signals, noise) = terms(cell, self.measure);
            let mut terms = (self.choose)(signals, noise);
            cut |= terms.len() > MAX_TERMS;
            terms.truncate(MAX_TERMS);
            terms.sort_unstable();
            widest = widest.max(terms.len() * cell.methods.len());
            panels.extend(self.panel(cell, &terms, &mut styles));
        }
        let mut caption = format!("{}, by variable. {INTERVALS}", self.label);
        if cut {
            caption += &format!(" A panel shows {MAX_TERMS} variables at most, signals first.");
        }
        let columns = pages::columns_for(cells).min(if widest > NARROW { 2 } else { 3 });
        pages::paginate(self.stem, Figure::new("", columns, panels).captioned(caption), cells)
    }

    fn panel(
        &self,
        cell: &CellSummary,
        terms: &[usize],
        styles: &mut Vec<String>,
    ) -> Option<Panel> {
        let quantity = |term: usize| Quantity::Measure(self.measure, Some(term));
        let guides = quantity(*terms.first()?).guides(cell);
        let read = |method| -> Vec<(usize, Estimate)> {
            let slots = terms.iter().enumerate();
            slots.filter_map(|(slot, &term)| Some((slot, quantity(term).read(method)?))).collect()
        };
        let mut series: Vec<_> = cell.methods.iter().map(|m| (m.label(), read(m))).collect();
        series.retain(|(_, estimates)| !estimates.is_empty());
        let room = |estimates: &[(usize, Estimate)]| {
            1.0 + BESIDE * f64::from(estimates.iter().any(|(_, e)| e.published.is_some()))
        };
        let unit = SPREAD / series.iter().map(|(_, estimates)| room(estimates)).sum::<f64>();

        let (mut layers, mut published, mut offset) = (guides, Vec::new(), (unit - SPREAD) / 2.0);
        for (name, estimates) in &series {
            let (mut points, mut theirs) = (Vec::new(), Vec::new());
            for (slot, estimate) in estimates {
                let x = *slot as f64 + offset;
                points.push(estimate.above(x));
                theirs.extend(estimate.published.map(|y| Point::at(x + BESIDE * unit, y)));
            }
            let index = index_of(styles, name);
            layers.push(Layer::new(Mark::Points(points), Style::Series(index)).labelled(name));
            published.push((index, theirs));
            offset += unit * room(estimates);
        }
        let x = Axis::categories(terms.iter().map(|&term| &cell.terms[term]));
        let y = Axis::linear(self.label).including(self.reach.iter().copied());
        Some(Panel::new(cell.label(), x, y).with(layers).with(quantity::published(published)))
    }
}
