//! The settings of the penalised methods reach their fits.

use super::{Data, assert_close, assert_mentions, fit, noise, number, run};
use crate::common::Sandbox;
use crate::designs::sheet::Sheet;

const ORIGIN: &str = "--predictors a,b --standardise false";

#[test]
fn each_method_has_the_lasso_or_the_ml_fit_as_a_special_case() {
    let text = Data::example().csv();
    let beta = |flags: &str| fit(&text, &format!("--predictors a,b {flags}")).beta(0, "b");
    let at = |method: &str| beta(&format!("--lambdas 0.2 --method {method}"));
    let lasso = at("lasso");
    assert_close(at("elastic-net --alpha 1"), lasso, 1e-6);
    assert_close(at("adaptive-lasso --exponent 1e-9"), lasso, 1e-6);
    assert_close(at("relaxed-lasso --blends 1"), beta("--method full"), 1e-6);
    assert!((at("elastic-net") - lasso).abs() > 0.01 && at("adaptive-lasso") > lasso + 0.01);
}

#[test]
fn the_chosen_blend_is_recorded() {
    let flags = "--predictors a,b --method relaxed-lasso,lasso --lambdas 0.3 --tuning aic";
    let analysis = fit(Data::example().csv(), flags);
    // On one support the refit has the least deviance.
    assert_eq!(number(&analysis.fits()[0]["blend"]), 0.0);
    assert!(analysis.fits()[1].get("blend").is_none());
}

#[test]
fn ebic_runs_from_bic_to_the_empty_model_as_gamma_grows() {
    let (a, error) = (Data::example().numbers("a"), noise(9, Data::ROWS));
    let text = Data::example().with("y", |i| 0.7 * a[i] + error[i]).csv();
    let lasso = |flags: &str| fit(&text, &format!("--method lasso --tuning {flags}"));
    assert_eq!(lasso("ebic --ebic-gamma 0").fits()[0]["lambda"], lasso("bic").fits()[0]["lambda"]);
    assert!(lasso("ebic --ebic-gamma 10").selected(0).is_empty());
    assert!(!lasso("bic").selected(0).is_empty());
}

#[test]
fn a_path_can_go_through_the_origin() {
    let flags = format!("{ORIGIN} --intercept none --method full,ridge,lasso --lambdas 1e-9");
    let analysis = fit(Data::example().csv(), &flags);
    for method in [1, 2] {
        assert_eq!(analysis.beta(method, "intercept"), 0.0);
        assert_close(analysis.beta(method, "a"), analysis.beta(0, "a"), 1e-6);
    }
    assert!(!analysis.said.contains("no effect"));
}

#[test]
fn in_a_config_a_path_takes_its_own_intercept_and_not_the_data_s() {
    let (sandbox, data) = (Sandbox::new(), Data::example());
    sandbox.write("data.csv", data.csv());
    let method = |name, own| {
        format!("[[method]]\nname = '{name}'\nkind = 'lasso'\nlambdas = [0.1]\n{own}\n")
    };
    let config = "[[data]]\nname = 'd'\nfile = 'data.csv'\nfamily = 'gaussian'\nresponse = 'y'\n\
                  predictors = ['a', 'b']\nstandardise = false\nintercept = 'none'\n";
    sandbox.write(
        "c.toml",
        [config, &method("plain", ""), &method("own", "intercept = 'none'")].concat(),
    );
    sandbox.succeed(&["c.toml", "--out", "out"]);
    let summary = Sheet::parse(&sandbox.read("out/summary.csv"));
    for (name, intercept) in [("plain", "unpenalised"), ("own", "none")] {
        let flags = format!("{ORIGIN} --method lasso --lambdas 0.1 --intercept {intercept}");
        let found = summary.one(&format!("method={name},term=a,measure=beta")).number("estimate");
        assert_close(found, fit(data.csv(), &flags).beta(0, "a"), 1e-9);
    }
}

#[test]
fn a_setting_out_of_range_is_refused_by_name() {
    for (flags, message) in [
        ("elastic-net --alpha 0", "--alpha must be over 0"),
        ("adaptive-lasso --exponent -1", "--exponent must be over 0"),
        ("relaxed-lasso --blends 0", "--blends must be from 1 to 1000"),
        ("relaxed-lasso --blends 99999999999", "--blends must be from 1 to 1000"),
        ("lasso --tuning ebic --ebic-gamma nan", "--ebic-gamma must be from 0 to 10"),
        ("lasso --tuning validation", "validation"),
    ] {
        let outcome = run(&Sandbox::new(), Data::example().csv(), &format!("--method {flags}"));
        assert_mentions(&outcome.with_status(2).stderr, &[message]);
    }
}
