//! The plots of a fit. Coefficients are standardised in them, so that one axis suits every term.

use baselines::PenalisedFit;
use mic_core::Fitted;
use mic_model::{Coefficient, Data, Fit, LEVEL, SelectiveInterval, Tests};

use crate::plot::{Axis, Figure, Layer, Mark, Panel, Point, Style};

/// The interval plot shows at most this many terms.
const MAX_TERMS: usize = 60;
/// The share of a term's row over which the methods are spread.
const DODGE: f64 = 0.6;
const LAMBDA_AXIS: &str = "−log₁₀ λ";

fn coefficient_axis(data: &Data) -> Axis {
    let label = match (data.is_standardised(), data.family().is_least_squares()) {
        (true, true) => "Coefficient (SDs of the response per SD)",
        (true, false) => "Coefficient (per SD of the term)",
        (false, _) => "Coefficient",
    };
    Axis::linear(label).including([0.0])
}

/// Every method's estimates, with selective intervals, those for MIC's γ, and the full model's.
pub fn intervals(data: &Data, fits: &[Fit]) -> Figure {
    let size =
        |j: usize| fits.iter().map(|fit| fit.standardised.slopes[j].beta.abs()).fold(0.0, f64::max);
    let terms = largest_terms(data, size);
    let slopes = |fit: &Fit| terms.iter().map(|&j| fit.standardised.slopes[j]).collect::<Vec<_>>();
    // One far limit would squeeze all else into a line, so it runs off the edge instead.
    let fulls = fits.iter().flat_map(slopes).filter_map(|slope| Some(slope.selective?.full));
    let far =
        2.0 * fulls.map(|full| full.estimate.abs() + 3.0 * full.standard_error).fold(0.0, f64::max);
    let cut = |limit: f64| if limit.abs() > far { limit * f64::INFINITY } else { limit };

    let mut series = Vec::new();
    for fit in fits {
        let selective = |interval: SelectiveInterval| {
            Point::at(interval.estimate, 0.0).x_between(cut(interval.lower), cut(interval.upper))
        };
        let plain = |slope: Coefficient| {
            let Some(test) = fit.test(&slope) else { return Some(Point::at(slope.beta, 0.0)) };
            let (low, high) = test.interval(fit.level);
            Some(Point::at(test.estimate, 0.0).x_between(low, high))
        };
        let (label, is_selective) = (fit.kind.label, fit.standardised.is_selective);
        if is_selective {
            let points = slopes(fit).into_iter().map(|slope| slope.selective.map(selective));
            series.push((format!("{label}, selective"), points.collect()));
        }
        if !is_selective || fit.tests() == Tests::Gamma {
            let symbol = if fit.tests() == Tests::Gamma { "γ" } else { "β" };
            series
                .push((format!("{label} {symbol}"), slopes(fit).into_iter().map(plain).collect()));
        }
    }
    let mut points = series.iter().flat_map(|(_, points): &(_, Vec<_>)| points).flatten();
    let title = if points.any(|point| point.x_interval.is_some()) {
        format!(
            "Estimates and {} intervals",
            mic_model::text::percent(fits.first().map_or(LEVEL, |fit| fit.level))
        )
    } else {
        "Estimates".to_owned()
    };
    let panel = by_term(data, &terms, coefficient_axis(data), series);
    Figure::new(format!("{title}: {}", data.response_name()), 1, vec![panel])
}

/// How often each term is selected again, with the Monte Carlo error of that share.
pub fn stability(data: &Data, fits: &[Fit]) -> Option<Figure> {
    let all: Vec<_> = fits.iter().map(|fit| fit.stability.as_ref()).collect::<Option<_>>()?;
    let terms = largest_terms(data, |j| {
        all.iter().map(|stability| stability.inclusion[j]).fold(0.0, f64::max)
    });
    let series = fits.iter().zip(&all).map(|(fit, stability)| {
        let point = |&j: &usize| {
            let (share, count) =
                (stability.inclusion[j], (stability.resamples - stability.failed) as f64);
            let margin = 1.96 * (share * (1.0 - share) / count).sqrt();
            let (low, high) = ((share - margin).max(0.0), (share + margin).min(1.0));
            Some(Point::at(share, 0.0).x_between(low, high))
        };
        (fit.kind.label.to_owned(), terms.iter().map(point).collect())
    });
    let x =
        Axis::linear("Share of resamples, with its 95% Monte Carlo interval").including([0.0, 1.0]);
    let title = format!("How often each term is selected again: {}", data.response_name());
    Some(Figure::new(title, 1, vec![by_term(data, &terms, x, series.collect())]))
}

