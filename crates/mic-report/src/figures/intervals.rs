//! The coverage and width of each kind of interval, against the size of the effect.

use mic_engine::math::distribution::Reference;

use super::quantity::{Estimate, INTERVALS};
use super::{Figures, pages};
use crate::group::group;
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Point, Style};
use mic_sim::config::label;
use mic_sim::summary::{Caveats, CellSummary, Interval, MethodSummary, Metric, Row};

/// Each kind of interval, with its coverage and its width.
const MEASURES: [(Interval, Metric, Metric); 4] = [
    (Interval::Selective, Metric::SelectiveCoverage, Metric::SelectiveWidth),
    (Interval::Gamma, Metric::GammaCoverage, Metric::GammaWidth),
    (Interval::Wald, Metric::WaldCoverage, Metric::WaldWidth),
    (Interval::Full, Metric::FullCoverage, Metric::FullWidth),
];

/// A point is marked if its column was selected in fewer fits than this.
const FEW_FITS: usize = 30;

/// One coefficient of one cell.
struct Effect<'a> {
    method: &'a MethodSummary,
    column: usize,
    /// |β| in standard errors of the full model.
    size: f64,
    /// The median width of the full model's interval.
    unit: f64,
}

impl Effect<'_> {
    /// Nearly every point rests on only the fits that select its column, as the caption says.
    fn marks(&self, row: &Row) -> &'static str {
        let method = self.method;
        let share = method.row(Metric::Selected, row.term).and_then(|selected| selected.estimate);
        let selected = (share.unwrap_or(1.0) * method.replicates as f64).round() as usize;
        let is_usual = method.failed == 0 && row.count == selected && row.count >= FEW_FITS;
        Caveats { has_fewer_fits: row.caveats.has_fewer_fits && !is_usual, ..row.caveats }.marks()
    }
}

/// A row for each method that has selective intervals, in each scenario. Cells that differ only in
/// their coefficients share one.
pub fn figures(cells: &[&CellSummary]) -> Figures {
    let mut effects = Vec::new();
    for cell in cells {
        let others = cell.axes.iter().filter(|axis| axis.key != "beta");
        let scenario = label(&format!("{}, n = {}", cell.scenario, cell.n), others);
        let critical = Reference::Normal.critical_value(cell.level);
        for method in &cell.methods {
            let title = format!("{scenario}: {}", method.label());
            for row in method.rows.iter().filter(|row| row.measure == Metric::FullWidth) {
                let (Some(column), Some(unit)) = (row.term, row.estimate) else { continue };
                let size = cell.truth[column].abs() * 2.0 * critical / unit;
                effects.push((title.clone(), Effect { method, column, size, unit }));
            }
        }
    }
    let level = cells.first().map_or(0.0, |cell| cell.level);
    let panels =
        group(effects).into_iter().flat_map(|(title, effects)| row(&title, effects, level));
    let caption = format!(
        "Coverage and median width against the size of the effect, with a point for each coefficient. The \
         interval for γ is judged in every replicate, and the others in those that select the variable. \
         That alone earns a mark only if they are under {FEW_FITS}. {INTERVALS}"
    );
    let figure = Figure::new("", 2, panels.collect()).captioned(caption);
    pages::paginate("intervals-along-effect", figure, cells)
}

fn row(title: &str, mut effects: Vec<Effect>, level: f64) -> [Panel; 2] {
    effects.sort_by(|a, b| a.size.total_cmp(&b.size));
    let trend = |index: usize, measure: Metric, unit: fn(&Effect) -> f64| {
        let point = |effect: &Effect| {
            let row = effect.method.row(measure, Some(effect.column))?;
            let point = Estimate::of(row)?.above(effect.size);
            let y_interval =
                point.y_interval.map(|(low, high)| (low / unit(effect), high / unit(effect)));
            Some(Point { y: point.y / unit(effect), y_interval, marks: effect.marks(row), ..point })
        };
        let points: Vec<_> = effects.iter().filter_map(point).collect();
        (!points.is_empty()).then(|| {
            Layer::new(Mark::Trend(points), Style::Series(index)).labelled(MEASURES[index].0.name())
        })
    };
    let panel = |title: &str, y: Axis, guide: f64| {
        let x = Axis::linear("|β|, in standard errors of the full model");
        Panel::new(title, x, y).with([Layer::new(Mark::Horizontal(guide), Style::Guide)])
    };
    let kinds = || MEASURES.iter().enumerate();
    [
        panel(title, Axis::linear("Coverage").including([1.0]), level)
            .with(kinds().filter_map(|(index, &(_, coverage, _))| trend(index, coverage, |_| 1.0))),
        panel("", Axis::linear("Width, over the full model's"), 1.0).with(
            kinds().filter_map(|(index, &(.., width))| trend(index, width, |effect| effect.unit)),
        ),
    ]
}
