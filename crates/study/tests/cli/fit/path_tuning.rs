//! The user's own folds and penalty factors, and the files of the paths.

use testkit::{Record, records};

use super::{Data, assert_close, fit, number, refused, run};
use crate::common::Sandbox;

/// The rows of the file `name` that a fit writes.
fn written(csv: &str, flags: &str, name: &str) -> Vec<Record> {
    let sandbox = Sandbox::new();
    run(&sandbox, csv, &format!("{flags} --out out")).with_status(0);
    records(sandbox.path(format!("out/{name}")))
}

#[test]
fn the_files_have_glmnets_path_and_curve_with_its_folds_and_factors() {
    let mut rows = records("crates/testkit/reference/glmnet-data.csv");
    rows.retain(|row| row.text("data") == "long");
    let reference = records("crates/testkit/reference/glmnet-factors.csv");
    for family in ["gaussian", "binomial"] {
        let mut data = Data(Vec::new()).with("y", |i| rows[i].text(family));
        for j in 0..7 {
            data =
                data.with(&format!("x{}", j + 1), |i| rows[i].text("x").split(' ').nth(j).unwrap());
        }
        let is_wanted = |row: &&Record| {
            ["data", "family", "alpha"].map(|name| row.text(name)) == ["long", family, "1"]
        };
        let expected = Vec::from_iter(reference.iter().filter(is_wanted));
        // The λ of a Gaussian response is in its standard deviations.
        let y = ndarray::Array1::from(data.numbers("y"));
        let unit = if family == "gaussian" { y.std(1.0) } else { 1.0 };
        let lambdas = expected.iter().map(|row| (row.number("lambda") / unit).to_string());
        let flags = format!(
            "--method lasso --fold-id fold --penalty-factor x1=0,x2=2,x3=0.25,x5=2,x6=0.25 \
             --tolerance 1e-7 --lambdas {}",
            Vec::from_iter(lambdas).join(",")
        );
        let csv = data.with("fold", |i| 10 * (i % 4)).csv();
        let [path, curve] =
            ["paths.csv", "cross-validation.csv"].map(|name| written(&csv, &flags, name));
        let least = expected.iter().map(|row| row.number("held_out")).fold(f64::MAX, f64::min);
        assert_eq!(curve.len(), 3);
        for (ours, theirs) in curve.iter().zip(expected) {
            assert_close(ours.number("deviance"), theirs.number("held_out"), 1e-4);
            assert_close(ours.number("se"), theirs.number("se"), 1e-4);
            assert_eq!(ours.text("chosen") == "true", theirs.number("held_out") == least);
            let beta =
                Vec::from_iter(theirs.text("beta").split(' ').map(|b| b.parse::<f64>().unwrap()));
            assert_eq!(
                ours.number("size") as usize,
                beta[1..].iter().filter(|&&b| b != 0.0).count()
            );
            for (j, beta) in beta.into_iter().enumerate() {
                let term = if j == 0 { "intercept".into() } else { format!("x{j}") };
                let is_it = |row: &&Record| {
                    row.text("step") == ours.text("step") && row.text("term") == term
                };
                let found = path.iter().find(is_it).map_or(0.0, |row| row.number("beta"));
                assert!((found - beta).abs() < 1e-4, "{term}: {found} for {beta}");
            }
        }
    }
}

#[test]
fn the_chosen_step_of_a_path_is_the_fitted_model() {
    let data = Data::example().with("zero", |_| 0).with("status", |i| u8::from(i % 5 != 0));
    for model in ["", "--status status", "--intercept none"] {
        let flags =
            format!("--predictors zero,a,b,group --method mic,scad --path-length 8 {model}");
        let analysis = fit(data.csv(), &flags);
        let mut rows = written(&data.csv(), &flags, "paths.csv");
        rows.retain(|row| row.text("chosen") == "true");
        assert_eq!(rows.len(), if model.contains("status") { 4 } else { 5 });
        for row in rows {
            assert_eq!(row.number("lambda"), number(&analysis.fits()[1]["lambda"]));
            assert_close(row.number("beta"), analysis.beta(1, row.text("term")), 1e-9);
        }
    }
}

