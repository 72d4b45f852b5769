//! `--formula` and `--base`, against R.

use std::process::Command;

use serde_json::Value;

use super::{Data, assert_close, assert_mentions, noise, number};
use crate::common::{Outcome, Sandbox};

fn json(sandbox: &Sandbox, formula: &str, flags: &[&str]) -> Value {
    let arguments = [&["fit", "data.csv", "--json", "--formula", formula], flags].concat();
    serde_json::from_str(&sandbox.succeed(&arguments).stdout).unwrap()
}

fn with_data(data: &Data) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("data.csv", data.csv());
    sandbox
}

fn names(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

/// Compares the full model of each case in a `group` of `formulas.R`, and its predictions from the saved file.
fn compare_with_r(group: &str, tolerance: f64) {
    let probe = ["-e", "library(survival); library(pscl); library(jsonlite)"];
    if !Command::new("Rscript").args(probe).output().is_ok_and(|run| run.status.success()) {
        return testkit::skip("R with survival, pscl and jsonlite is not installed");
    }
    let (sandbox, script) =
        (Sandbox::new(), testkit::root().join("crates/study/tests/fixtures/fit/formulas.R"));
    let printed = Outcome::of(Command::new("Rscript").arg(script).arg(sandbox.path("")).arg(group))
        .with_status(0);
    let cases: Vec<Value> = serde_json::from_str(&printed.stdout).unwrap();
    assert!(!cases.is_empty());
    for case in cases {
        let (formula, list) =
            (case["formula"].as_str().unwrap(), |key: &str| case[key].as_array().unwrap());
        let agree = |ours: Vec<f64>, key: &str| {
            assert_eq!(ours.len(), list(key).len(), "{formula}: {key}");
            for (ours, theirs) in ours.into_iter().zip(list(key).iter().map(number)) {
                assert!(
                    (ours - theirs).abs() < tolerance * (1.0 + theirs.abs()),
                    "{formula}: {key}: {ours}, {theirs}"
                );
            }
        };
        let flags = list("flags").iter().map(|flag| flag.as_str().unwrap());
        let model = json(&sandbox, formula, &Vec::from_iter(flags.chain(["--method=full"])));
        let coefficients = model["fits"][0]["coefficients"].as_object().unwrap();
        agree(coefficients.values().map(number).collect(), "coefficients");
        assert_close(
            number(&model["fits"][0]["log_likelihood"]),
            number(&case["log_likelihood"]),
            1e-9,
        );
        if group == "bases" && !formula.contains(['[', '*', ':', '/']) {
            assert_eq!(coefficients.keys().next_back().unwrap(), list("names").last().unwrap());
        }
        sandbox.write("model.json", model.to_string());
        let printed = sandbox.succeed(&["predict", "model.json", "new.csv"]);
        let mean = |line: &str| line.split(',').nth(1).unwrap().parse().unwrap();
        agree(printed.stdout.lines().skip(1).map(mean).collect(), "means");
        assert_eq!(printed.stderr.contains("beyond its boundary knots"), formula.contains("bs("));
    }
}

#[test]
fn polynomials_and_splines_fit_and_predict_as_in_r() {
    compare_with_r("bases", 1e-7);
}

#[test]
fn a_reference_level_is_that_of_relevel() {
    compare_with_r("references", 1e-9);
}

#[test]
fn two_parts_are_those_of_zeroinfl() {
    compare_with_r("parts", 1e-4);
}

#[test]
fn a_formula_gives_what_the_flags_do() {
    let data = Data::example().with("id", |i| i + 1).with("code", |i| format!("k{i}"));
    let by_formula = json(&with_data(&data), "y ~ . + a:b - c", &["--method=mic,lasso"]);
    let by_flags = super::fit(data.csv(), "--predictors .,a:b --exclude c --method mic,lasso");
    assert_eq!(by_formula, by_flags.json);
}

#[test]
fn a_model_has_the_lowest_format_that_holds_it() {
    let sandbox = with_data(&Data::example());
    let format = |formula| number(&json(&sandbox, formula, &["--method=full"])["format"]);
    let formulas = ["y ~ exp(a) + relevel(group, 'mid')", "y ~ ns(a, 2)", "y ~ poly(a, 1)"];
    assert_eq!(formulas.map(format), [1.0, 3.0, 3.0]);
}

#[test]
fn a_spline_can_be_kept_however_it_is_spaced() {
    let model =
        json(&with_data(&Data::example()), "y ~ a + ns(c, df = 2)", &["--keep=ns(c,df=2),b"]);
    assert_eq!(
        model["fits"][0]["selected"],
        serde_json::json!(["a", "ns(c, df = 2)1", "ns(c, df = 2)2", "b"])
    );
}

#[test]
fn each_part_selects_among_its_own_terms() {
    let [a, b, c, chance, error] = [1, 2, 3, 4, 5].map(|seed| noise(seed, 300));
    let count =
        |i: usize| (6.0 + 4.0 * a[i] + 2.0 * error[i]).round() * f64::from(chance[i] > b[i]);
    let data = Data::example().rows((0..300).map(|_| 0)).with("y", count);
    let sandbox = with_data(&data.with("a", |i| a[i]).with("b", |i| b[i]).with("c", |i| c[i]));
    let flags = ["--method=mic,bic,stepwise", "--bootstrap=3", "--out=fit"];
    for fit in json(&sandbox, "y ~ a + c | b", &flags)["fits"].as_array().unwrap() {
        assert_eq!(
            names(&fit["coefficients"]),
            ["intercept", "a", "c", "zero:intercept", "zero:b"]
        );
        assert_eq!(fit["selected"], serde_json::json!(["a", "zero:b"]));
        assert_eq!(fit["stability"]["inclusion"]["zero:b"], 1.0);
        assert!(fit["method"] == "stepwise" || names(&fit["selective"]) == ["a", "zero:b"]);
    }
    let tuned =
        json(&sandbox, "y ~ a | b + c + a", &["--method=bic", "--size-tuning=cv-1se", "--folds=3"]);
    assert_eq!(tuned["fits"][0]["selected"], serde_json::json!(["a", "zero:b"]));
}

#[test]
fn rows_that_differ_only_in_the_zeros_terms_are_no_copies() {
    let data = Data::example()
        .rows((0..Data::ROWS).chain(0..Data::ROWS))
        .mapped("y", |y| y.max(0.0).round());
    let other = noise(9, 2 * Data::ROWS);
    let sandbox = with_data(&data.with("z", |i| other[i]));
    let warns =
        |formula| json(&sandbox, formula, &["--method=full"]).to_string().contains("copied-rows");
    assert_eq!(["y ~ a + b | c", "y ~ a + b | z"].map(warns), [true, false]);
}

#[test]
fn a_config_takes_a_formula() {
    let sandbox = with_data(&Data::example());
    let data = "[[data]]\nname = 'd'\nfamily = 'gaussian'\nfile = 'data.csv'\nformula = 'y ~ ns(a, 2) + group'\nbase = ['group=mid']";
    sandbox.write("c.toml", format!("seed = 1\n{data}\n[[method]]\nname = 'Full'\nkind = 'full'"));
    sandbox.succeed(&["c.toml", "--out", "out"]);
    assert_mentions(&sandbox.read("out/summary.csv"), &["ns(a, 2)2", "group=high", "group=low"]);
}

#[test]
fn a_missing_value_of_a_splines_column_costs_only_its_row() {
    let sandbox = with_data(&Data::example().with_cell("a", 4, ""));
    let model = json(&sandbox, "y ~ poly(a, 2)", &["--method=full"]);
    assert_eq!(model["n"], Data::ROWS - 1);
    sandbox.write("model.json", model.to_string());
    let printed = sandbox.succeed(&["predict", "model.json", "data.csv"]);
    assert_eq!(Vec::from_iter(printed.stdout.lines().filter(|line| line.contains("NA"))), ["5,NA"]);
    assert_mentions(&printed.stderr, &["1 in \"a\""]);

    sandbox.write("model.json", model.to_string().replace("\"squares\":[", "\"squares\":[1,"));
    assert_mentions(&sandbox.refuse(&["predict", "model.json", "data.csv"]), &["is damaged"]);
}

#[test]
fn what_cannot_be_fitted_is_refused_with_its_cause() {
    let sandbox =
        with_data(&Data::example().with("k", |i| i % 3).with("rare", |i| i.saturating_sub(45)));
    for (formula, flag, message) in [
        ("y ~ a", "--response=y", "--response is given twice"),
        ("y ~ a", "--predictors=b", "--predictors is given twice"),
        ("y ~ ns(a, dof = 3)", "", "has no argument dof; it takes x, df"),
        ("y ~ ns(a, 2.5)", "", "df must be a whole number"),
        ("y ~ bs(a, 2)", "", "df must be at least 3"),
        ("y ~ ns(a, df = 4, knots = 0)", "", "is not the 2 that the knots give"),
        ("y ~ ns(a, knots = c(0, 7))", "", "the knot 7 is not between"),
        ("y ~ ns(a, knots = b)", "", "knots must be numbers"),
        ("y ~ ns(a, Boundary.knots = 1)", "", "two different numbers"),
        ("y ~ ns(a, 2, Boundary.knots = c(5, 6))", "", "no value is between"),
        ("y ~ ns(rare, 3)", "", "so many values are 0"),
        ("y ~ ns(group, 3)", "", "group"),
        ("y ~ poly(k, 3)", "", "only 3 different values"),
        ("y ~ poly(a, b, degree = 2)", "", "raw must be TRUE or FALSE"),
        ("y ~ log(ns(a, 2))", "", "not supported"),
        ("ns(y, 2) ~ a", "", "not supported"),
        ("y ~ relevel(group, 2)", "", "in quotes"),
        ("y ~ C(group, Sum)", "", "not supported"),
        ("y ~ relevel(group, 'low')", "--base=group=mid", "two reference levels"),
        ("y ~ group", "--base=group=west", "which has high, low"),
        ("y ~ group", "--base=group", "as in site=north"),
        ("y ~ k", "--base=k=1", "--factor makes them categories"),
        ("k ~ a | b", "--family=poisson", "zero-inflated"),
        ("k ~ a | b | c", "", "one |"),
        ("k ~ a | offset(b)", "", "after the |"),
        ("k ~ 1 | 1", "", "no predictor"),
    ] {
        let arguments = ["fit", "data.csv", "--formula", formula, flag];
        assert_mentions(
            &sandbox.refuse(&arguments[..4 + usize::from(!flag.is_empty())]),
            &[message],
        );
    }
}
