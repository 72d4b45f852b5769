use mic_core::Family;
use ndarray::{Array1, Array2};

use super::draws::{ADVICE, GOLDEN_SCENARIOS, TOP, cell, study};
use crate::config::Id;
use crate::event::Notifier;
use crate::measures::scores::BASIC;
use crate::plan::Plan;
use crate::roles::{FittedModel, Problem};
use crate::run::replicate::{self, DrawnReplicate};
use crate::simulate::NUMERICS_VERSION;
use crate::store::Outcome;

/// Orthogonal columns of ±1, and y = 2·x₁ + 0.1·x₂ + 0.5·x₁x₂.
fn orthogonal() -> (Array2<f64>, Array1<f64>) {
    let x = Array2::from_shape_fn((16, 2), |(i, j)| if (i >> j) & 1 == 0 { 1.0 } else { -1.0 });
    let y = x.rows().into_iter().map(|x| 2.0 * x[0] + 0.1 * x[1] + 0.5 * x[0] * x[1]).collect();
    (x, y)
}

fn fit(table: &str) -> FittedModel {
    let (x, y) = orthogonal();
    let problem = Problem::new(Family::Gaussian, x.view(), y.view());
    let plan = study(TOP, "n = 16; beta = [1, 0]", table);
    let mut estimate =
        replicate::fit(&plan.parts[0].methods[0], problem, 1, &Notifier::new(drop)).unwrap();
    estimate.compact(false);
    estimate
}

#[test]
fn the_full_model_has_students_tests_and_intervals() {
    let estimate = fit("kind = 'full'\nintercept = 'none'");
    // RSS = 4 on 14 degrees of freedom. R: qt(0.975, 14) and 2 * pt(-0.1 / se, 14).
    let se = (4.0f64 / 14.0 / 16.0).sqrt();
    assert!(
        (estimate.interval(0, estimate.critical.unwrap()).unwrap().1 - (2.0 + 2.144_786_688 * se))
            .abs()
            < 1e-8
    );
    assert!((estimate.p_value(1).unwrap() - 0.466_646_548).abs() < 1e-8);
    assert_eq!(estimate.intercept, None);
}

#[test]
fn a_column_that_is_left_out_is_tested_and_not_rejected() {
    for kind in ["mic", "best-subset"] {
        let estimate = fit(&format!("kind = '{kind}'"));
        assert_eq!(estimate.slopes.len(), 1, "{estimate:?}");
        assert!(estimate.p_value(0).unwrap() < 1e-6);
        assert_eq!((estimate.p_value(1), estimate.interval(1, 2.0)), (Some(1.0), None));
    }
    assert_eq!(fit("kind = 'lasso'\nfolds = 4").p_value(1), None);
}

fn first_outcome(plan: &Plan) -> Outcome {
    let replicate = DrawnReplicate::new(cell(plan), 0).unwrap();
    replicate.outcome(&plan.parts[0].methods[0], &Notifier::new(drop)).0
}

#[test]
fn model_error_is_the_quadratic_form_that_theory_gives() {
    for predict in ["fit", "slopes"] {
        let lasso = format!("kind = 'lasso'; lambdas = [0.6]; predict = '{predict}'");
        let plan = study("seed = 11; test_size = 100000", "n = 30; intercept = 1", &lasso);
        let (estimate, scores) = first_outcome(&plan).unwrap();
        let score = |name| scores.get(BASIC, name).unwrap();
        let intercept = if predict == "fit" { estimate.intercept.unwrap().beta } else { 0.0 };
        let errors = (0..5).map(|j| estimate.term(j).beta - cell(&plan).outline.beta[j]);
        let expected: f64 = errors.chain([intercept - 1.0]).map(|error| error * error).sum();
        assert!((score("model_error") / expected - 1.0).abs() < 0.02);
        let missed = [0, 1, 4].into_iter().filter(|&j| estimate.term(j).beta == 0.0).count() as f64;
        assert!(missed > 0.0 && score("false_negatives") == missed);
        assert_eq!(score("size"), 3.0 - missed + score("false_positives"));
    }
}

#[test]
fn a_response_that_overflows_is_a_failed_fit() {
    let plan = study(TOP, "family = 'poisson'; n = 9; intercept = 800", "kind = 'full'");
    assert!(first_outcome(&plan).unwrap_err().cause.contains("overflows"));
}

/// `(mic_core::NUMERICS_VERSION, simulate::NUMERICS_VERSION, digest)` of the fits and scores.
const GOLDEN_FITS: (u32, u32, &str) = (2, 1, "8c187ba6967e81c4");

/// With the sharpness, or the end of the path, that was the default when the digest was taken.
fn as_released(table: String) -> String {
    if ["lasso", "scad", "mcp"].iter().any(|kind| table.contains(kind)) {
        return table + "\nmin_ratio = 0.001";
    }
    if table.contains("'mic'") && !table.contains("\na =") { table + "\na = 'n'" } else { table }
}

#[test]
fn golden_fits_change_only_with_their_version() {
    let kinds = ["mic", "oracle", "full", "best-subset", "lasso", "scad", "mcp"];
    let solvers = ["solver = 'local'", "solver = 'anneal'\niterations = 50\na = 10\npower = 3"];
    let tables = (kinds.iter().map(|kind| format!("kind = '{kind}'")))
        .chain(solvers.iter().map(|solver| format!("kind = 'mic'\n{solver}")));
    let mut parts = Vec::new();
    for method in tables.map(as_released) {
        for scenario in GOLDEN_SCENARIOS {
            parts.push(match first_outcome(&study(TOP, scenario, &method)) {
                Ok((mut estimate, scores)) => {
                    // This warning is newer than the digest, and is no number.
                    estimate.warnings.retain(|tag| tag != "end-of-path");
                    serde_json::json!([estimate, scores]).to_string()
                }
                Err(_) => "failed".into(),
            });
        }
    }
    let digest = Id::of(parts).to_string();
    let found = (mic_core::NUMERICS_VERSION, NUMERICS_VERSION, digest.as_str());
    assert_eq!(found, GOLDEN_FITS, "{ADVICE}");
}
