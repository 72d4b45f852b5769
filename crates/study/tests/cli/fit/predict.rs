//! `study predict`.

use super::{Data, assert_close, assert_mentions, fit, number, run};
use crate::common::{Outcome, Sandbox};

/// Poisson, with the offset log(years).
const FORMAT_1: &str = include_str!("../../fixtures/fit/model-format-1.json");

fn predict(model: &str, data: &str) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox.write("model.json", model);
    sandbox.write("new.csv", data);
    sandbox.run(&["predict", "model.json", "new.csv"])
}

/// A column of the output, with NaN for NA.
fn column(outcome: &Outcome, index: usize) -> Vec<f64> {
    let cells = outcome.stdout.lines().skip(1).map(|line| line.split(',').nth(index).unwrap());
    cells.map(|cell| cell.replace("NA", "NaN").parse().unwrap()).collect()
}

#[test]
fn predictions_on_the_training_rows_give_back_the_deviance() {
    let data = Data::example().with("dose", |i| [1.5, 2.0, 10.0, 2.0][i % 4]);
    let flags =
        "--method mic,lasso,full --predictors a,b,dose,a:b,c:group --factor dose --offset c";
    let model = run(&Sandbox::new(), data.csv(), &format!("{flags} --json")).stdout;
    // Columns in another order and letter case, with decimal commas.
    let mut other = data.clone();
    other.0.reverse();
    let outcome =
        predict(&model, &other.joined(";").to_uppercase().replace('.', ",")).with_status(0);
    assert!(outcome.stdout.starts_with("row,mic,lasso,full\n1,"));
    for (k, fit) in fit(data.csv(), flags).fits().iter().enumerate() {
        let errors =
            column(&outcome, k + 1).into_iter().zip(data.numbers("y")).map(|(mean, y)| y - mean);
        assert_close(errors.map(|e| e * e).sum(), number(&fit["deviance"]), 1e-9);
    }
}

#[test]
fn a_format_1_model_still_predicts() {
    let outcome =
        predict(FORMAT_1, "years,site,dose\n2,north,1\n3,South,2\n1,north,NA\n").with_status(0);
    let model: serde_json::Value = serde_json::from_str(FORMAT_1).unwrap();
    let beta = |name| number(&model["fits"][0]["coefficients"][name]);
    let means = column(&outcome, 1);
    assert_close(means[0], 2.0 * libm::exp(beta("intercept") + beta("dose")), 1e-12);
    let eta = beta("intercept") + 2.0 * beta("dose") + beta("site=south");
    assert_close(means[1], 3.0 * libm::exp(eta), 1e-12);
    assert!(means[2].is_nan());
    assert_mentions(&outcome.stderr, &["NA for 1 row", "line 4"]);
}

#[test]
fn an_unseen_level_or_a_missing_column_is_named() {
    let unseen = predict(FORMAT_1, "years,site,dose\n2,north,1\n3,east,2\n").with_status(2);
    assert_mentions(&unseen.stderr, &["line 3", "\"site\"", "\"east\"", "north, south"]);
    let missing = predict(FORMAT_1, "years,site\n2,north\n").with_status(2);
    assert_mentions(&missing.stderr, &["no column \"dose\""]);
    assert_eq!(unseen.stdout + &missing.stdout, "");
}

#[test]
fn a_newer_or_damaged_model_is_refused() {
    for (model, part) in [
        (FORMAT_1.replace("\"format\": 1", "\"format\": 4"), "format 4"),
        (FORMAT_1[..200].to_owned(), "not a saved model"),
        (
            FORMAT_1.replace("\"site=south\":", "\"site=west\":"),
            "no coefficient for \"site=south\"",
        ),
    ] {
        assert_mentions(
            &predict(&model, "years,site,dose\n2,north,1\n").with_status(2).stderr,
            &[part],
        );
    }
}

#[test]
fn an_empty_row_keeps_its_place() {
    let model = run(&Sandbox::new(), Data::example().csv(), "--predictors a --json").stdout;
    for text in ["a\n1\n\"\"\n3\n", "a,b\n1,2\n,\n3,4\n,\n\n"] {
        let means = column(&predict(&model, text).with_status(0), 1);
        assert_eq!(Vec::from_iter(means.iter().map(|mean| mean.is_nan())), [false, true, false]);
    }
    assert_mentions(&predict(&model, "a\n1\n\n3\n").stderr, &["line 3, are not rows"]);
    let commas = predict(&model, "a\n1,5\n2,5\n").with_status(2);
    assert_mentions(&commas.stderr, &["line 2", "decimal marks", "--delimiter semicolon"]);
}

#[test]
fn a_model_remembers_to_match_case() {
    let model = |flags| run(&Sandbox::new(), Data::example().csv(), flags).with_status(0).stdout;
    let (loose, exact) = (model("--json"), model("--json --match-case"));
    predict(&loose, "a,b,group\n1,1,LOW\n").with_status(0);
    predict(&exact, "a,b,group\n1,1,low\n").with_status(0);
    let refusal = predict(&exact, "a,b,group\n1,1,LOW\n").with_status(2).stderr;
    assert_mentions(&refusal, &["\"LOW\" is a level that the model has not seen", "letter cases"]);
}