#[test]
fn given_folds_take_the_place_of_the_seed_in_every_method() {
    let csv = Data::example().with("fold", |i| ["p", "q", "r", "s"][i / 15]).csv();
    let flags = "--method lasso,bic --size-tuning cv --path-length 10 --fold-id fold";
    let first = fit(&csv, flags);
    assert!(!first.said.contains("no effect") && !first.json.to_string().contains("fold="));
    let second = fit(&csv, &format!("{flags} --seed 5 --folds 3"))
        .mentions(&["--seed has no effect", "--folds has no effect beside --fold-id"]);
    assert_eq!(first.json, second.json);
    // With no column, each fold is predicted by the mean of the others.
    let y = Data::example().numbers("y");
    let error =
        |i: usize| y[i] - (0..60).filter(|k| k / 15 != i / 15).map(|k| y[k]).sum::<f64>() / 45.0;
    let variance = ndarray::Array1::from(y.clone()).var(1.0);
    let expected = (0..60).map(|i| error(i) * error(i)).sum::<f64>() / 60.0 / variance;
    assert_close(number(&first.fits()[1]["sizes"][0]["held_out"]), expected, 1e-9);
}

#[test]
fn a_factor_is_for_a_whole_term_and_reaches_the_resamples() {
    let csv = Data::example().with("fold", |i| i % 4).csv();
    for grouped in ["", "--grouped"] {
        let flags = format!(
            "--predictors a,b,c,group,a:c --method lasso --fold-id fold --lambdas 0.05 --bootstrap 5 \
             --penalty-factor c=0,group=1000,a=1000,c:a=1000 {grouped}"
        );
        let analysis = fit(&csv, &flags);
        assert_eq!(analysis.selected(0), ["b", "c"]);
        let inclusion = &analysis.fits()[0]["stability"]["inclusion"];
        assert_eq!([number(&inclusion["c"]), number(&inclusion["a"])], [1.0, 0.0]);
    }
}

#[test]
fn a_formula_leaves_out_the_folds_and_its_splines_take_factors() {
    let (sandbox, data) = (Sandbox::new(), Data::example().with("fold", |i| i % 4));
    sandbox.write("data.csv", data.csv());
    let line = "fit data.csv --formula y~.-a+ns(a,3) --method lasso --lambdas 9 --fold-id fold \
                --penalty-factor ns(a,3)=0,b=0 --json";
    let printed = sandbox.succeed(&Vec::from_iter(line.split_whitespace())).stdout;
    let saved: serde_json::Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(saved["fits"][0]["selected"].as_array().unwrap().len(), 4);
    assert!(saved["fits"][0]["coefficients"].get("fold").is_none());
}

#[test]
fn bad_folds_and_factors_are_refused_and_idle_ones_warned_of() {
    let data = Data::example().with("fold", |i| i % 4).with("one", |_| 1).with("site", |i| i / 4);
    for (flags, message) in [
        ("--fold-id one", "needs two folds or more"),
        ("--fold-id fold --cluster site", "line 3, column \"fold\""),
        ("--fold-id y", "is the response"),
        ("--penalty-factor a", "a term and its factor"),
        ("--penalty-factor a=x", "a term and its factor"),
        ("--penalty-factor a=-1", "a factor must be 0, or"),
        ("--penalty-factor a=inf", "--exclude leaves a column out"),
        ("--penalty-factor gruop=2", "did you mean \"group\""),
        ("--penalty-factor a=1,a=2", "two different factors"),
    ] {
        refused(data.csv(), &format!("--method lasso {flags}"), &[message]);
    }
    fit(data.csv(), "--fold-id fold --penalty-factor a=2")
        .mentions(&["--fold-id has no effect", "--penalty-factor has no effect"]);
}
