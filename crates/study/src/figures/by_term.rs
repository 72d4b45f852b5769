//! One measure of each coefficient, with the methods side by side.

use std::collections::BTreeSet;

use super::quantity::{self, INTERVALS, Quantity, Reading};
use super::{Figures, pages, place, stem};
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Point, Style};
use crate::summary::{Cell, Measure};

const MAX_TERMS: usize = 16;
/// The share of a term's room that its methods spread over.
const SPREAD: f64 = 0.8;

pub fn figures(cells: &[&Cell], measure: Measure) -> Figures {
    let mut drawer = Drawer { measure, methods: Vec::new(), cut: false };
    let mut panels = Vec::new();
    for cell in cells {
        let (mut signals, noise) = terms(cell, measure);
        if measure == Measure::Reject {
            panels.extend(drawer.panel(cell, noise, "Size"));
            panels.extend(drawer.panel(cell, signals, "Power"));
        } else {
            signals.extend(noise);
            panels.extend(drawer.panel(cell, signals, measure.title()));
        }
    }
    let (stem, subject, columns) = match measure {
        Measure::Reject => ("size-and-power".to_owned(), "Size and power of the tests", 2),
        _ => (stem(measure.name()), measure.title(), pages::columns_for(cells).min(2)),
    };
    let mut caption = format!("{subject}, by variable. {INTERVALS}");
    if drawer.cut {
        caption +=
            &format!(" A panel shows at most {MAX_TERMS} variables, nonzero coefficients first.");
    }
    pages::paginate(&stem, Figure::new("", columns, panels).captioned(caption), cells)
}

/// The terms that have `measure`: those whose coefficient is not zero, and the others.
pub fn terms(cell: &Cell, measure: Measure) -> (Vec<usize>, Vec<usize>) {
    let rows = cell.methods.iter().flat_map(|method| &method.rows);
    let measured = rows.filter(|row| row.measure == measure && row.estimate.is_some());
    let terms: BTreeSet<usize> = measured.filter_map(|row| row.term).collect();
    terms.into_iter().partition(|&term| cell.truth.get(term).is_some_and(|&beta| beta != 0.0))
}

struct Drawer {
    measure: Measure,
    /// The methods met so far, in the order of their styles.
    methods: Vec<String>,
    /// Whether a panel had more terms than it shows.
    cut: bool,
}

impl Drawer {
    fn panel(&mut self, cell: &Cell, mut terms: Vec<usize>, label: &str) -> Option<Panel> {
        self.cut |= terms.len() > MAX_TERMS;
        terms.truncate(MAX_TERMS);
        terms.sort_unstable();
        let quantity = |term: usize| Quantity::Measure(self.measure, Some(term));
        let x = Axis::categories(terms.iter().map(|&term| &cell.terms[term]));
        let mut panel = Panel::new(cell.label(), x, Axis::linear(label));
        panel.layers = quantity(*terms.first()?).guides(cell);
        if self.measure == Measure::Reject {
            let has_power = cell.truth.get(terms[0]) != Some(&0.0);
            panel.y.includes.extend([0.0].into_iter().chain(has_power.then_some(1.0)));
        }

        let read = |method| -> Vec<(usize, Reading)> {
            let slots = terms.iter().enumerate();
            slots.filter_map(|(slot, &term)| Some((slot, quantity(term).read(method)?))).collect()
        };
        let mut series: Vec<_> = cell.methods.iter().map(|m| (m.label(), read(m))).collect();
        series.retain(|(_, readings)| !readings.is_empty());
        let mut published = Vec::new();
        for (index, (name, readings)) in series.iter().enumerate() {
            let offset = SPREAD * ((index as f64 + 0.5) / series.len() as f64 - 0.5);
            let mut points = Vec::new();
            for (slot, reading) in readings {
                let x = *slot as f64 + offset;
                points.push(reading.above(x));
                published.extend(reading.published.map(|value| Point::at(x, value)));
            }
            let style = Style::Series(place(&mut self.methods, name));
            panel.layers.push(Layer::new(Mark::Points(points), style).labelled(name));
        }
        Some(panel.with(quantity::published(published)))
    }
}
