//! Quantities along a numeric axis of the grid, with a line for each method.

use std::collections::BTreeSet;

use super::quantity::{self, Estimate, INTERVALS, Quantity};
use super::{Figures, pages, stem};
use crate::group::{distinct, group, index_of};
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Point, Style};
use mic_sim::config::{self, AxisValue};
use mic_sim::summary::{CellSummary, MethodSummary};

/// A key that takes several numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable<'a> {
    SampleSize,
    OfScenario(&'a str),
    OfMethod(&'a str),
}

/// One method in one cell, placed on the axis. A method that lacks the key has no `x`.
struct Observation<'a> {
    cell: &'a CellSummary,
    method: &'a MethodSummary,
    series: String,
    x: Option<f64>,
}

impl<'a> Variable<'a> {
    /// The variables of these cells. Two sample sizes that are there to be compared with published
    /// values are not a trend, and get no figures.
    pub fn all(cells: &[&'a CellSummary]) -> Vec<Self> {
        let methods = || cells.iter().flat_map(|cell| &cell.methods);
        let compared = methods().flat_map(|method| &method.rows).any(|row| row.published.is_some());
        let mut variables = Vec::new();
        if !compared || distinct(cells.iter().map(|cell| cell.n)).len() > 2 {
            variables.push(Self::SampleSize);
        }
        let axes = cells.iter().flat_map(|cell| &cell.axes);
        variables.extend(axes.map(|axis| Self::OfScenario(&axis.key)));
        variables.extend(methods().flat_map(|m| &m.axes).map(|axis| Self::OfMethod(&axis.key)));
        distinct(variables)
    }

    /// The variable with this key. A scenario's comes before a method's.
    pub fn named(key: &str, cells: &[&'a CellSummary]) -> Option<Self> {
        [Self::SampleSize].into_iter().chain(Self::all(cells)).find(|v| v.key() == key)
    }

    /// A panel for each quantity, at each setting of everything else.
    pub fn figures(self, cells: &[&CellSummary], quantities: &[Quantity], name: &str) -> Figures {
        let scenarios = cells.chunk_by(|a, b| a.scenario == b.scenario);
        let observations = scenarios.flat_map(|cells| {
            let paired = self.paired(cells);
            let fits = cells.iter().flat_map(|&cell| cell.methods.iter().map(move |m| (cell, m)));
            fits.map(move |(cell, method)| self.observe(cell, method, &paired))
        });
        let mut facets = group(observations);
        facets.retain(|(_, observations)| {
            let (low, high) = quantity::span(observations.iter().filter_map(|o| o.x));
            low < high
        });
        let (mut styles, mut panels) = (Vec::new(), Vec::new());
        let alone = facets.len() == 1;
        for (facet, observations) in &facets {
            let facet = if alone { "" } else { facet };
            let panel = |&quantity| self.panel(facet, observations, quantity, &mut styles);
            panels.extend(quantities.iter().filter_map(panel));
        }
        let titles = distinct(quantities.iter().map(|quantity| quantity.title()));
        let caption = format!(
            "{}, against {}. {INTERVALS} The methods are nudged apart sideways.",
            titles.join("; "),
            self.key()
        );
        let columns = match panels.len().div_ceil(facets.len().max(1)) {
            1 => pages::columns(panels.len()),
            2 | 4 => 2,
            _ => 3,
        };
        let title = if alone { &facets[0].0 } else { "" };
        let figure = Figure::new(title, columns, panels).captioned(caption);
        pages::paginate(&format!("{name}-along-{}", stem(self.key())), figure, cells)
    }

    fn key(self) -> &'a str {
        match self {
            Self::SampleSize => "n",
            Self::OfScenario(key) | Self::OfMethod(key) => key,
        }
    }

    /// The other keys of one scenario's grid that this one decides, as it does those paired with it.
    fn paired(self, cells: &[&CellSummary]) -> Vec<String> {
        let grids: Vec<_> = cells.iter().map(|cell| cell.grid()).collect();
        let count = |keys: &[&str]| {
            let point = |grid: &Vec<config::Axis>| {
                config::label("", grid.iter().filter(|axis| keys.contains(&&*axis.key)))
            };
            BTreeSet::from_iter(grids.iter().map(point)).len()
        };
        let (values, keys) = (count(&[self.key()]), grids[0].iter().map(|axis| &axis.key));
        let is_decided = |key: &&String| {
            *key != self.key() && count(&[key]) > 1 && count(&[self.key(), key]) == values
        };
        keys.filter(is_decided).cloned().collect()
    }

    /// The name of the observation's panel, and the observation.
    fn observe<'c>(
        self,
        cell: &'c CellSummary,
        method: &'c MethodSummary,
        paired: &[String],
    ) -> (String, Observation<'c>) {
        let (facet, series, x) = match self {
            Self::SampleSize | Self::OfScenario(_) => {
                let mut axes = cell.grid();
                axes.retain(|axis| !paired.contains(&axis.key));
                let (x, facet) = split_axis(&cell.scenario, &axes, self.key());
                (facet, method.label(), x)
            }
            Self::OfMethod(key) => {
                let (x, series) = split_axis(&method.name, &method.axes, key);
                (cell.label(), series, x)
            }
        };
        (facet, Observation { cell, method, series, x })
    }

