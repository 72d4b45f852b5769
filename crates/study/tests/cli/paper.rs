//! The shipped configs, against the paper's published numbers.

mod fetch;

use std::fs;

use crate::common::{Outcome, Sandbox};
use crate::designs::sheet::Sheet;

fn config(name: &str) -> String {
    testkit::root().join("configs").join(name).to_str().unwrap().to_owned()
}

#[test]
fn every_shipped_config_is_valid() {
    let paths = fs::read_dir(config("")).unwrap().map(|entry| entry.unwrap().path());
    let configs: Vec<_> =
        paths.filter(|path| path.extension().is_some_and(|e| e == "toml")).collect();
    assert!(configs.len() >= 10);
    for path in configs {
        Sandbox::new().succeed(&["check", "--no-fits", path.to_str().unwrap()]);
    }
    // Tables 2 and 3 add to Table 1 only Full, and MIC and BIC on replicates 501 to 1,000.
    let fits = 6 * (9 * 500 + 1000 + 2 * 500) + 7 + 21;
    let plan = Sandbox::new().succeed(&["check", "--no-fits", &config("paper.toml")]).stdout;
    assert!(plan.contains(&format!("{fits} fits")), "{plan}");
}

/// `.ci/run` checks that `results/` is what the configs give.
#[test]
fn the_readme_counts_the_values_that_agree() {
    let read = |path: &str| fs::read_to_string(testkit::root().join(path)).unwrap();
    let (mut agree, mut all) = (0, 0);
    for table in ["table1", "table2", "table3"] {
        for row in Sheet::parse(&read(&format!("results/{table}/comparison.csv"))).0 {
            let is_left_out = matches!(
                (table, row.text("scenario"), row.text("method")),
                ("table1", "C", "LASSO" | "SCAD") | ("table3", "B", _)
            );
            all += usize::from(!is_left_out);
            agree += usize::from(!is_left_out && row.text("agrees") == "true");
        }
    }
    let claim = format!("{agree} of its {all} simulated values agree");
    assert!(read("README.md").contains(&claim), "the README should say: {claim}");
}

#[test]
fn table_4_comes_back_but_for_its_misprint() {
    let Some(data) = testkit::data_dir() else { return };
    let sandbox = Sandbox::new();
    sandbox.succeed(&[&config("table4.toml"), "--data", data.to_str().unwrap()]);
    let comparison = Sheet::parse(&sandbox.read("results/table4/comparison.csv"));
    assert_eq!(comparison.0.len(), 258);
    for row in
        ["Full", "BIC", "MIC"].iter().flat_map(|name| comparison.all(&format!("method={name}")))
    {
        let tolerance = if row.text("measure") == "BIC" { 0.01 } else { 0.0015 };
        let is_close = (row.number("estimate") - row.number("published")).abs() <= tolerance;
        let is_misprint = (row.text("term"), row.text("measure")) == ("alcohol", "gammaSE");
        assert_eq!(
            (is_close, row.text("agrees") == "true"),
            (!is_misprint, !is_misprint),
            "{row:?}"
        );
        assert_eq!(row.text("cause").contains("misprint"), is_misprint);
    }
    // From enumerating every support with SciPy.
    let summary = Sheet::parse(&sandbox.read("results/table4/summary.csv"));
    for (method, minimum) in [("MIC", 2403.113), ("MIC (global)", 2402.906)] {
        let row = summary.one(&format!("scenario=diabetes,method={method},measure=Q"));
        assert!((row.number("estimate") - minimum).abs() < 1e-3, "{row:?}");
    }
}

#[test]
fn without_heart_and_fish_the_rest_is_written_the_same_on_every_instruction_set() {
    let sandbox = Sandbox::new();
    let arguments = [&config("paper.toml"), "--replicates", "3"];
    let outcome = sandbox.succeed(&arguments);
    for text in [&outcome.stderr, &sandbox.read("results/paper/report.html")] {
        assert!(
            ["heart.csv is missing", "fish.csv is missing", "fetch-data.sh"]
                .iter()
                .all(|w| text.contains(w))
        );
    }
    let comparison = Sheet::parse(&sandbox.read("results/paper/comparison.csv"));
    let simulated = comparison.0.len() - comparison.all("scenario=diabetes").len();
    assert_eq!(simulated, 170 + 81 + 72);
    for name in ["selection.md", "standard-errors.tex", "tests.md", "coefficients.tex"] {
        assert!(sandbox.path("results/paper").join(name).exists(), "{name}");
    }
    for name in ["figure1-dents.svg", "figure2-reparameterisation.png", "figure3-robustness.svg"] {
        assert!(sandbox.path("results/paper/figures").join(name).exists(), "{name}");
    }

    let mut verify = sandbox.command(&["verify"]);
    Outcome::of(verify.args(arguments).env("MIC_SIMD", "scalar")).with_status(0);
}

#[test]
fn published_values_reach_no_estimate() {
    let sandbox = Sandbox::new();
    let body = "replicates = 4\ntables = 'selection'\n\
        scenario = [{ name = 'S', family = 'gaussian', n = 30, beta = [1, 0] }]\n\
        method = [{ name = 'Full', kind = 'full' }]\n";
    let cause = "known_difference = [{ measure = ['Size', 'FP'], cause = 'A slip.' }]";
    sandbox.write("p.csv", "scenario,n,method,term,measure,value\nS,30,Full,,Size,2.00\nS,30,Full,,FP,90.00\nS,30,Full,,FN,70\n");
    sandbox.write("with.toml", format!("{body}published = 'p.csv'\n{cause}"));
    sandbox.write("without.toml", body);
    let printed = sandbox.succeed(&["with.toml"]).stdout;
    sandbox.succeed(&["without.toml"]);
    assert_eq!(
        sandbox.read("results/with/summary.csv"),
        sandbox.read("results/without/summary.csv")
    );
    assert!(printed.contains("1 of 3 published values agree"), "{printed}");
    let comparison = Sheet::parse(&sandbox.read("results/with/comparison.csv"));
    let verdicts: Vec<_> =
        comparison.0.iter().map(|row| (row.text("agrees"), row.text("cause"))).collect();
    assert_eq!(verdicts, [("true", ""), ("false", "A slip."), ("false", "")]);
}
