//! What a table says of its own numbers, and the tables of intervals and performance.

mod accuracy;
mod counts;
mod intervals;
mod marks;
mod performance;
mod precision;
mod published;

use crate::common::Sandbox;
use crate::designs::sheet::Sheet;

/// Runs `config` into `out`, and returns its summary with what it printed.
#[track_caller]
fn run(sandbox: &Sandbox, config: &str) -> (Sheet, String) {
    sandbox.write("study.toml", config);
    let printed = sandbox.succeed(&["study.toml", "--out", "out"]).stdout;
    (Sheet::parse(&sandbox.read("out/summary.csv")), printed)
}

fn scenario(family: &str, keys: &str) -> String {
    format!("[[scenario]]\nname = 'S'\nfamily = '{family}'\n{keys}\n")
}

fn method(name: &str, keys: &str) -> String {
    format!("[[method]]\nname = '{name}'\nkind = '{}'\n{keys}\n", name.to_lowercase())
}

#[test]
fn a_large_grid_gets_one_overview_and_one_table() {
    let sandbox = Sandbox::new();
    let grid = "n = [20, 40]\nbeta = [1, 0]\nrho = [0, 0.3, 0.6]\nsigma = [1, 2, 3]";
    let top = "replicates = 4\ntest_size = 5\ntables = ['selection']\n";
    let config = [top, &scenario("gaussian", grid), &method("MIC", ""), &method("Full", "")];
    let (sheet, printed) = run(&sandbox, &config.concat());
    let figures = crate::reproducibility::files(&sandbox.path("out/figures"));
    assert!(figures.keys().all(|name| name.starts_with("overview")), "{:?}", figures.keys());
    let picture = sandbox.read("out/figures/overview.svg");
    assert!(["rho", "sigma", "MIC", "Full"].iter().all(|word| picture.contains(word)));
    assert_eq!(printed.matches("Median ME").count(), 1, "{printed}");
    assert_eq!(printed.matches("Full").count(), 18);
    assert_eq!(sheet.all("measure=Size").len(), 36);
}
