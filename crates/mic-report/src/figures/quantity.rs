//! What a figure plots, and how to read it from a summary.

use crate::plot::{Axis, Layer, Mark, Point, Style};
use mic_sim::summary::{CellSummary, MethodSummary, Metric, Range, Row};

/// The normal quantile of a two-sided 95% interval.
const Z: f64 = 1.959_963_984_540_054;
/// The most coefficients that get a panel each.
const MAX_TERMS: usize = 5;

pub const INTERVALS: &str = "Bars are 95% Monte Carlo intervals.";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    /// A measure of the whole fit, or of one term.
    Measure(Metric, Option<usize>),
    Seconds,
}

/// An estimate, its 95% Monte Carlo interval, and the value published for it.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub interval: Option<(f64, f64)>,
    pub published: Option<f64>,
    pub marks: &'static str,
}

impl Quantity {
    /// The quantities to plot for `measure`. If it is `of_term`, they are those of the first few
    /// nonzero coefficients, and of the first that is zero.
    pub fn all_of(cells: &[&CellSummary], (of_term, measure): (bool, Metric)) -> Vec<Self> {
        if !of_term {
            return vec![Self::Measure(measure, None)];
        }
        let count = cells.iter().map(|cell| cell.truth.len()).max().unwrap_or(0);
        let matters = |j: &usize| cells.iter().any(|c| c.truth.get(*j).is_some_and(|&b| b != 0.0));
        let (signals, noise): (Vec<_>, Vec<_>) = (0..count).partition(matters);
        let terms = signals.into_iter().take(MAX_TERMS).chain(noise.first().copied());
        terms.map(|term| Self::Measure(measure, Some(term))).collect()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Measure(measure, _) => measure.name(),
            Self::Seconds => "fit time",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Measure(measure, _) => measure.title(),
            Self::Seconds => "Seconds per fit",
        }
    }

    pub fn read(self, method: &MethodSummary) -> Option<Estimate> {
        match self {
            Self::Measure(measure, term) => Estimate::of(method.row(measure, term)?),
            Self::Seconds => {
                let (value, error) = method.seconds?;
                let interval = error.map(|error| (value - Z * error, value + Z * error));
                Some(Estimate { value, interval, published: None, marks: "" })
            }
        }
    }

    /// An axis for `estimates`: logarithmic for a time or an error that spans orders of magnitude.
    pub fn axis(self, estimates: &[Estimate]) -> Axis {
        let (low, high) =
            span(estimates.iter().flat_map(|e| [e.value].into_iter().chain(e.published)));
        if self.is_scale() && low > 0.0 && high > 20.0 * low {
            Axis::log(self.title())
        } else if low == high && self.origin().is_none() {
            // A range centred on the one value would show negative counts, or shares above 1.
            Axis::linear(self.title()).including([0.0, if high > 0.0 { high } else { 1.0 }])
        } else {
            Axis::linear(self.title())
        }
    }

    /// Whether values depend on the scenario's scale, so that panels should not share a range.
    pub fn is_scale(self) -> bool {
        self.range() == Range::Scale
    }

    fn range(self) -> Range {
        match self {
            Self::Measure(measure, _) => measure.range(),
            Self::Seconds => Range::Scale,
        }
    }

    /// Zero, for a quantity whose sign is what matters.
    pub fn origin(self) -> Option<f64> {
        (self.range() == Range::Signed).then_some(0.0)
    }

    /// What this should be in `cell`, drawn across a panel: zero, or a nominal level with the band
    /// in which 95% of estimates of it fall.
    pub fn guides(self, cell: &CellSummary) -> Vec<Layer> {
        let line = |y| Layer::new(Mark::Horizontal(y), Style::Guide);
        let nominal = match self {
            Self::Measure(measure, Some(j)) => {
                cell.truth.get(j).and_then(|&truth| (measure.spec().nominal)(truth, cell.level))
            }
            _ => None,
        };
        let Some(level) = nominal else { return self.origin().map(line).into_iter().collect() };
        let shown = cell.methods.iter().filter(|method| self.read(method).is_some());
        let count = shown.map(|method| method.replicates - method.failed).max().unwrap_or(1);
        let margin = Z * (level * (1.0 - level) / count as f64).sqrt();
        let band = Mark::Band((level - margin).max(0.0), (level + margin).min(1.0));
        let label = format!("95% Monte Carlo band around {level}");
        vec![Layer::new(band, Style::Guide).labelled(label), line(level)]
    }
}

impl Estimate {
    /// The estimate in `row`, whose interval is cut to the measure's range.
    pub fn of(row: &Row) -> Option<Self> {
        let value = row.estimate?;
        let signed = row.measure.range() == Range::Signed || value < 0.0;
        let share = matches!(row.measure.range(), Range::Share | Range::Proportion);
        let least = if signed { f64::NEG_INFINITY } else { 0.0 };
        let most = if share { 1.0 } else { f64::INFINITY };
        let cut = |limit: f64| limit.clamp(least, most);
        Some(Self {
            value,
            interval: row.mcse.map(|error| (cut(value - Z * error), cut(value + Z * error))),
            published: row.published.as_ref().map(|published| published.value),
            marks: row.caveats.marks(),
        })
    }

    /// The estimate as the height of a point at `x`.
    pub fn above(&self, x: f64) -> Point {
        Point { y_interval: self.interval, marks: self.marks, ..Point::at(x, self.value) }
    }

    /// Every value that an axis must reach to show the estimate.
    pub fn extent(&self) -> impl Iterator<Item = f64> + use<> {
        let (low, high) = self.interval.unwrap_or((self.value, self.value));
        [low, high, self.value].into_iter().chain(self.published)
    }
}

/// The layers that mark published values, each series' in its own colour, if there are any.
pub fn published(mut series: Vec<(usize, Vec<Point>)>) -> Vec<Layer> {
    series.retain(|(_, points)| !points.is_empty());
    let layer = |(index, points)| Layer::new(Mark::Points(points), Style::Counterpart(index));
    let mut layers: Vec<_> = series.into_iter().map(layer).collect();
    if !layers.is_empty() {
        layers.push(Layer::new(Mark::Points(Vec::new()), Style::Contrast).labelled("Published"));
    }
    layers
}

/// The least and the greatest of the finite `values`.
pub fn span(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let widen = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
    values.filter(|value| value.is_finite()).fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}
