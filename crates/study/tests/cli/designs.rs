//! Designs and measures, against what theory says of least squares.

mod grids;
mod keys;
mod models;
mod patterns;
pub mod sheet;

use crate::common::Sandbox;
use sheet::Sheet;

const LEAST_SQUARES: &str = r#"
[[method]]
name = "Full"
kind = "full"
intercept = "none"

[[method]]
name = "Oracle"
kind = "oracle"
intercept = "none"
"#;

fn summary(sandbox: &Sandbox, config: &str) -> Sheet {
    sandbox.write("s.toml", config);
    sandbox.succeed(&["s.toml", "--out", "out", "--quiet"]);
    Sheet::parse(&sandbox.read("out/summary.csv"))
}

fn gaussian(name: &str, keys: &str) -> String {
    format!("[[scenario]]\nname = '{name}'\nfamily = 'gaussian'\nn = 30\n{keys}\n")
}

#[test]
fn measures_and_their_errors_match_theory() {
    let top = "replicates = 2000\ntest_size = 50\nreference = 'Oracle'\n\
               tables = ['selection', 'discovery', 'estimation', 'standard-errors', 'tests']\n";
    let scenario = gaussian("S", "beta = [1, -2]\np = 5\nsigma = 2");
    let sheet = summary(&Sandbox::new(), &format!("{top}{scenario}{LEAST_SQUARES}"));
    let full = |query: &str| sheet.one(&format!("method=Full,{query}"));

    // With k independent normal columns, each slope's estimate has variance σ² / (n − k − 1).
    full("measure=ME").assert_near(4.0 * 5.0 / 24.0);
    sheet.one("method=Oracle,measure=ME").assert_near(4.0 * 2.0 / 27.0);
    full("measure=diffME").assert_near(4.0 * (5.0 / 24.0 - 2.0 / 27.0));
    let spread = 2.0 / 24.0_f64.sqrt();
    full("term=x2,measure=Bias").assert_near(0.0);
    full("term=x2,measure=RMSE").assert_near(spread);
    full("term=x2,measure=MAD").assert_near(spread);
    full("term=x1,measure=Coverage").assert_near(0.95);
    full("term=x4,measure=Reject").assert_near(0.05);
    let bias_error = full("term=x2,measure=Bias").number("mcse");
    assert!((bias_error * 2000.0_f64.sqrt() / spread - 1.0).abs() < 0.08, "{bias_error}");

    // A share of 0 or 1 has the distance to Wilson's limit for its error.
    let at_bound = 1.0 / (full("measure=C").number("replicates") + 1.0);
    let constant = [
        ("Size", 5.0, 0.0),
        ("FP", 3.0, 0.0),
        ("FN", 0.0, 0.0),
        ("C", 0.0, at_bound),
        ("TPR", 1.0, at_bound),
        ("FDR", 0.6, 0.0),
        ("diffC", -1.0, 0.0),
    ];
    for (measure, value, error) in constant {
        let row = full(&format!("measure={measure}"));
        assert!(
            (row.number("estimate") - value).abs() < 1e-12 && row.number("mcse") == error,
            "{row:?}"
        );
    }
    // Pairing is what makes a difference more precise than either of its terms.
    assert!(full("measure=diffME").number("mcse") < full("measure=ME").number("mcse"));
    assert!(sheet.all("method=Oracle,measure=diffME").is_empty());
    assert!(sheet.0.iter().all(|row| !row.text("mcse").is_empty()));
}

/// The first slope's estimate has variance Var(noise)·(Σ⁻¹)₁₁ / (n − p − 1).
#[test]
fn each_key_of_a_scenario_reaches_the_data() {
    let cases = [
        ("correlation = 'independent'", 1.0),
        ("rho = 0.8", 1.0 / 0.36),
        ("correlation = 'exchangeable'\nrho = -0.4", 0.6 / (1.4 * 0.2)),
        ("correlation = 'block'\nblock_size = 2\nrho = -0.6", 1.0 / 0.64),
        ("matrix = [[1, 0, 0.9], [0, 1, 0], [0.9, 0, 1]]", 1.0 / 0.19),
        ("matrix = 'sigma.csv'", 1.0 / 0.51),
        ("snr = 0.5", 8.0),
        ("noise_df = 5", 5.0 / 3.0),
    ];
    let scenarios = cases.iter().enumerate().map(|(index, (keys, _))| {
        gaussian(&format!("S{index}"), &format!("beta = [2, 0, 0]\n{keys}"))
    });
    let sandbox = Sandbox::new();
    sandbox.write("sigma.csv", "1,0.7,0\n0.7,1,0\n0,0,1\n");
    let top = "replicates = 600\ntest_size = 1\ntables = ['estimation']\n";
    let sheet =
        summary(&sandbox, &format!("{top}{}{LEAST_SQUARES}", scenarios.collect::<String>()));
    for (index, (_, variance)) in cases.into_iter().enumerate() {
        let row = sheet.one(&format!("scenario=S{index},method=Full,measure=RMSE"));
        row.assert_near((variance / 26.0_f64).sqrt());
    }
}

