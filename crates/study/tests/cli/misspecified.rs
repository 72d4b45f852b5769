//! Scenarios that depart from their family, and the methods' remedies.

use crate::common::Sandbox;
use crate::designs::sheet::Sheet;

#[test]
fn each_remedy_removes_most_false_positives_and_no_signal() {
    let (sandbox, config) = (Sandbox::new(), testkit::root().join("configs/misspecified.toml"));
    sandbox.succeed(&[config.to_str().unwrap(), "--out", "out", "--replicates", "100"]);
    let summary = Sheet::parse(&sandbox.read("out/summary.csv"));
    let remedies = [
        ("Constant columns", "with clusters"),
        ("Half vary within", "with clusters"),
        ("Sampling weights", "with sampling weights"),
        ("Negative binomial", "with the sandwich"),
        ("Constant dispersion", "as quasipoisson"),
    ];
    for ((scenario, remedy), kind) in
        remedies.into_iter().flat_map(|own| [(own, "MIC"), (own, "BIC")])
    {
        let mean = |method: &str, measure: &str| {
            summary
                .one(&format!("scenario={scenario},method={method},measure={measure}"))
                .number("estimate")
        };
        let mended = format!("{kind} {remedy}");
        assert!(mean(&mended, "FP") <= 0.35 && mean(&mended, "FN") < 0.05, "{scenario}, {mended}");
        assert!(mean(kind, "FP") > 2.0 * mean(&mended, "FP"), "{scenario}, {mended}");
    }
}

fn config(scenario: &str, method: &str) -> String {
    format!(
        "replicates = 3\n[[scenario]]\nname = 'S'\nn = 40\nbeta = [1, 0, 0]\n{scenario}\n\
         [[method]]\nname = 'M'\n{method}"
    )
}

#[test]
fn a_key_that_does_not_suit_the_scenario_is_refused() {
    let sandbox = Sandbox::new();
    for (scenario, method, complaint) in [
        ("family = 'quasipoisson'", "", "family"),
        ("family = 'gaussian'\ntheta = 1", "", "`theta` has no effect"),
        ("family = 'poisson'\ntheta = 1\ndispersion = 2", "", "both set the variance"),
        ("family = 'poisson'\ndispersion = 0.5", "", "must be from 1"),
        ("family = 'poisson'\ncluster_sd = 1", "", "`cluster_size`"),
        ("family = 'poisson'\ncluster_size = 40", "", "two clusters"),
        (
            "family = 'poisson'\ncluster_size = 4\ncluster_columns = [1]\nrho = 0.5",
            "",
            "correlation",
        ),
        ("family = 'poisson'", "family = 'quasibinomial'", "cannot be fitted as"),
        ("family = 'poisson'", "sandwich = 'clusters'", "no clusters"),
        ("family = 'poisson'", "weights_as = 'sampling'", "no weights"),
    ] {
        sandbox.write("c.toml", config(scenario, &format!("kind = 'mic'\n{method}")));
        let message = sandbox.refuse(&["check", "c.toml"]);
        assert!(message.contains(complaint), "{message}");
    }
}
