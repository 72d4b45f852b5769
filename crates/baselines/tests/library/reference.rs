//! Paths and cross-validation against R's ncvreg, on the paper's three data sets.

use baselines::{Estimator, Fitted, Penalised, Penalty};
use testkit::{dataset, records};

/// The one point that differs. Near this λ a fold's MCP problem on the collinear diabetes columns is
/// not locally convex, and the two programs reach different local minima. The coefficients of the
/// whole data's path do match there.
const NOT_CONVEX: (&str, &str, usize) = ("diabetes", "MCP", 64);

fn paths_match(name: &str) {
    let Some(data) = dataset(name) else { return };
    let rows = records("crates/testkit/reference/paths.csv");
    for (label, penalty) in
        [("LASSO", Penalty::Lasso), ("SCAD", Penalty::SCAD), ("MCP", Penalty::MCP)]
    {
        let settings =
            Penalised::new(data.family, penalty).fold_labels((0..data.y.len()).map(|i| i % 10));
        let by_default = settings.fit(data.x.view(), data.y.view()).unwrap();
        let fit = settings.tolerance(1e-10).fit(data.x.view(), data.y.view()).unwrap();
        assert_eq!(fit.warnings(), []);
        let rows: Vec<_> = rows
            .iter()
            .filter(|row| row.text("data") == name && row.text("penalty") == label)
            .collect();
        assert!(rows.iter().any(|row| row.text("cv_min") == "TRUE"));
        for row in rows {
            let step = row.number("step") as usize - 1;
            let model = fit.path().model(step);
            let beta = data
                .column(row.text("term"))
                .map_or(model.intercept(), |j| model.coefficients()[j]);
            assert!(
                (fit.path().lambdas()[step] / row.number("lambda") - 1.0).abs() < 1e-8,
                "{row:?}"
            );
            assert!((beta - row.number("beta")).abs() < 1e-4, "{beta}: {row:?}");
            let held_out = fit.cross_validation().unwrap().deviance[step];
            let agrees = (held_out - row.number("cv_deviance")).abs() < 1e-4;
            assert!(agrees || (name, label, step + 1) == NOT_CONVEX, "{held_out}: {row:?}");
            assert_eq!(
                [fit.chosen(), by_default.chosen()].map(|k| k == step),
                [row.text("cv_min") == "TRUE"; 2]
            );
        }
    }
}

#[test]
fn diabetes_paths_match() {
    paths_match("diabetes");
}

#[test]
fn heart_paths_match() {
    paths_match("heart");
}

#[test]
fn fish_paths_match() {
    paths_match("fish");
}
