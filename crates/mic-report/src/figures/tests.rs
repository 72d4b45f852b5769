use mic_core::{Dent, Family};

use super::reparameterisation::reparameterisation;
use super::robustness::robustness;
use super::*;
use crate::plot::{Layer, Mark, Panel, Point, Scale};
use mic_sim::config::{Axis, AxisValue};
use mic_sim::plan::Reparameterisation;
use mic_sim::summary::{MethodSummary, Published, Row};

fn row(measure: Metric, term: Option<usize>, estimate: f64) -> Row {
    Row {
        term,
        measure,
        estimate: Some(estimate),
        mcse: Some(0.01),
        count: 1000,
        caveats: Default::default(),
        published: None,
    }
}

fn axis(key: &str, value: f64) -> Axis {
    Axis { key: key.into(), value: AxisValue::Number(value) }
}

fn method(name: &str, axes: Vec<Axis>, rows: Vec<Row>) -> MethodSummary {
    MethodSummary { name: name.into(), axes, rows, replicates: 1000, ..MethodSummary::default() }
}

/// Of the `p` coefficients, the second alone is not zero.
fn cell(p: usize, axes: Vec<Axis>, methods: Vec<MethodSummary>) -> CellSummary {
    let terms = (1..=p).map(|j| format!("x{j}")).collect();
    let truth = (0..p).map(|j| f64::from(j == 1)).collect();
    CellSummary {
        scenario: "A".into(),
        family: Family::Gaussian,
        n: 100,
        axes,
        terms,
        level: 0.95,
        is_precise: true,
        is_simulated: true,
        truth,
        methods,
    }
}

#[track_caller]
fn figure(cells: Vec<CellSummary>, stem: &str) -> Figure {
    simulation(&PartSummary { cells }).into_iter().find(|figure| figure.0 == stem).unwrap().1
}

#[track_caller]
fn mark<'a>(panel: &'a Panel, label: &str) -> &'a Mark {
    let named = |layer: &&Layer| layer.label.as_ref().is_some_and(|text| text.starts_with(label));
    &panel.layers.iter().find(named).unwrap().mark
}

#[track_caller]
fn points<'a>(panel: &'a Panel, label: &str) -> &'a [Point] {
    match mark(panel, label) {
        Mark::Points(points) | Mark::Trend(points) => points,
        other => panic!("{other:?} has no points"),
    }
}

#[test]
fn a_value_stays_in_its_methods_row_when_another_method_fails() {
    let published =
        Published { value: 0.9, printed: "0.9".into(), z: None, agrees: false, cause: None };
    let correct = Row { published: Some(published), ..row(Metric::Correct, None, 0.99) };
    let broken = MethodSummary { failed: 1000, ..method("broken", vec![], vec![]) };
    let figure =
        figure(vec![cell(2, vec![], vec![broken, method("MIC", vec![], vec![correct])])], "c");

    let panel = &figure.panels[0];
    assert_eq!(panel.y.scale, Scale::Categories(vec!["broken (1000 failed)".into(), "MIC".into()]));
    let (ours, theirs) = (points(panel, "Estimate")[0], points(panel, "Published")[0]);
    assert_eq!([ours.x, ours.y.round(), theirs.x, theirs.y.round()], [0.99, 1.0, 0.9, 1.0]);
    let (low, high) = ours.x_interval.unwrap();
    assert!((low - 0.9704).abs() < 1e-5 && high == 1.0);
    assert!(figure.caption.contains("1000 fits failed"));
}

#[test]
fn size_is_of_the_zero_coefficients_and_has_the_band() {
    let rows = [0.04, 0.8, 0.06].iter().zip(0..).map(|(&r, j)| row(Metric::Reject, Some(j), r));
    let cells = vec![cell(3, vec![], vec![method("MIC", vec![], rows.collect())])];
    let [size, power] =
        &["test-size", "test-power"].map(|stem| figure(cells.clone(), stem).panels.remove(0));
    let heights = |panel| points(panel, "MIC").iter().map(|point| point.y).collect::<Vec<_>>();
    assert_eq!((heights(size), heights(power)), (vec![0.04, 0.06], vec![0.8]));
    let &Mark::Band(low, high) = mark(size, "95%") else { panic!() };
    assert!((low - 0.03649).abs() < 1e-5 && (high - 0.06351).abs() < 1e-5);
}