/// A row for each of `terms`, in which each series may have a point.
fn by_term(
    data: &Data,
    terms: &[usize],
    x: Axis,
    series: Vec<(String, Vec<Option<Point>>)>,
) -> Panel {
    let count = series.len() as f64;
    let layers = series.into_iter().enumerate().map(|(k, (label, points))| {
        let dodge = DODGE * ((k as f64 + 0.5) / count - 0.5);
        let placed =
            |(row, point): (usize, Option<Point>)| Some(Point { y: row as f64 + dodge, ..point? });
        let points = points.into_iter().enumerate().filter_map(placed).collect();
        Layer::new(Mark::Points(points), Style::Series(k)).labelled(label)
    });
    let all = data.fitted_columns().len();
    let title = if terms.len() < all {
        format!("The {} largest of {all} terms", terms.len())
    } else {
        String::new()
    };
    let names = Axis::categories(terms.iter().map(|&j| &data.names()[j]));
    Panel::new(title, x, names).with([Layer::new(Mark::Vertical(0.0), Style::Guide)]).with(layers)
}

/// The columns to show, in the model's order.
fn largest_terms(data: &Data, size: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut terms = data.fitted_columns().to_vec();
    terms.retain(|&j| !data.layout().is_intercept(j));
    if terms.len() > MAX_TERMS {
        terms.sort_by(|&j, &k| size(k).total_cmp(&size(j)));
        terms.truncate(terms.partition_point(|&j| size(j) > 0.0).clamp(1, MAX_TERMS));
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
        let chosen = Layer::new(Mark::Vertical(position(fitted.lambda())), Style::Guide)
            .labelled("chosen λ");
        panels.push(path(fit, fitted, data).with([chosen.clone()]));
        if let Some(curve) = curve {
            panels.push(curve.with([chosen]));
        }
    }
    let title = format!("Penalised paths: {}", data.response_name());
    (!panels.is_empty()).then(|| Figure::new(title, columns, panels))
}

/// A path runs from left to right as λ falls, so that its lines end beside their names.
fn position(lambda: f64) -> f64 {
    -libm::log10(lambda)
}

fn path(fit: &Fit, fitted: &PenalisedFit, data: &Data) -> Panel {
    let (label, columns, selected) = (fit.kind.label, fit.fitted_columns(), fitted.support());
    let (lambdas, coefficients) = (fitted.path().lambdas(), fitted.path().coefficients());
    let line = |j: usize, style| {
        let steps = lambdas.iter().zip(coefficients.column(j));
        let points = steps.map(|(&lambda, &beta)| (position(lambda), beta)).collect();
        Layer::new(Mark::Line(points), style).end_labelled(&data.names()[columns[j]])
    };
    let enters = |j: &usize| coefficients.column(*j).iter().any(|&beta| beta != 0.0);
    let others = (0..columns.len()).filter(enters).filter(|j| !selected.contains(j));
    Panel::new(format!("{label}: path"), Axis::linear(LAMBDA_AXIS), coefficient_axis(data))
        .with(others.map(|j| line(j, Style::Muted)))
        .with(selected.iter().map(|&j| line(j, Style::Solid(j))))
}

fn validation(label: &str, fitted: &PenalisedFit, data: &Data) -> Option<Panel> {
    let curve = fitted.cross_validation()?;
    let unit = data.response_scale().spread * data.response_scale().spread;
    let steps = fitted.path().lambdas().iter().zip(&curve.deviance).zip(&curve.standard_error);
    let points = steps.map(|((&lambda, &mean), &error)| {
        Point::at(position(lambda), mean * unit)
            .y_between((mean - error) * unit, (mean + error) * unit)
    });
    let y = Axis::linear("Held-out deviance ± SE");
    let panel = Panel::new(format!("{label}: cross-validation"), Axis::linear(LAMBDA_AXIS), y);
    Some(panel.with([Layer::new(Mark::Points(points.collect()), Style::Solid(0))]))
}
