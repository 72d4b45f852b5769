//! The paper's Figure 2: what β = γ·w(γ) does to the penalty.

use super::dents::curves;
use crate::number;
use crate::plot::{Axis, Figure, Layer, Mark, Panel, Point, Style, Surface};
use mic_sim::plan::Reparameterisation;

/// Grid points along each axis. Odd, so that the cusps on the axes lie on the grid.
const SIDE: usize = 201;
/// Contours of the penalty, which runs from 0 to 2.
const PENALTY_LEVELS: [f64; 8] = [0.3, 0.5, 0.7, 0.85, 0.95, 1.2, 1.5, 1.8];
/// Contours of the quadratic form, as distances from its centre in shares of the limit.
const RADII: [f64; 4] = [0.08, 0.16, 0.24, 0.32];

pub fn reparameterisation(settings: &Reparameterisation) -> Figure {
    let Reparameterisation { dent, power, sharpness, limit, .. } = *settings;
    let before = |beta| dent.value(beta, sharpness);
    let after = |beta| before(dent.gamma(beta, sharpness, power));
    let beta = |a| move |gamma| (gamma, dent.beta(gamma, a, power));
    // Even steps in γ crowd at β = 0, where the cusp needs them. Since |β| ≤ |γ|, the curve
    // reaches the limit only from a γ beyond it.
    let penalty = |a| {
        let stretch = dent.gamma(limit, a, power) / limit;
        move |t| (dent.beta(stretch * t, a, power), dent.value(stretch * t, a))
    };
    let formula = if power == 1 {
        "γ·w(γ)".to_owned()
    } else {
        format!("γ·w(γ){}", number::superscript(power))
    };
    let lines = |title: &str, x, y, layers| Panel {
        has_legend: true,
        ..Panel::new(title, Axis::linear(x), Axis::linear(y)).with(layers)
    };
    let panels = vec![
        contours(settings, "(a) Before reparameterisation", "w(β₁) + w(β₂)", before),
        contours(settings, "(b) After reparameterisation", "w(γ₁) + w(γ₂)", after),
        lines(&format!("(c) β = {formula}"), "γ", "β", curves(dent, &settings.values, limit, beta)),
        lines(
            "(d) w(γ) as a penalty on β",
            "β",
            "w(γ)",
            curves(dent, &settings.values, limit, penalty),
        ),
    ];
    let levels = PENALTY_LEVELS.map(number::exact).join(", ");
    Figure::new("", 2, panels).captioned(format!(
            "The reparameterisation. Panels (a) and (b) show contours of the log-likelihood, and of \
             the penalty with a = {} at the levels {levels}. Near the origin the penalty's contours \
             turn from discs into diamonds, whose corners set a coefficient to zero.",
            number::exact(sharpness)
        ))
}

fn contours(
    settings: &Reparameterisation,
    title: &str,
    penalty: &str,
    dent: impl Fn(f64) -> f64,
) -> Panel {
    let Reparameterisation { estimate: [first, second], correlation, limit, .. } = *settings;
    let grid: Vec<_> =
        (0..SIDE).map(|i| limit * (2.0 * i as f64 / (SIDE - 1) as f64 - 1.0)).collect();
    let dents: Vec<_> = grid.iter().map(|&beta| dent(beta)).collect();
    let distance = |i: usize, j: usize| {
        let (u, v) = (grid[i] - first, grid[j] - second);
        (u * u + 2.0 * correlation * u * v + v * v).sqrt() / limit
    };
    let surface = |height: &dyn Fn(usize, usize) -> f64, levels: &[f64]| {
        let values = (0..SIDE * SIDE).map(|index| height(index % SIDE, index / SIDE)).collect();
        let range = (-limit, limit);
        Mark::Contours(Surface { x: range, y: range, side: SIDE, values, levels: levels.to_vec() })
    };
    let layers = [
        Layer::new(Mark::Horizontal(0.0), Style::Muted),
        Layer::new(Mark::Vertical(0.0), Style::Muted),
        Layer::new(surface(&|i, j| dents[i] + dents[j], &PENALTY_LEVELS), Style::Series(0))
            .labelled(penalty),
        Layer::new(surface(&distance, &RADII), Style::Series(1)).labelled("Log-likelihood"),
        Layer::new(Mark::Points(vec![Point::at(first, second)]), Style::Solid(1)).labelled("MLE"),
    ];
    let panel = Panel::new(title, Axis::linear("β₁"), Axis::linear("β₂")).with(layers);
    Panel { square: true, has_legend: true, ..panel }
}
