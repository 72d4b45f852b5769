//! The `accuracy` table.

use super::{method, run, scenario};
use crate::common::Sandbox;
use crate::reproducibility::fits_of;

#[test]
fn least_squares_is_as_accurate_as_theory_says() {
    let scenario = scenario("gaussian", "n = 30\nbeta = [1, 0, -1, 0, 0]\nrho = 0.6\nsnr = 2");
    let top = "replicates = 1000\ntest_size = 100\ntables = ['accuracy']\n";
    let methods = ["Full", "Oracle"].map(|name| method(name, "intercept = 'none'"));
    let (sheet, _) = run(&Sandbox::new(), &[top, &scenario, &methods.concat()].concat());
    // On k normal columns, the risk is σ²·k/(n − k − 1).
    for (method, risk) in [("Full", 5.0 / 24.0), ("Oracle", 2.0 / 27.0)] {
        let row = |measure: &str| sheet.one(&format!("method={method},measure={measure}"));
        row("RelativeRisk").assert_near(risk / 2.0);
        row("RTE").assert_near(1.0 + risk);
        row("PVE").assert_near(1.0 - (risk + 1.0) / 3.0);
    }
    let value = |query: &str| sheet.one(query).number("estimate");
    for (measure, full, oracle) in [("F1", 4.0 / 7.0, 1.0), ("MCC", 0.0, 1.0), ("FPR", 1.0, 0.0)] {
        assert!((value(&format!("method=Full,measure={measure}")) - full).abs() < 1e-12);
        assert_eq!(value(&format!("method=Oracle,measure={measure}")), oracle);
    }
    assert!((value("method=Full,measure=MRME") - 1.0).abs() < 1e-9);
    assert!(value("method=Oracle,measure=MRME") < 0.5 && sheet.all("measure=AUC").is_empty());
}

/// A Gaussian fit's risk is its model error on an endless test sample.
#[test]
fn the_risk_is_the_model_error_in_the_population_for_every_law_of_x() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "x.csv",
        (0..40).fold("a,b,c,d\n".to_owned(), |text, i| {
            format!("{text}{i},{},{},{}\n", i * i % 7, i % 3, i * i % 11)
        }),
    );
    for (index, law) in [
        "rho = 0.7",
        "rho = 0.5\nbinary = [1, 4]",
        "correlation = 'exchangeable'\nrho = 0.4",
        "x = 'x.csv'\nstandardise = false",
    ]
    .into_iter()
    .enumerate()
    {
        let scenario = scenario(
            "gaussian",
            &format!("n = 12\nbeta = [1, 0, 0.3, -1]\nintercept = 0.5\n{law}"),
        );
        let top = "replicates = 3\ntest_size = 100000\ntables = ['accuracy']\n";
        sandbox.write("study.toml", [top, &scenario, &method("MIC", "")].concat());
        sandbox.succeed(&["study.toml", "--out", &index.to_string(), "--shard", "1/1"]);
        for (_, fit) in fits_of(&sandbox, &index.to_string(), "MIC") {
            let number =
                |pointer: &str| fit.pointer(pointer).and_then(|own| own.as_f64()).unwrap_or(0.0);
            let ratio = number("/scores/accuracy/risk") / number("/scores/model_error");
            assert!((ratio - 1.0).abs() < 0.02, "{law}: {fit}");
            let errors = [1.0, 0.0, 0.3, -1.0]
                .into_iter()
                .zip(1..)
                .map(|(beta, j)| number(&format!("/estimate/slopes/{j}/beta")) - beta);
            assert!(
                (errors.fold(0.0, libm::hypot) - number("/scores/accuracy/distance")).abs() < 1e-12
            );
        }
    }
}

#[test]
fn a_binary_response_has_an_auc_and_no_test_error() {
    let scenario = scenario("binomial", "n = 200\nbeta = [1]");
    let (sheet, _) = run(
        &Sandbox::new(),
        &format!("replicates = 100\ntables = ['accuracy']\n{scenario}{}", method("Full", "")),
    );
    // By numerical integration in R.
    sheet.one("measure=AUC").assert_near(0.739528);
    assert!(
        ["RTE", "PVE", "MCC", "FPR"]
            .iter()
            .all(|name| sheet.all(&format!("measure={name}")).is_empty())
    );
}

#[test]
fn adding_the_table_changes_no_other_number() {
    let sandbox = Sandbox::new();
    let body = scenario("gaussian", "n = 20\nbeta = [1, 0]") + &method("LASSO", "");
    let errors = ["'selection'", "'selection', 'accuracy'"].map(|tables| {
        let (sheet, _) = run(&sandbox, &format!("replicates = 5\ntables = [{tables}]\n{body}"));
        (sheet.one("measure=ME").number("estimate"), sheet.all("measure=L2").len())
    });
    assert_eq!(errors, [(errors[0].0, 0), (errors[0].0, 1)]);
}

/// The values are from glmnet and leaps, on 500 replicates of their own.
#[test]
fn the_low_setting_of_hastie_tibshirani_and_tibshirani_has_the_risks_that_r_gives() {
    let keys =
        "n = 100\np = 10\nbeta = { pattern = 'first', s = 5 }\nrho = 0.35\nsnr = [0.05, 0.42, 6]";
    let tuned = "tuning = 'validation'\nintercept = 'none'\n";
    let methods = method("LASSO", &format!("{tuned}path_length = 50\nmin_ratio = 1e-4"))
        + &method("Best-subset", tuned);
    let config =
        format!("test_size = 5\ntables = ['accuracy']\n{}{methods}", scenario("gaussian", keys));
    let (sheet, _) = run(&Sandbox::new(), &config);
    for (method, risks) in [
        ("LASSO", [(0.761, 0.015), (0.186, 0.004), (0.0135, 0.0003)]),
        ("Best-subset", [(1.122, 0.022), (0.246, 0.006), (0.0099, 0.0003)]),
    ] {
        for (snr, (risk, error)) in ["0.05", "0.42", "6"].into_iter().zip(risks) {
            let row = sheet.one(&format!("method={method},snr={snr},measure=RelativeRisk"));
            let gap = (row.number("estimate") - risk).abs();
            assert!(
                gap < 3.0 * libm::hypot(error, row.number("mcse")),
                "{row:?} is far from {risk}"
            );
        }
    }
}