#[test]
fn thousands_of_zero_coefficients_share_a_column() {
    let share = |j| if j == 1 { 1.0 } else { f64::from(j == 7) };
    let rows = (0..2001).map(|j| row(Metric::Selected, Some(j), share(j))).collect();
    let figure = figure(vec![cell(2001, vec![], vec![method("MIC", vec![], rows)])], "selected");
    assert_eq!(figure.panels[0].x.scale, Scale::Categories(vec!["x2*".into(), "rest".into()]));
    assert_eq!(figure.panels[0].layers[0].mark, Mark::Tiles(vec![vec![1.0, 1.0 / 2000.0]]));
}

#[test]
fn crossed_axes_of_scenario_and_method_each_get_a_figure() {
    let size = |value| vec![row(Metric::Size, None, value)];
    let at = |rho: f64| {
        let mic = |a: f64| method("MIC", vec![axis("a", a)], size(a + rho));
        cell(
            2,
            vec![axis("rho", rho)],
            vec![mic(20.0), mic(10.0), method("BIC", vec![], size(rho))],
        )
    };
    let line = |panel, name| points(panel, name).iter().map(|p| (p.x, p.y)).collect::<Vec<_>>();

    let along_rho = figure(vec![at(0.5), at(0.25)], "size-along-rho");
    assert_eq!(line(&along_rho.panels[0], "MIC, a = 20"), [(0.25, 20.25), (0.5, 20.5)]);
    let along_a = figure(vec![at(0.5), at(0.25)], "size-along-a");
    assert_eq!(along_a.panels[1].title, "A, n = 100, rho = 0.25");
    assert_eq!(line(&along_a.panels[1], "MIC"), [(10.0, 10.25), (20.0, 20.25)]);
    assert_eq!(mark(&along_a.panels[1], "BIC"), &Mark::Horizontal(0.25));
}

#[test]
fn times_reach_only_their_own_figures() {
    let summary = |seconds: f64| {
        let at = |p: usize| {
            let mic = method("MIC", vec![], vec![row(Metric::Correct, None, 0.5)]);
            let timed = MethodSummary { seconds: Some((seconds * p as f64, None)), ..mic };
            cell(p, vec![axis("p", p as f64)], vec![timed])
        };
        PartSummary { cells: [12, 100, 2000].map(at).to_vec() }
    };
    assert_eq!(simulation(&summary(1.0)), simulation(&summary(2.0)));
    let (stem, figure) = fit_times(&summary(2.0)).pop().unwrap();
    let time = figure.panels.last().unwrap();
    assert_eq!(
        (stem.as_str(), &time.x.scale, &time.y.scale),
        ("fit-time-along-p", &Scale::Log, &Scale::Log)
    );
    assert_eq!(points(time, "MIC")[2].y, 4000.0);
}

#[test]
fn a_large_grid_says_what_it_leaves_out() {
    let one = || vec![method("MIC", vec![], vec![row(Metric::Size, None, 3.0)])];
    let cells = (0..100).map(|i| cell(2, vec![axis("rho", f64::from(i) / 100.0)], one())).collect();
    assert!(figure(cells, "size-4").caption.contains("37 to 48 of 100. The others are not drawn"));
}

#[test]
fn a_coefficient_is_followed_along_any_setting() {
    let fit = |power, beta| {
        method("MIC", vec![axis("power", power)], vec![row(Metric::Beta, Some(1), beta)])
    };
    let cells = vec![cell(2, vec![], vec![fit(3.0, 0.25), fit(1.0, 0.5)])];
    let panel = robustness(&PartSummary { cells }).panels.remove(0);
    let line = panel.layers.iter().find(|layer| layer.end_label.as_deref() == Some("x2")).unwrap();
    assert_eq!(line.mark, Mark::Line(vec![(1.0, 0.5), (3.0, 0.25)]));
    assert_eq!(panel.x.label, "power");
}

#[test]
fn the_penalty_turns_from_a_disc_into_a_diamond() {
    let (estimate, values) = ([1.0, 0.3], vec![1.0]);
    let settings = Reparameterisation {
        dent: Dent::Tanh,
        power: 1,
        sharpness: 1.0,
        values,
        estimate,
        correlation: 0.4,
        limit: 1.0,
    };
    let figure = reparameterisation(&settings);
    // The penalty at (h, h) and at (2h, 0): a disc has twice as much on the axis, a diamond less.
    let ratio = |panel| {
        let Mark::Contours(surface) = mark(panel, "w(") else { panic!() };
        let centre = surface.values.len() / 2;
        surface.values[centre + 2] / surface.values[centre + surface.side + 1]
    };
    assert!((ratio(&figure.panels[0]) - 2.0).abs() < 0.01);
    // There w(γ) ≈ β^⅔.
    assert!((ratio(&figure.panels[1]) - libm::pow(2.0, -1.0 / 3.0)).abs() < 0.01);
}
