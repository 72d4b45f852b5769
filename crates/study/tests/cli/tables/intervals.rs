//! The `intervals` table, and the default of `a`.

use super::{method, run, scenario};
use crate::common::Sandbox;
use crate::reproducibility::fits_of;

#[test]
fn only_the_selective_interval_covers_a_small_effect_that_was_selected() {
    let sandbox = Sandbox::new();
    let scenario = scenario("gaussian", "n = 100\nbeta = [0.1, 0.2]");
    let top = "replicates = 1500\ntest_size = 5\nlevel = 0.9\ntables = ['intervals']\n";
    let (sheet, _) =
        run(&sandbox, &[top, &scenario, &method("MIC", ""), &method("BIC", "")].concat());
    for method in ["MIC", "BIC"] {
        let row = |term: &str, measure: &str| {
            sheet.one(&format!("method={method},term={term},measure={measure}"))
        };
        for term in ["x1", "x2"] {
            let selective = row(term, "SelectiveCoverage");
            selective.assert_near(0.9);
            assert_eq!(
                selective.number("replicates"),
                (1500.0 * row(term, "Selected").number("estimate")).round()
            );
        }
        assert!(
            ["WaldCoverage", "FullCoverage"]
                .iter()
                .all(|own| row("x1", own).number("estimate") < 0.75)
        );
    }
    let gamma = sheet.one("method=MIC,term=x2,measure=GammaCoverage");
    assert!(gamma.number("estimate") < 0.6 && gamma.text("replicates") == "1500", "{gamma:?}");
    for (figure, word) in [("intervals-along-effect", "Selective"), ("zip", "Naive")] {
        assert!(sandbox.read(&format!("out/figures/{figure}.svg")).contains(word), "{figure}");
    }
}

#[test]
fn the_default_sharpness_is_recorded_and_selects_as_best_subset_does() {
    let sandbox = Sandbox::new();
    let scenario = scenario("poisson", "n = 100\np = 8\nbeta = [0.3, 0.2]\nintercept = 8");
    let methods =
        [method("MIC", ""), method("BIC", ""), method("Mic", "a = 'n'").replace("Mic", "Paper")];
    let (sheet, _) = run(&sandbox, &format!("replicates = 40\n{scenario}{}", methods.concat()));
    let noise = |method: &str| sheet.one(&format!("method={method},measure=FP")).number("estimate");
    assert!(noise("MIC") == noise("BIC") && noise("Paper") > noise("BIC") + 2.0);
    // The information in a standardised slope is about n times the mean count.
    let a = fits_of(&sandbox, "out", "MIC")[0].1["estimate"]["a"].as_f64().unwrap();
    assert!((0.5..2.0).contains(&(a / 100.0 / libm::exp(8.0))), "{a}");
}

#[test]
fn records_of_the_former_default_are_not_mixed_with_new_fits() {
    let sandbox = Sandbox::new();
    let config = |keys| {
        format!(
            "replicates = 2\n{}{}",
            scenario("gaussian", "n = 20\nbeta = [1]"),
            method("MIC", keys)
        )
    };
    run(&sandbox, &config("a = 'n'"));
    let records = sandbox.read("out/replicates.jsonl");
    sandbox.write("study.toml", config(""));
    assert!(
        sandbox.refuse(&["study.toml", "--out", "out"]).contains("write `a = \"n\"` in the method")
    );
    assert_eq!(sandbox.read("out/replicates.jsonl"), records);
}
