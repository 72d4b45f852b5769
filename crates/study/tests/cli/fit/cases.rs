//! Data shaped like the faults that users of other packages report. The numbers are R's.

use super::{Analysis, assert_close, fit, number, refused, run};
use crate::common::Sandbox;

pub fn file(name: &str) -> Vec<u8> {
    std::fs::read(testkit::root().join(format!("crates/study/tests/fixtures/cases/{name}.csv")))
        .unwrap()
}

pub fn warnings(analysis: &Analysis, fit: usize) -> Vec<&str> {
    let all = analysis.fits()[fit]["warnings"].as_array().unwrap();
    all.iter().map(|warning| warning["name"].as_str().unwrap()).collect()
}

/// MIC and best subset both select `expected`, at this `bic`.
#[track_caller]
fn assert_best(name: &str, flags: &str, expected: &[&str], bic: f64) {
    let analysis = fit(file(name), &format!("{flags} --method mic,bic"));
    for index in 0..2 {
        assert_eq!(analysis.selected(index), expected);
        assert_close(number(&analysis.fits()[index]["bic"]), bic, 1e-8);
    }
    assert_eq!(analysis.fits()[1]["proven"], true);
}

#[test]
fn a_clear_signal_lets_no_noise_in() {
    assert_best("high_r2", "", &["x1", "x2", "x5"], 595.81995);
    assert_best("large_counts", "--family poisson", &["x1", "x4"], 2164.178876);
    assert_eq!(fit(file("one_strong_effect"), "").selected(0), ["x1", "x2", "x3"]);
}

#[test]
fn a_path_goes_on_past_one_strong_effect_or_says_that_it_has_not() {
    let open = fit(file("one_strong_effect"), "--method lasso,scad,mcp");
    let fixed = fit(file("one_strong_effect"), "--method lasso,scad,mcp --min-ratio 0.05");
    for index in 0..3 {
        assert!(open.beta(index, "x2") > 0.2 && open.beta(index, "x3") < -0.2);
        assert_eq!(warnings(&open, index), [""; 0]);
        assert_eq!(
            (fixed.selected(index), warnings(&fixed, index)),
            (vec!["x1"], vec!["end-of-path"])
        );
    }
    fixed.mentions(&["without --min-ratio"]);
}

#[test]
fn a_selection_sees_the_columns_that_the_full_model_must_drop() {
    assert_best("total_column", "", &["total"], 291.018647);
    let both = fit(file("total_column"), "--method full,bic");
    assert_eq!(both.fits()[0]["aliased"][0], "total");
    assert_eq!(both.json["aliased"], serde_json::json!([]));

    let best = &fit(file("triplicates"), "--method bic").json["fits"][0];
    assert!(number(&best["bic"]) < 82.158_006 && best["proven"] == true, "{best}");
}

#[test]
fn rows_stand_for_their_trials_and_their_frequencies() {
    assert_best("two_by_two", "--trials m --predictors a,b,a:b", &["a", "b", "a:b"], 27.497866);
    let frequency = "--weights w --weights-as frequency";
    assert_best("frequency_table", frequency, &["a"], 2709.644159);
    let analysis = fit(file("frequency_table"), &format!("{frequency} --method bic,lasso"));
    assert_eq!(analysis.json["n"], 2000);
    assert_close(analysis.beta(0, "a"), 0.788341, 1e-6);
    assert!(analysis.selected(1).contains(&"a"));
    fit(file("frequency_table"), "--weights w")
        .mentions(&["--weights-as frequency", "--weights-as sampling"]);
    refused(
        file("proportions"),
        "--response x1 --weights y --weights-as frequency",
        &["line 2", "whole number"],
    );
}

#[test]
fn overdispersion_is_named_with_its_remedy() {
    let plain =
        fit(file("overdispersed"), "--family poisson").mentions(&["26.6", "--family quasipoisson"]);
    assert_eq!(warnings(&plain, 0), ["overdispersion"]);
    let quasi = fit(file("overdispersed"), "--family quasipoisson --method mic,bic");
    for index in 0..2 {
        assert_eq!((quasi.selected(index), warnings(&quasi, index)), (vec!["x1", "x7"], vec![]));
        // With `epsilon = 1e-14`. At its default, R's summary uses weights that have not yet converged.
        assert_close(number(&quasi.fits()[index]["dispersion"]), 26.589_372_6, 1e-7);
    }
}

#[test]
fn fractions_are_refused_in_favour_of_a_quasi_family_that_fits_and_predicts() {
    for (name, family, slope) in
        [("proportions", "binomial", 0.817919), ("rates", "poisson", 0.47952)]
    {
        refused(file(name), &format!("--family {family}"), &[&format!("--family quasi{family}")]);
        let flags = format!("--family quasi{family} --method full");
        assert_close(fit(file(name), &flags).beta(0, "x1"), slope, 2e-6);

        // With a canonical link the fitted means add up to the responses.
        let sandbox = Sandbox::new();
        run(&sandbox, file(name), &format!("{flags} --out out")).with_status(0);
        let total = |csv: &str| -> f64 {
            csv.lines()
                .skip(1)
                .map(|line| line.rsplit(',').next().unwrap().parse::<f64>().unwrap())
                .sum()
        };
        let predicted = sandbox.succeed(&["predict", "out/model.json", "data.csv"]).stdout;
        assert_close(total(&predicted), total(&sandbox.read("data.csv")), 1e-8);
    }
}

#[test]
fn sampling_weights_and_clusters_let_no_noise_in() {
    let survey = fit(file("survey_weights"), "--weights w --weights-as sampling --method mic,bic");
    let people = fit(file("repeated"), "--exclude person --cluster person --method mic,bic");
    for index in 0..2 {
        assert_eq!(survey.selected(index), ["x1", "x7"]);
        assert_eq!(people.selected(index), ["x1"]);
        assert_eq!(warnings(&people, index), ["no-selective-interval"]);
    }
    assert_eq!(people.json["clusters"], 60);
    refused("g,x,y\n1,1,2\n1,2,1\n1,3,5\n1,4,4\n", "--cluster g", &["two clusters"]);
    refused(file("one_strong_effect"), "--cluster x80", &["more rows than coefficients"]);
    let separated = super::Data::example().with("id", |i| i / 3);
    let events = separated.numbers("a");
    refused(
        separated.with("y", |i| u8::from(events[i] > 0.0)).csv(),
        "--cluster id",
        &["separates the responses"],
    );
}

#[test]
fn copied_rows_are_counted() {
    let analysis = fit(file("duplicated_rows"), "--method mic,lasso")
        .mentions(&["160 of 200 rows are copies"]);
    assert!((0..2).all(|index| warnings(&analysis, index).contains(&"copied-rows")));
}

#[test]
fn the_order_of_the_columns_does_not_choose_among_minima() {
    let [a, b] = ["order_a", "order_b"].map(|name| fit(file(name), "--method mcp"));
    assert_eq!(a.selected(0), Vec::from_iter(b.selected(0).into_iter().rev()));
    for name in a.selected(0) {
        assert_close(a.beta(0, name), b.beta(0, name), 1e-9);
    }
}
