//! The Monte Carlo error of a published value.

use super::{method, run, scenario};
use crate::common::Sandbox;
use crate::designs::sheet::{Row, Sheet};

/// A study of 400 replicates, and a published `measure` with these `cells`.
fn study(measure: &str, cells: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::new();
    let header = "scenario,n,method,term,measure,value,mcse,replicates";
    sandbox.write("p.csv", format!("{header}\nS,30,BIC,,{measure},{cells}\n"));
    let top = "replicates = 400\ntest_size = 20\ntables = ['selection']\npublished = 'p.csv'\n";
    (sandbox, [top, &scenario("gaussian", "n = 30\nbeta = [1, 0]"), &method("BIC", "")].concat())
}

fn compared(measure: &str, cells: &str) -> Row {
    let (sandbox, config) = study(measure, cells);
    run(&sandbox, &config);
    sandbox.succeed(&["report", "out", "--out", "copy"]);
    assert_eq!(sandbox.read("copy/comparison.csv"), sandbox.read("out/comparison.csv"));
    Sheet::parse(&sandbox.read("out/comparison.csv")).0.remove(0)
}

#[test]
fn a_published_mean_has_its_own_error_or_that_of_its_replicates() {
    // Each has the published variance, as a constant and a multiple of ours.
    for (cells, constant, multiple, agrees) in [
        ("0.150,,", 0.0, 1.0, "false"),
        ("0.150,NA,10", 0.0, 40.0, "true"),
        ("0.150,0.05,", 0.0025, 0.0, "true"),
        ("0.150,0.001,10", 1e-6, 0.0, "false"),
        ("0.150,0,", 0.0, 0.0, "false"),
        ("0.150,0.0,10", 0.0, 40.0, "true"),
    ] {
        let row = compared("ME", cells);
        let ours = row.number("mcse") * row.number("mcse");
        let z = (row.number("estimate") - 0.15) / (ours + constant + multiple * ours).sqrt();
        assert!((row.number("z") - z).abs() < 1e-9, "{cells}: {row:?}");
        assert_eq!(row.text("agrees"), agrees, "{cells}: {row:?}");
    }
}

#[test]
fn a_published_proportion_gets_the_test_of_two_proportions() {
    let row = compared("C", "0.80,,20");
    // Pearson's χ² for the table of correct and wrong selections, by study.
    let (a, c, d) = (400.0 * row.number("estimate"), 16.0, 4.0);
    let b = 400.0 - a;
    let pearson = 420.0 * (a * d - b * c) * (a * d - b * c) / (400.0 * 20.0 * (a + c) * (b + d));
    assert!((row.number("z").abs() - pearson.sqrt()).abs() < 1e-9, "{row:?}");
}

#[test]
fn an_impossible_error_or_count_is_refused_with_its_place() {
    for (cells, column) in
        [("-0.1,", "mcse"), ("small,", "mcse"), (",0", "replicates"), (",2.5", "replicates")]
    {
        let (sandbox, config) = study("ME", &format!("0.1,{cells}"));
        sandbox.write("study.toml", config);
        let said = sandbox.refuse(&["study.toml"]);
        assert!(said.contains(&format!("line 2, column \"{column}\"")), "{said}");
    }
}
