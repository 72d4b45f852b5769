use mic_core::Family;
use mic_model::Problem;
use ndarray::{Array1, Array2};

use super::fitter::{Fitter, guarded};
use crate::plan::types::{Design, Predictors, TrueIntercept};
use crate::plan::{Id, recipe};
use crate::record::{Estimate, Outcome, Reported};
use crate::simulate::tests::{ADVICE, design, golden_designs};
use crate::simulate::{NUMERICS_VERSION, Replicate, Sampler};

/// Orthogonal columns of ±1, and y = 2·x₁ + 0.1·x₂ + 0.5·x₁x₂.
fn orthogonal() -> (Array2<f64>, Array1<f64>) {
    let x = Array2::from_shape_fn((16, 2), |(i, j)| if (i >> j) & 1 == 0 { 1.0 } else { -1.0 });
    let y = x.rows().into_iter().map(|x| 2.0 * x[0] + 0.1 * x[1] + 0.5 * x[0] * x[1]).collect();
    (x, y)
}

fn fit(table: &str) -> Estimate {
    let (x, y) = orthogonal();
    let problem = Problem::new(Family::Gaussian, x.view(), y.view());
    let mut estimate = Fitter::default().fit(&recipe(table), problem, 1).unwrap();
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

#[test]
fn a_panic_or_a_nan_is_a_failure_with_its_cause() {
    let cause = |beta: fn() -> f64| {
        let slopes = || vec![(0, Reported { beta: beta(), ..Reported::default() })];
        guarded(|| Ok(Estimate { slopes: slopes(), ..Estimate::default() })).unwrap_err().cause
    };
    assert_eq!(cause(|| panic!("out of cheese")), "the method panicked: out of cheese");
    assert_eq!(cause(|| f64::NAN), "a coefficient is not finite");
}

#[test]
fn model_error_is_the_quadratic_form_that_theory_gives() {
    let base = design(Family::Gaussian, 30, Predictors::Independent);
    let design = Design { test_size: 100_000, intercept: TrueIntercept::Given(1.0), ..base };
    let sampler = Sampler::new(&design).unwrap();
    let replicate = Replicate::draw(&sampler, 0);
    for predict in ["fit", "slopes"] {
        let lasso = recipe(&format!("kind = 'lasso'\nlambdas = [0.6]\npredict = '{predict}'"));
        let outcome = Fitter::default().fit_replicate(&lasso, &replicate).outcome;
        let Outcome::Fitted { estimate, scores } = outcome else { panic!("{outcome:?}") };
        let intercept = if predict == "fit" { estimate.intercept.unwrap().beta } else { 0.0 };
        let errors =
            (0..5).map(|j| estimate.term(j).beta - design.beta[j]).chain([intercept - 1.0]);
        let expected: f64 = errors.map(|error| error * error).sum();
        assert!((scores.model_error / expected - 1.0).abs() < 0.02);
        let missed = [0, 1, 4].into_iter().filter(|&j| estimate.term(j).beta == 0.0).count();
        assert!(missed > 0 && scores.false_negatives == missed);
        assert_eq!(scores.size, 3 - missed + scores.false_positives);
    }
}

#[test]
fn a_response_that_overflows_is_a_failed_fit() {
    let design = Design {
        intercept: TrueIntercept::Given(800.0),
        ..design(Family::Poisson, 9, Predictors::Independent)
    };
    let sampler = Sampler::new(&design).unwrap();
    let fit =
        Fitter::default().fit_replicate(&recipe("kind = 'full'"), &Replicate::draw(&sampler, 0));
    assert!(matches!(fit.outcome, Outcome::Failed(failure) if failure.cause.contains("overflows")));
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
    for recipe in tables.map(|table| recipe(&as_released(table))) {
        for design in golden_designs() {
            let sampler = Sampler::new(&design).unwrap();
            parts.push(
                match Fitter::default()
                    .fit_replicate(&recipe, &Replicate::draw(&sampler, 0))
                    .outcome
                {
                    Outcome::Fitted { mut estimate, scores } => {
                        // This warning is newer than the digest, and is no number.
                        estimate.warnings.retain(|tag| tag != "end-of-path");
                        serde_json::json!([estimate, scores]).to_string()
                    }
                    Outcome::Failed(_) => "failed".into(),
                },
            );
        }
    }
    let digest = Id::of(parts).to_string();
    let found = (mic_core::NUMERICS_VERSION, NUMERICS_VERSION, digest.as_str());
    assert_eq!(found, GOLDEN_FITS, "{ADVICE}");
}
