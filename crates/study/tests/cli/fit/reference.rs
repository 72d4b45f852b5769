//! The full fit and best subset against R's `glm` and `BIC`. The scripts beside the
//! fixtures made the values.

use std::fs;
use std::path::Path;

use serde_json::Value;

use super::{Analysis, assert_close, fit, number};

const REFERENCE: &str = include_str!("../../fixtures/fit/glm-reference.json");
const TOLERANCE: f64 = 1e-6;

/// Requires the fit at `index` to be R's in `case`, and returns that.
fn compare<'a>(analysis: &Analysis, index: usize, case: &'a Value) -> &'a Value {
    let ours = &analysis.fits()[index];
    let theirs = &case[ours["method"].as_str().unwrap()];
    let names: Vec<_> = theirs["coefficients"].as_object().unwrap().keys().collect();
    assert_eq!(analysis.selected(index), names[1..]);
    for name in names {
        for key in ["coefficients", "standard_errors"] {
            assert_close(number(&ours[key][name]), number(&theirs[key][name]), TOLERANCE);
        }
        if ours["method"] == "full" {
            let error = number(&ours["tests"][name]["p"]) - number(&theirs["p"][name]);
            assert!(error.abs() < TOLERANCE, "p of {name}");
        }
    }
    assert_close(number(&ours["deviance"]), number(&theirs["deviance"]), 1e-9);
    theirs
}

fn check(folder: &Path, set: &str) {
    let data = fs::read(folder.join(format!("{set}.csv"))).unwrap();
    let mut cases: Vec<Value> = serde_json::from_str(REFERENCE).unwrap();
    cases.retain(|case| case["data"] == set);
    assert!(!cases.is_empty());
    for case in cases {
        let flags = case["flags"].as_str().unwrap();
        println!("{set} {flags}");
        // The reference enumerates every set of columns, or of groups.
        let split = if flags.contains("--grouped") { "" } else { "--split-terms" };
        let analysis = fit(&data, &format!("{flags} {split} --hierarchy none --method full,bic"));
        for (index, ours) in analysis.fits().iter().enumerate() {
            let theirs = compare(&analysis, index, &case);
            assert!((number(&ours["bic"]) - number(&theirs["bic"])).abs() < TOLERANCE);
        }
    }
}

#[test]
fn diabetes_equals_r_in_every_family() {
    check(&testkit::root().join("configs/data"), "diabetes");
}

#[test]
fn heart_and_fish_equal_r() {
    let Some(folder) = testkit::data_dir() else { return };
    check(&folder, "heart");
    check(&folder, "fish");
}

#[test]
fn quasi_fits_and_robust_standard_errors_equal_r() {
    let data = include_str!("../../fixtures/fit/robust.csv");
    let cases: Vec<Value> =
        serde_json::from_str(include_str!("../../fixtures/fit/robust-reference.json")).unwrap();
    for case in cases {
        let flags = format!("{} --predictors a,b,c,e,h", case["flags"].as_str().unwrap());
        println!("{flags}");
        let analysis = fit(data, &format!("{flags} --method full,bic,mic"));
        (0..2).for_each(|index| _ = compare(&analysis, index, &case));
        assert_eq!(analysis.selected(2), analysis.selected(1));
        // The criterion's fall from the empty model holds each selected term's price.
        let objective =
            |analysis: &Analysis, index: usize| number(&analysis.fits()[index]["objective"]);
        let empty = fit(data, &format!("{flags} --method bic --max-size 0"));
        assert_close(
            objective(&empty, 0) - objective(&analysis, 1),
            number(&case["gain"]),
            TOLERANCE,
        );
        let (best, is_robust) =
            (&analysis.fits()[1], flags.contains("cluster") || flags.contains("sampling"));
        if flags.contains("quasi") {
            assert_close(number(&best["dispersion"]), number(&case["dispersion"]), TOLERANCE);
            assert!(best["bic"].is_null());
        }
        assert_eq!(best["selective"].is_null(), is_robust);
    }
}

/// The paper standardises the diabetes data as `study fit` does. SciPy found this global minimum by
/// trying every support.
#[test]
fn mic_reaches_the_known_minimum_on_the_standardised_scale() {
    let data = fs::read(testkit::root().join("configs/data/diabetes.csv")).unwrap();
    let analysis = fit(data, "--a 10 --power 3");
    assert!((number(&analysis.fits()[0]["objective"]) - 2402.906).abs() < 1e-3);
}
