//! The full fit and best subset against R's `glm` and `BIC`. `glm-reference.R` made the values.

use std::fs;
use std::path::Path;

use serde_json::Value;

use super::{assert_close, fit, number};

const REFERENCE: &str = include_str!("../../fixtures/fit/glm-reference.json");
const TOLERANCE: f64 = 1e-6;

fn check(folder: &Path, set: &str) {
    let data = fs::read(folder.join(format!("{set}.csv"))).unwrap();
    let mut cases: Vec<Value> = serde_json::from_str(REFERENCE).unwrap();
    cases.retain(|case| case["data"] == set);
    assert!(!cases.is_empty());
    for case in cases {
        let flags = case["flags"].as_str().unwrap();
        println!("{set} {flags}");
        let analysis = fit(&data, &format!("{flags} --method full,bic"));
        for (index, ours) in analysis.fits().iter().enumerate() {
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

/// The paper standardises the diabetes data as `study fit` does. SciPy found this global minimum by
/// trying every support.
#[test]
fn mic_reaches_the_known_minimum_on_the_standardised_scale() {
    let data = fs::read(testkit::root().join("configs/data/diabetes.csv")).unwrap();
    let analysis = fit(data, "--a 10 --power 3");
    assert!((number(&analysis.fits()[0]["objective"]) - 2402.906).abs() < 1e-3);
}
