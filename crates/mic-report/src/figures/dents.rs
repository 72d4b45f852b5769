//! The paper's Figure 1: dent functions, a panel for each.

use mic_core::Dent;

use crate::number;
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Style};
use mic_sim::plan::{DentFamily, Dents};

/// Points on each side of zero.
const STEPS: i32 = 400;
/// The most curves that get a style and a name each. More are drawn as an ordered family.
const MAX_NAMED: usize = 6;

pub fn dents(settings: &Dents) -> Figure {
    let panel = |(index, family): (usize, &DentFamily)| {
        let DentFamily { dent, values } = family;
        let letter = char::from(b'a' + (index % 26) as u8);
        let (x, y) = (Axis::linear("β"), Axis::linear("w(β)").including([0.0, 1.0]));
        let curves =
            curves(*dent, values, settings.limit, |a| move |beta| (beta, dent.value(beta, a)));
        let panel = Panel::new(format!("({letter}) {}", title(*dent)), x, y).with(curves);
        Panel { has_legend: true, ..panel }
    };
    let panels: Vec<_> = settings.families.iter().enumerate().map(panel).collect();
    let caption = "Unit dent functions, each of which approximates the indicator I(β ≠ 0).";
    Figure::new("", super::pages::columns(panels.len()), panels).captioned(caption)
}

/// For each value `a` of the dent's parameter, the curve `curve(a)(t)` for t within ±`limit`.
pub(super) fn curves<F: Fn(f64) -> (f64, f64)>(
    dent: Dent,
    values: &[f64],
    limit: f64,
    curve: impl Fn(f64) -> F,
) -> Vec<Layer> {
    let symbol = if dent == Dent::Mollifier { "b" } else { "a" };
    let last = values.len().saturating_sub(1);
    let layer = |(index, &a): (usize, &f64)| {
        let point = curve(a);
        let at = |step: i32| point(limit * f64::from(step) / f64::from(STEPS));
        let mark = Mark::Line((-STEPS..=STEPS).map(at).collect());
        let label = format!("{symbol} = {}", number::exact(a));
        if values.len() <= MAX_NAMED {
            return Layer::new(mark, Style::Series(index)).labelled(label);
        }
        let layer = Layer::new(mark, Style::Ramp(index as f64 / last as f64));
        let named = (0..=4).any(|quarter| quarter * last / 4 == index);
        if named { layer.labelled(label) } else { layer }
    };
    values.iter().enumerate().map(layer).collect()
}

fn title(dent: Dent) -> String {
    match dent {
        Dent::Truncated { r } => format!("Truncated Lᵣ, r = {}", number::exact(r)),
        Dent::Scad => "Modified SCAD".to_owned(),
        Dent::Mcp => "Modified MCP".to_owned(),
        Dent::Tanh => "Hyperbolic tangent".to_owned(),
        Dent::WeightElimination => "Weight elimination".to_owned(),
        Dent::Mollifier => "Converse mollifier".to_owned(),
        other => other.name().to_owned(),
    }
}
