//! Scenarios with survival times, counts and other links.

use super::sheet::Sheet;
use crate::common::Sandbox;

fn config(top: &str, scenario: &str) -> String {
    format!(
        "{top}\n[[scenario]]\nname = 'S'\n{scenario}\n\
         [[method]]\nname = 'MIC'\nkind = 'mic'\n[[method]]\nname = 'Oracle'\nkind = 'oracle'\n"
    )
}

/// The draws and the likelihoods are written apart, so this holds only if both describe one model.
#[test]
fn the_oracle_is_unbiased_and_covers_in_every_model() {
    for model in [
        "family = 'cox'\nshape = 2\ncensoring = 0.4",
        "family = 'cox'\nties = 'breslow'",
        "family = 'negative-binomial'\ntheta = 2\nintercept = 1",
        "family = 'gamma'\nshape = 3",
        "family = 'binomial'\nlink = 'probit'",
        "family = 'binomial'\nlink = 'cloglog'\nprevalence = 0.4",
        "family = 'gaussian'\nlink = 'log'\nintercept = 1",
        "family = 'zero-inflated-poisson'\nintercept = 1.5\nzero_intercept = -0.5\nzero_beta = [0, 1]",
        "family = 'zero-inflated-negative-binomial'\ntheta = 3\nintercept = 2\nzero_beta = [0, 1]",
    ] {
        let sandbox = Sandbox::new();
        let top = "replicates = 200\ntables = ['selection', 'estimation', 'accuracy']";
        sandbox.write(
            "c.toml",
            config(top, &format!("n = 500\nbeta = [0.5, 0, 0]\nrho = 0.3\n{model}")),
        );
        sandbox.succeed(&["c.toml", "--out", "out"]);
        let summary = Sheet::parse(&sandbox.read("out/summary.csv"));
        for term in ["x1"].into_iter().chain(model.contains("zero").then_some("zero:x2")) {
            let of = |measure: &str| {
                summary.one(&format!("method=Oracle,term={term},measure={measure}"))
            };
            assert!(
                of("Bias").number("estimate").abs() < 0.01 + 3.0 * of("Bias").number("mcse"),
                "{model}, {term}"
            );
            assert!((0.9..=0.995).contains(&of("Coverage").number("estimate")), "{model}, {term}");
        }
        let of = |measure: &str| {
            summary.one(&format!("method=MIC,measure={measure}")).number("estimate")
        };
        assert!(of("C") > 0.85 && of("FN") < 0.01 && of("MRME") < 1.0, "{model}");
        if model.contains("cox") {
            // The mean of 1/(1 + e^−|d|), for a normal d of variance ½.
            assert!((of("Concordance") - 0.6309).abs() < 0.005, "{}", of("Concordance"));
        }
    }
}

#[test]
fn the_share_censored_is_the_one_asked_for() {
    for (share, rest) in
        [(0.2, "shape = 0.5"), (0.6, "shape = 3\nbinary = [1]"), (0.9, "rho = 0.5\nintercept = 2")]
    {
        let (sandbox, n) = (Sandbox::new(), 20_000.0);
        sandbox.write(
            "c.toml",
            config(
                "",
                &format!("family = 'cox'\nn = {n}\nbeta = [1, -1]\ncensoring = {share}\n{rest}"),
            ),
        );
        sandbox.succeed(&[
            "replay",
            "c.toml",
            "--replicate",
            "1",
            "--scenario",
            "S",
            "--export",
            "rows.csv",
        ]);
        let rows = sandbox.read("rows.csv");
        assert!(rows.lines().next().unwrap().ends_with("status"));
        let found = rows.lines().filter(|line| line.ends_with(",0")).count() as f64 / n;
        assert!(
            (found - share).abs() < 4.0 * f64::sqrt(share * (1.0 - share) / n),
            "{found} is not {share}"
        );
    }
}

#[test]
fn a_key_that_does_not_suit_the_model_is_refused() {
    let sandbox = Sandbox::new();
    for (model, complaint) in [
        ("family = 'poisson'\ncensoring = 0.2", "`censoring` has no effect"),
        ("family = 'cox'\ncensoring = 1", "below 1"),
        ("family = 'cox'\nsigma = 2", "`sigma` has no effect"),
        ("family = 'negative-binomial'", "theta"),
        ("family = 'zero-inflated-negative-binomial'", "theta"),
        ("family = 'poisson'\nlink = 'probit'", "link"),
        ("family = 'poisson'\nlink = 'identity'", "`intercept`"),
        ("family = 'poisson'\nzero_beta = [1]", "`zero_beta` has no effect"),
        ("family = 'zero-inflated-poisson'\nzero_beta = [1, 1, 1]", "3 values"),
    ] {
        sandbox.write("c.toml", config("", &format!("n = 40\nbeta = [1, 0]\n{model}")));
        let message = sandbox.refuse(&["check", "c.toml"]);
        assert!(message.contains(complaint), "{message}");
    }
}
