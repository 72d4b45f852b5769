//! The plots of a fit. Coefficients are standardised in them, so that one axis suits every term.

use baselines::PenalisedFit;
use mic_core::Fitted;
use mic_model::{Data, Fit, LEVEL, Tests};

use crate::plot::{Axis, Figure, Layer, Mark, Panel, Point, Style};

/// The interval plot shows at most so many terms.
const MOST_TERMS: usize = 60;
/// The share of a term's row over which the methods are spread.
const DODGE: f64 = 0.6;
const ALONG: &str = "−log₁₀ λ";

fn coefficient_axis(data: &Data) -> Axis {
    let label = match (data.is_standardised(), data.family().has_scale()) {
        (true, true) => "Coefficient (SDs of the response per SD)",
        (true, false) => "Coefficient (per SD of the term)",
        (false, _) => "Coefficient",
    };
    Axis::linear(label).including([0.0])
}

/// Every method's estimates, with intervals for MIC's γ and for the full model.
pub fn intervals(data: &Data, fits: &[Fit]) -> Figure {
    let terms = largest_terms(data, fits);
    let series = fits.iter().enumerate().map(|(k, fit)| {
        let dodge = DODGE * ((k as f64 + 0.5) / fits.len() as f64 - 0.5);
        let point = |(place, &j): (usize, &usize)| {
            let (y, slope) = (place as f64 + dodge, &fit.standardised.slopes[j]);
            let Some(test) = fit.test(slope) else { return Point::at(slope.beta, y) };
            let (low, high) = test.interval(LEVEL);
            Point::at(test.estimate, y).x_between(low, high)
        };
        let symbol = if fit.tests() == Tests::Gamma { "γ" } else { "β" };
        Layer::new(Mark::Points(terms.iter().enumerate().map(point).collect()), Style::Series(k))
            .labelled(format!("{} {symbol}", fit.kind.label))
    });
    let names = Axis::categories(terms.iter().map(|&j| &data.names()[j]));
    let shown = if terms.len() < data.fitted_columns().len() {
        format!("The {} largest of {} terms", terms.len(), data.fitted_columns().len())
    } else {
        String::new()
    };
    let panel = Panel::new(shown, coefficient_axis(data), names)
        .with([Layer::new(Mark::Vertical(0.0), Style::Guide)])
        .with(series);
    let tested = fits
        .iter()
        .any(|fit| terms.iter().any(|&j| fit.test(&fit.standardised.slopes[j]).is_some()));
    let title = if tested { "Estimates and 95% intervals" } else { "Estimates" };
    Figure::new(format!("{title}: {}", data.response_name()), 1, vec![panel])
}

/// The columns to show, in the model's order.
fn largest_terms(data: &Data, fits: &[Fit]) -> Vec<usize> {
    let size =
        |j: usize| fits.iter().map(|fit| fit.standardised.slopes[j].beta.abs()).fold(0.0, f64::max);
    let mut terms = data.fitted_columns().to_vec();
    if terms.len() > MOST_TERMS {
        terms.sort_by(|&j, &k| size(k).total_cmp(&size(j)));
        terms.truncate(terms.partition_point(|&j| size(j) > 0.0).clamp(1, MOST_TERMS));
        terms.sort_unstable();
    }
    terms
}

/// A row for each penalised method: its path, and its cross-validation curve if it has one.
pub fn paths(data: &Data, fits: &[Fit]) -> Option<Figure> {
    let mut panels = Vec::new();
    let mut columns = 1;
    for fit in fits {
        let Some(fitted) = fit.path() else { continue };
        let label = fit.kind.label;
        let curve = validation(label, fitted, data);
        columns = 1 + usize::from(curve.is_some());
        let chosen =
            Layer::new(Mark::Vertical(along(fitted.lambda())), Style::Guide).labelled("chosen λ");
        let both = [path(fit, fitted, data)].into_iter().chain(curve);
        panels.extend(both.map(|panel| panel.with([chosen.clone()])));
    }
    let title = format!("Penalised paths: {}", data.response_name());
    (!panels.is_empty()).then(|| Figure::new(title, columns, panels))
}

/// A path runs from left to right as λ falls, so that its lines end beside their names.
fn along(lambda: f64) -> f64 {
    -libm::log10(lambda)
}

fn path(fit: &Fit, fitted: &PenalisedFit, data: &Data) -> Panel {
    let (label, columns, selected) = (fit.kind.label, fit.fitted_columns(), fitted.support());
    let (lambdas, coefficients) = (fitted.path().lambdas(), fitted.path().coefficients());
    let line = |j: usize, style| {
        let points = lambdas
            .iter()
            .copied()
            .map(along)
            .zip(coefficients.column(j).iter().copied())
            .collect();
        Layer::new(Mark::Line(points), style).end_labelled(&data.names()[columns[j]])
    };
    let enters = |j: &usize| coefficients.column(*j).iter().any(|&beta| beta != 0.0);
    let others = (0..columns.len()).filter(enters).filter(|j| !selected.contains(j));
    Panel::new(format!("{label}: path"), Axis::linear(ALONG), coefficient_axis(data))
        .with(others.map(|j| line(j, Style::Muted)))
        .with(selected.iter().map(|&j| line(j, Style::Solid(j))))
}

fn validation(label: &str, fitted: &PenalisedFit, data: &Data) -> Option<Panel> {
    let curve = fitted.cross_validation()?;
    let unit = data.response_scale().spread * data.response_scale().spread;
    let steps = fitted.path().lambdas().iter().zip(&curve.deviance).zip(&curve.standard_error);
    let points = steps.map(|((&lambda, &mean), &error)| {
        Point::at(along(lambda), mean * unit)
            .y_between((mean - error) * unit, (mean + error) * unit)
    });
    let y = Axis::linear("Held-out deviance ± SE");
    let panel = Panel::new(format!("{label}: cross-validation"), Axis::linear(ALONG), y);
    Some(panel.with([Layer::new(Mark::Points(points.collect()), Style::Solid(0))]))
}
