//! Awkward data get a finite answer with a plain warning, or a clear refusal.

use super::{Data, EVERY_METHOD, assert_close, assert_mentions, fit, noise, refused, run};
use crate::common::Sandbox;

/// Columns x1 to xp of noise, of which y depends on the first and the last.
fn wide(n: usize, p: u64) -> Data {
    let column = |j: u64| (format!("x{j}"), noise(j, n).iter().map(f64::to_string).collect());
    let (first, last, error) = (noise(1, n), noise(p, n), noise(0, n));
    Data((1..=p).map(column).collect())
        .with("y", |i| 3.0 * first[i] - 3.0 * last[i] + 2.0 * error[i])
}

#[test]
fn a_constant_or_zero_column() {
    let data = Data::example().with("zero", |_| 0).with("same", |_| 0.1).with("word", |_| "x");
    let analysis = fit(data.csv(), EVERY_METHOD).finite();
    let analysis = analysis.mentions(&["constant: \"zero\", \"same\"", "\"word\" is left out"]);
    let clean = fit(Data::example().csv(), EVERY_METHOD);
    for (ours, clean) in analysis.fits().iter().zip(clean.fits()) {
        assert_eq!(ours["deviance"], clean["deviance"]);
    }
    refused("x,y\n1,2\n1,3\n1,5\n", "", &["no predictor that varies", "\"x\""]);
}

#[test]
fn duplicated_and_collinear_columns() {
    let data = Data::example();
    let (a, b) = (data.numbers("a"), data.numbers("b"));
    let data = data.with("copy", |i| 1.0 - 2.0 * a[i]).with("sum", |i| a[i] + b[i]);
    let analysis =
        fit(data.csv(), EVERY_METHOD).finite().mentions(&["\"copy\"", "collinear", "\"sum\""]);
    assert_eq!(analysis.json["aliased"], serde_json::json!(["copy"]));
    assert_eq!(analysis.fits()[5]["aliased"], serde_json::json!(["copy", "sum"]));
    assert_eq!(analysis.selected(1)[..2], ["a", "b"]);
    assert_eq!(analysis.beta(5, "a"), fit(Data::example().csv(), "--method full").beta(0, "a"));
}

#[test]
fn duplicated_rows_that_leave_the_rank_under_the_model_s_size() {
    let error = noise(99, 40);
    let data = wide(5, 8).rows((0..40).map(|i| i % 5));
    let y = data.numbers("y");
    for data in [data.clone(), data.with("y", |i| y[i] + error[i])] {
        let analysis = fit(data.csv(), EVERY_METHOD).finite().mentions(&["only 5 rows differ"]);
        assert_eq!(analysis.selected(5), ["x1", "x2", "x3", "x4"]);
    }
}

#[test]
fn complete_separation() {
    let a = Data::example().numbers("a");
    let analysis = fit(Data::example().with("y", |i| a[i] > 0.0).csv(), EVERY_METHOD).finite();
    let analysis =
        analysis.mentions(&["MIC: the predictors separate", "Full: the predictors separate"]);
    assert_eq!(analysis.selected(0), ["a"]);
}

#[test]
fn a_class_so_rare_that_a_fold_has_none() {
    let data = Data::example().with("y", |i| u8::from(i == 17));
    fit(data.csv(), EVERY_METHOD).finite().mentions(&["LASSO: 1 fold"]);
}

#[test]
fn a_constant_response() {
    for (value, flags) in
        [("0.1", ""), ("yes", ""), ("0", "--family poisson"), ("1", "--family binomial")]
    {
        refused(Data::example().with("y", |_| value).csv(), flags, &["\"y\" is constant"]);
    }
}

#[test]
fn a_perfect_fit() {
    let a = Data::example().numbers("a");
    let analysis =
        fit(Data::example().with("y", |i| 1.0 + 2.0 * a[i]).csv(), EVERY_METHOD).finite();
    let analysis = analysis.mentions(&["MIC: the fit is essentially perfect"]);
    for k in [0, 1] {
        assert_eq!(analysis.selected(k), ["a"]);
        assert_close(analysis.beta(k, "a"), 2.0, 1e-6);
    }
}

#[test]
fn a_nearly_perfect_fit_lets_small_terms_in_cheaply_only_at_the_paper_s_sharpness() {
    let (data, error) = (wide(60, 12), noise(0, 60));
    let first = data.numbers("x1");
    let text = data.with("y", |i| first[i] + 0.01 * error[i]).csv();
    let blunt = fit(&text, "--a n").mentions(&["under half of the penalty", "--a"]);
    assert!(blunt.selected(0).len() > 2);
    for flags in ["--method mic,bic", "--a 1e8 --method mic,bic"] {
        let sharp = fit(&text, flags);
        assert!(sharp.selected(0) == sharp.selected(1) && !sharp.said.contains("warning"));
    }
}