#[test]
fn real_rows_and_an_intercept_reach_the_data() {
    let sandbox = Sandbox::new();
    let rows: String =
        (0..30).map(|row| format!("{},{row},{}\n", 5 * (row % 2 * 2 - 1), row * row)).collect();
    sandbox.write("x.csv", format!("dose,day,square\n{rows}"));
    let x = "x = 'x.csv'\nx_columns = ['dose']\nbeta = [1]";
    let scenarios = gaussian("raw", &format!("{x}\nstandardise = false"))
        + &gaussian("scaled", x)
        + &gaussian("shifted", &format!("{x}\nintercept = 3"));
    let sheet = summary(&sandbox, &format!("replicates = 400\n{scenarios}{LEAST_SQUARES}"));
    // Every replicate has all 30 rows, so the variance is 1 / Σx².
    sheet
        .one("scenario=raw,method=Full,measure=RMSE")
        .assert_near((30.0 * 25.0_f64).sqrt().recip());
    sheet.one("scenario=scaled,method=Full,measure=RMSE").assert_near(29.0_f64.sqrt().recip());
    assert!(
        (sheet.one("scenario=shifted,method=Full,measure=ME").number("estimate") - 9.0).abs() < 0.2
    );
}

#[test]
fn a_group_enters_or_leaves_as_one() {
    let methods =
        "[[method]]\nname = 'MIC'\nkind = 'mic'\n[[method]]\nname = 'BIC'\nkind = 'best-subset'\n";
    let scenario = gaussian("S", "beta = [0.6]\np = 4\ngroups = [[1, 3]]");
    let sheet = summary(
        &Sandbox::new(),
        &format!("replicates = 40\ntables = 'frequencies'\n{scenario}{methods}"),
    );
    for method in ["MIC", "BIC"] {
        let share = |term| sheet.one(&format!("method={method},term={term}")).number("estimate");
        assert_eq!(share("x1"), share("x3"));
        assert!(share("x2") < share("x3") && share("x3") < 1.0);
    }
}

#[test]
fn failures_and_warnings_are_counted_and_shown() {
    let sandbox = Sandbox::new();
    let rare =
        "[[scenario]]\nname = 'rare'\nfamily = 'binomial'\nn = 12\nbeta = [4]\nintercept = -5\n";
    sandbox.write(
        "s.toml",
        format!("replicates = 60\n{rare}[[method]]\nname = 'Full'\nkind = 'full'\n"),
    );
    let outcome = sandbox.succeed(&["s.toml", "--out", "out"]);
    let sheet = Sheet::parse(&sandbox.read("out/summary.csv"));
    let row = sheet.one("measure=Size");
    let failed = sandbox
        .read("out/replicates.jsonl")
        .lines()
        .filter(|line| line.contains("\"failed\""))
        .count();
    assert!(0 < failed && failed < 60, "{failed}");
    assert_eq!((row.number("replicates"), row.number("failed")), (60.0, failed as f64));
    // A failed fit counted as an empty model would pull this below 1.
    assert_eq!(row.number("estimate"), 1.0);
    for text in [outcome.stderr, sandbox.read("out/warnings.md"), sandbox.read("out/report.html")] {
        assert!(text.contains("failed: ") && text.contains("separation"), "{text}");
    }
    assert!(outcome.stdout.contains(&format!("{failed} in all")));
}

#[test]
fn a_method_without_standard_errors_has_no_coverage() {
    let scenario = gaussian("S", "beta = [0.3, 0]");
    let methods =
        "[[method]]\nname = 'L'\nkind = 'lasso'\n[[method]]\nname = 'B'\nkind = 'best-subset'\n";
    let top = "replicates = 30\ntables = ['estimation', 'frequencies', 'tests']\n";
    let sheet = summary(&Sandbox::new(), &format!("{top}{scenario}{methods}"));
    assert!(
        sheet.all("method=L,measure=Coverage").is_empty()
            && sheet.all("method=L,measure=Reject").is_empty()
    );
    let share =
        |measure| sheet.one(&format!("method=B,term=x1,measure={measure}")).number("estimate");
    assert!(share("Coverage") <= share("Selected") && share("Selected") < 0.9);
}