    fn panel(
        self,
        facet: &str,
        observations: &[Observation],
        quantity: Quantity,
        styles: &mut Vec<String>,
    ) -> Option<Panel> {
        let read = observations.iter().filter_map(|o| Some((o, quantity.read(o.method)?)));
        let read: Vec<_> = read.collect();
        let cell = read.iter().find(|(observation, _)| observation.x.is_some())?.0.cell;
        let term = match quantity {
            Quantity::Measure(_, Some(term)) => cell.terms[term].as_str(),
            _ => "",
        };
        let title: Vec<_> = [facet, term].into_iter().filter(|part| !part.is_empty()).collect();
        let estimates: Vec<_> = read.iter().map(|(_, estimate)| *estimate).collect();
        let x = self.axis(read.iter().filter_map(|(observation, _)| observation.x).collect());
        let mut panel = Panel::new(title.join(": "), x, quantity.axis(&estimates));
        // A nominal level holds along the axis only if it does at every point of it.
        let guides = quantity.guides(cell);
        if observations.iter().all(|o| quantity.guides(o.cell).len() == guides.len()) {
            panel.layers = guides;
        }
        let mut published = Vec::new();
        for (series, points) in group(read.iter().map(|(o, e)| (&o.series, (o.x, *e)))) {
            let index = index_of(styles, series);
            // A level line has no point for its marks to stand beside.
            let marks = if let [(None, level)] = points[..] { level.marks } else { "" };
            let layer = Layer::new(mark(&points), Style::Series(index));
            panel.layers.push(layer.labelled(format!("{series}{marks}")));
            let theirs = points.iter().filter_map(|(x, e)| Some(Point::at((*x)?, e.published?)));
            published.push((index, theirs.collect()));
        }
        Some(panel.with(quantity::published(published)))
    }

    /// The x axis, which is logarithmic if that spaces `values` more evenly.
    fn axis(self, mut values: Vec<f64>) -> Axis {
        values.sort_by(f64::total_cmp);
        values.dedup();
        let label = title_of(self.key());
        match values[..] {
            [low, _, .., high]
                if low > 0.0
                    && high >= 8.0 * low
                    && values[(values.len() - 1) / 2] < low + 0.3 * (high - low) =>
            {
                Axis::log(label)
            }
            _ => Axis::linear(label),
        }
    }
}

/// A config's key as the title of an axis.
pub fn title_of(key: &str) -> &str {
    match key {
        "n" => "Sample size, n",
        "p" => "Number of variables, p",
        "rho" => "Correlation, ρ",
        "sigma" => "Standard deviation of the noise, σ",
        "snr" => "Signal-to-noise ratio",
        "a" => "Parameter of the dent, a",
        other => other,
    }
}

/// The number that `key` has among `axes`, and `name` labelled with the other axes.
pub fn split_axis(name: &str, axes: &[config::Axis], key: &str) -> (Option<f64>, String) {
    let number = |axis: &config::Axis| match axis.value {
        AxisValue::Number(number) if axis.key == key => Some(number),
        _ => None,
    };
    let others = axes.iter().filter(|axis| number(axis).is_none());
    (axes.iter().find_map(number), config::label(name, others))
}

/// The trend of a method, or a level line if the method does not vary along the axis.
fn mark(estimates: &[(Option<f64>, Estimate)]) -> Mark {
    if let [(None, estimate)] = estimates {
        return Mark::Horizontal(estimate.value);
    }
    let mut points: Vec<_> = estimates.iter().filter_map(|(x, e)| Some(e.above((*x)?))).collect();
    points.sort_by(|a, b| a.x.total_cmp(&b.x));
    Mark::Trend(points)
}
