//! The `performance` table.

use std::process::Command;

use super::{method, run, scenario};
use crate::common::{Outcome, Sandbox};
use crate::designs::sheet::Sheet;

#[test]
fn a_true_zero_has_every_measure_and_least_squares_performs_as_theory_says() {
    let scenario = scenario("gaussian", "n = 30\nbeta = [0, 0]");
    let top = "replicates = 2000\ntest_size = 5\nlevel = 0.8\ntables = ['performance']\n";
    let (sheet, _) = run(&Sandbox::new(), &format!("{top}{scenario}{}", method("Full", "")));
    // With an intercept and k columns, a slope's variance is 1/(n − k − 2).
    let variance = 1.0 / 26.0_f64;
    for (measure, expected) in [
        ("Bias", 0.0),
        ("EmpSE", variance.sqrt()),
        ("MSE", variance),
        ("ModSE", variance.sqrt()),
        ("CondEmpSE", variance.sqrt()),
        ("RelErrorModSE", 0.0),
        ("Coverage", 0.8),
        ("BECoverage", 0.8),
    ] {
        sheet.one(&format!("term=x2,measure={measure}")).assert_near(expected);
    }
}

#[test]
fn the_measures_and_their_errors_are_those_that_r_finds_from_the_records() {
    let has_r = Command::new("Rscript").args(["-e", "library(jsonlite)"]).output();
    if !has_r.is_ok_and(|run| run.status.success()) {
        return testkit::skip("R with jsonlite is not installed");
    }
    let sandbox = Sandbox::new();
    let scenario = scenario("gaussian", "n = 25\nbeta = [1, -0.4, 0]\nrho = 0.3");
    let top = "replicates = 300\nlevel = 0.9\ntables = ['performance']\n";
    let (ours, _) =
        run(&sandbox, &[top, &scenario, &method("Full", ""), &method("MIC", "")].concat());
    for (method, critical) in [("Full", "qt(0.95, 21)"), ("MIC", "qnorm(0.95)")] {
        let mut r = Command::new("Rscript");
        r.arg(testkit::root().join("crates/study/tests/fixtures/performance.R"));
        r.arg(sandbox.path("out/replicates.jsonl")).args([method, critical, "1", "-0.4", "0"]);
        let theirs = Sheet::parse(&Outcome::of(&mut r).with_status(0).stdout);
        assert_eq!([theirs.0.len(), ours.all(&format!("method={method}")).len()], [24, 24]);
        for row in &theirs.0 {
            let own = ours.one(&format!(
                "method={method},term={},measure={}",
                row.text("term"),
                row.text("measure")
            ));
            for column in ["estimate", "mcse"] {
                // A bootstrap of 400 resamples is uncertain by 3.5%, and four times that is allowed.
                let is_resampled = (row.text("measure"), column) == ("BECoverage", "mcse");
                let allowed = if is_resampled { 0.14 * row.number(column) } else { 1e-10 };
                let gap = (own.number(column) - row.number(column)).abs();
                assert!(gap < allowed, "{own:?} {row:?}");
            }
        }
    }
}