#[test]
fn negative_or_fractional_counts() {
    for count in ["-1", "2.5"] {
        let data = Data::example().with("y", |i| i % 5).with_cell("y", 10, count);
        refused(data.csv(), "--family poisson", &["line 12", count, "not a count"]);
    }
}

#[test]
fn huge_and_tiny_values() {
    let plain = fit(Data::example().csv(), EVERY_METHOD);
    for scale in [1e12, 1e-12] {
        let data = Data::example().mapped("y", |y| y * scale).mapped("b", |b| b + 1e12);
        let scaled = fit(data.csv(), EVERY_METHOD).finite();
        for k in 0..plain.fits().len() {
            assert_eq!(scaled.selected(k), plain.selected(k));
            assert_close(scaled.beta(k, "b"), plain.beta(k, "b") * scale, 1e-3);
        }
    }
    refused(
        Data::example().mapped("a", |a| a * 1e-200).csv(),
        "",
        &["\"a\"", "change the column's unit"],
    );
}

#[test]
fn one_predictor() {
    let analysis = fit(Data::example().csv(), &format!("{EVERY_METHOD} --predictors a")).finite();
    assert!((0..6).all(|k| analysis.selected(k) == ["a"]));
}

#[test]
fn none_selected() {
    let data = Data::example();
    let analysis = fit(data.csv(), "--method mic,bic --predictors c").finite();
    for k in [0, 1] {
        assert!(analysis.selected(k).is_empty());
        assert_close(
            analysis.beta(k, "intercept"),
            data.numbers("y").iter().sum::<f64>() / 60.0,
            1e-9,
        );
    }
    assert_mentions(
        &run(&Sandbox::new(), data.csv(), "--predictors c").stdout,
        &["the intercept alone"],
    );
}

#[test]
fn more_columns_than_rows() {
    let data = wide(60, 80);
    let first = data.numbers("x1");
    let text = data.with("copy", |i| -first[i]).csv();
    let analysis = fit(&text, "--method mic,lasso,scad,mcp").finite();
    let analysis = analysis.mentions(&["the test on γ is unavailable"]);
    assert_eq!(analysis.json["aliased"], serde_json::json!(["copy"]));
    assert_eq!(analysis.selected(0), ["x1", "x80"]);
    assert_eq!(analysis.fits()[0]["criterion"], "ebic");
    assert!(analysis.fits()[0]["tests"].is_null());
    assert_mentions(
        &run(&Sandbox::new(), &text, "").stdout,
        &["unavailable", "Not shown: 78 columns"],
    );
    refused(&text, "--method mic,full", &["more coefficients than there are rows"]);
}

#[test]
fn a_best_subset_search_that_runs_out_says_so() {
    let (text, error) = (wide(200, 60), noise(77, 200));
    let text = text.with("y", |i| error[i]).csv();
    let flags = "--method bic --criterion aic --node-budget 20000";
    let analysis = fit(&text, flags).finite();
    let analysis = analysis.mentions(&["of at most 20000 nodes", "not proven", "--node-budget"]);
    assert_eq!(analysis.fits()[0]["proven"], false);
    assert_mentions(&run(&Sandbox::new(), &text, flags).stdout, &["not proven"]);
    assert_eq!(fit(Data::example().csv(), "--method bic").fits()[0]["proven"], true);
}

#[test]
fn of_aliased_columns_a_kept_one_stays() {
    let [a, b] = ["a", "b"].map(|name| Data::example().numbers(name));
    let data = Data::example().with("twice", |i| 2.0 * a[i]).with("both", |i| a[i] + b[i]);
    let analysis = fit(data.csv(), "--keep twice,both --method full");
    assert_eq!(analysis.json["aliased"], serde_json::json!(["a", "b"]));
    let direct = fit(data.csv(), "--exclude a,b --method full");
    assert_eq!(analysis.beta(0, "twice"), direct.beta(0, "twice"));
}

#[test]
fn selecting_nearly_as_many_columns_as_rows_is_warned_of() {
    let text = wide(30, 27).csv();
    let analysis = fit(&text, "--criterion aic").mentions(&["--criterion ebic"]);
    assert!(analysis.fits()[0]["warnings"].to_string().contains("many-selected"));
    assert!(!fit(&text, "--criterion ebic").said.contains("--criterion ebic"));
}

#[test]
fn an_exposure_given_as_an_offset_is_warned_of() {
    let text = Data::example().with("y", |i| i % 7).with("e", |i| 1 + i % 30).csv();
    fit(&text, "--family poisson --offset e").mentions(&["range of 29", "log(e)"]);
    for flags in ["--family poisson --offset log(e)", "--offset e"] {
        assert!(!fit(&text, flags).said.contains("range of"));
    }
}
