//! Cox, negative binomial and zero-inflated models, and the other links, against R on its own data sets.

use std::process::Command;

use serde_json::Value;

use super::{Analysis, assert_close, fit, number};
use crate::common::{Outcome, Sandbox};

/// Each case of a `group` in `models.R`, with its data.
fn cases(group: &str) -> Vec<(Value, String)> {
    let probe = ["-e", "library(survival); library(MASS); library(pscl); library(jsonlite)"];
    if !Command::new("Rscript").args(probe).output().is_ok_and(|run| run.status.success()) {
        testkit::skip("R with survival, MASS, pscl and jsonlite is not installed");
        return Vec::new();
    }
    let (sandbox, script) =
        (Sandbox::new(), testkit::root().join("crates/study/tests/fixtures/fit/models.R"));
    let printed = Outcome::of(Command::new("Rscript").arg(script).arg(sandbox.path("")).arg(group))
        .with_status(0);
    let cases: Vec<Value> = serde_json::from_str(&printed.stdout).unwrap();
    assert!(!cases.is_empty());
    cases
        .into_iter()
        .map(|case| (sandbox.read(case["file"].as_str().unwrap()), case))
        .map(|(data, case)| (case, data))
        .collect()
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(number).collect()
}

fn compare(ours: &Value, theirs: &Value, tolerance: f64) {
    let expected = theirs["coefficients"].as_object().unwrap();
    for (name, beta) in ours["coefficients"].as_object().unwrap() {
        let Some(own) = expected.get(name) else {
            assert_eq!(number(beta), 0.0, "{name}");
            continue;
        };
        let error = number(&theirs["standard_errors"][name]);
        assert!(
            (number(beta) - number(own)).abs() < tolerance * error.max(number(own).abs()),
            "{name}: {beta}, {own}"
        );
        assert_close(number(&ours["standard_errors"][name]), error, tolerance);
    }
    assert!(expected.keys().all(|name| ours["coefficients"].get(name).is_some()));
    for key in ["bic", "log_likelihood", "theta"].into_iter().filter(|key| !theirs[key].is_null()) {
        assert!(
            (number(&ours[key]) - number(&theirs[key])).abs() < tolerance,
            "{key}: {}, {}",
            ours[key],
            theirs[key]
        );
    }
}

/// Of the full model, which is the first, on its own rows.
fn compare_predictions(analysis: &Analysis, (case, data): &(Value, String), tolerance: f64) {
    let sandbox = Sandbox::new();
    sandbox.write("model.json", analysis.json.to_string());
    sandbox.write("new.csv", data);
    let times = case.get("times").map(numbers).unwrap_or_default();
    let flags = Vec::from_iter(times.iter().map(|time| format!("--times={time}")));
    let arguments =
        ["predict", "model.json", "new.csv"].into_iter().chain(flags.iter().map(String::as_str));
    let printed = sandbox.succeed(&Vec::from_iter(arguments)).stdout;
    let rows: Vec<Vec<_>> = printed.lines().map(|line| line.split(',').collect()).collect();
    let at = |row: usize, name: &str| {
        rows[row + 1][rows[0].iter().position(|own| *own == name).unwrap()].parse().unwrap()
    };
    for (row, mean) in numbers(&case["means"]).into_iter().enumerate() {
        assert_close(at(row, "full"), mean, tolerance);
    }
    if let Some(risks) = case.get("risks") {
        let printed =
            sandbox.succeed(&["predict", "model.json", "new.csv", "--relative-to", "means"]).stdout;
        assert_eq!(printed.lines().count(), numbers(risks).len() + 1);
        for (line, risk) in printed.lines().skip(1).zip(numbers(risks)) {
            assert_close(line.split(',').nth(1).unwrap().parse().unwrap(), risk, tolerance);
        }
    }
    for (row, curve) in case["survival"].as_array().into_iter().flatten().enumerate() {
        assert_eq!(numbers(curve).len(), times.len());
        for (time, survival) in times.iter().zip(numbers(curve)) {
            assert_close(at(row, &format!("full_survival_{time}")), survival, tolerance);
        }
    }
}

