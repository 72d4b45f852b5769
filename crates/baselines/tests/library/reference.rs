//! Paths and cross-validation against R's ncvreg, on the paper's three data sets.

use baselines::{Estimator, Fitted, Penalised, Penalty};
use testkit::{dataset, records};

/// The steps at which a held-out deviance differs. At each, some folds' paths jump between local
/// minima (the least eigenvalue of the penalised information across the step is −0.25 for diabetes and
/// −0.06 for fish), and the two programs land differently. The whole data's coefficients do match.
const NOT_CONVEX: [(&str, &str, usize); 2] = [("diabetes", "MCP", 64), ("fish", "SCAD", 37)];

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
            let model = fit.path().model(step).unwrap();
            let beta = data
                .column(row.text("term"))
                .map_or(model.intercept(), |j| model.coefficients()[j]);
            assert!(
                (fit.path().lambdas()[step] / row.number("lambda") - 1.0).abs() < 1e-4,
                "{row:?}"
            );
            assert!((beta - row.number("beta")).abs() < 1e-4, "{beta}: {row:?}");
            let held_out = fit.cross_validation().unwrap().deviance[step];
            let agrees = (held_out - row.number("cv_deviance")).abs() < 1e-4;
            assert!(agrees || NOT_CONVEX.contains(&(name, label, step + 1)), "{held_out}: {row:?}");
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