fn check(group: &str, tolerance: f64) {
    for own @ (case, data) in &cases(group) {
        let flags = case["flags"].as_str().unwrap();
        println!("{flags}");
        let analysis = fit(data, &format!("{flags} --method full,bic,mic")).finite();
        compare(&analysis.fits()[0], &case["full"], tolerance);
        if let Some(best) = case.get("bic") {
            compare(&analysis.fits()[1], best, tolerance);
        }
        if case.get("means").is_some() {
            compare_predictions(&analysis, own, tolerance);
        }
    }
}

#[test]
fn cox_models_equal_coxph_and_survfit() {
    check("cox", 1e-6);
}

#[test]
fn negative_binomial_models_equal_glm_nb() {
    check("negative-binomial", 1e-6);
}

#[test]
fn gamma_models_and_the_other_links_equal_glm() {
    check("links", 1e-6);
}

#[test]
fn zero_inflated_models_equal_zeroinfl() {
    check("mixture", 1e-4);
}

/// `zinb-reference.R` has written R's answers.
#[test]
fn zero_inflated_negative_binomial_models_equal_zeroinfl() {
    let data = include_str!("../../fixtures/fit/zip_overdispersed.csv");
    let theirs: Value =
        serde_json::from_str(include_str!("../../fixtures/fit/zinb-reference.json")).unwrap();
    let flags = "--response y --family zero-inflated-negative-binomial --method full,bic,mic";
    let analysis = fit(data, flags).finite();
    compare(&analysis.fits()[0], &theirs["full"], 1e-5);
    compare(&analysis.fits()[1], &theirs["bic"], 1e-5);
    assert_eq!(analysis.selected(2), ["x1", "zero:x2"]);
    compare_predictions(&analysis, &(theirs["full"].clone(), data.to_owned()), 1e-5);
}

/// The published fit is that of Su, Wijayasinghe, Fan and Zhang (2016), who do not correct for ties.
#[test]
fn on_the_pbc_data_local_gives_the_published_fit_and_search_a_lower_one() {
    const TERMS: [&str; 8] =
        ["age", "edema", "bili", "albumin", "copper", "ast", "protime", "stage"];
    let published = [0.3309, 0.2224, 0.3909, -0.2901, 0.2518, 0.2484, 0.2293, 0.3692];
    let lower = [0.3030, 0.2646, 0.4743, -0.3081, 0.3043, 0.0, 0.0, 0.3770];
    for (case, data) in cases("pbc") {
        let [local, search] = [("local", published), ("search", lower)].map(|(solver, beta)| {
            let analysis =
                fit(&data, &format!("{} --a n --solver {solver}", case["flags"].as_str().unwrap()));
            println!("{}", analysis.fits()[0]);
            assert_eq!((&analysis.json["n"], &analysis.json["events"]), (&276.into(), &111.into()));
            let expected = TERMS.into_iter().zip(beta).filter(|own| own.1 != 0.0);
            assert_eq!(analysis.selected(0), Vec::from_iter(expected.clone().map(|own| own.0)));
            expected.for_each(|(name, beta)| {
                assert!((analysis.beta(0, name) - beta).abs() < 5e-4, "{name}")
            });
            number(&analysis.fits()[0]["objective"])
        });
        assert!((local - 974.4048).abs() < 1e-3 && search < local - 0.5, "{local}, {search}");
    }
}

/// With the effect of `ment` on the zeros held well over 0, the full model has no maximum.
#[test]
fn a_term_in_the_zero_part_of_the_biochemists_has_a_selective_interval() {
    for (case, data) in cases("biochemists") {
        let analysis = fit(&data, &format!("{} --method mic,bic", case["flags"].as_str().unwrap()));
        let [beta, error] =
            ["coefficients", "standard_errors"].map(|key| number(&case["full"][key]["zero:ment"]));
        for own in analysis.fits() {
            let [lower, upper] =
                ["lower", "upper"].map(|key| number(&own["selective"]["zero:ment"][key]));
            // Selection explains some of the distance from 0, and none of that on the other side.
            assert!((lower - (beta - 1.96 * error)).abs() < 0.3 * error, "{lower}");
            assert!((beta + 1.96 * error..beta + 5.0 * error).contains(&upper), "{upper}");
        }
    }
}
