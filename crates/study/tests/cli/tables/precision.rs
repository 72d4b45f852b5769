//! Studies that run until their Monte Carlo errors are small enough.

use super::{method, run, scenario};
use crate::common::Sandbox;
use crate::reproducibility::{assert_same_outputs, records};

/// With `sigma` = 0.1 the bias is precise at once, and with 1 it takes about 400 replicates.
fn config(top: &str) -> String {
    let scenario = scenario("gaussian", "n = 28\nbeta = [1]\nsigma = [0.1, 1]");
    format!("test_size = 5\ntables = ['estimation']\n{top}\n{scenario}{}", method("Full", ""))
}

const ASKED: &str = "replicates = 1000\nprecision = { Bias = 0.01 }";

#[test]
fn each_cell_stops_when_it_is_precise_however_it_is_run() {
    let sandbox = Sandbox::new();
    let (sheet, _) = run(&sandbox, &config(ASKED));
    let [easy, hard] = ["0.1", "1"].map(|sigma| sheet.one(&format!("sigma={sigma},measure=Bias")));
    let count = hard.number("replicates");
    assert_eq!(easy.text("replicates"), "100");
    assert!((300.0..=600.0).contains(&count) && hard.number("mcse") <= 0.01, "{hard:?}");
    assert_eq!(records(&sandbox, "out").len() as f64, 100.0 + count);

    sandbox.succeed(&["study.toml", "--out", "threads", "--threads", "3"]);
    assert_same_outputs(&sandbox, "out", "threads");
    for shard in ["1/2", "2/2"] {
        sandbox.succeed(&["study.toml", "--out", &shard[..1], "--shard", shard]);
    }
    sandbox.succeed(&["merge", "1", "2", "--out", "merged"]);
    sandbox.succeed(&["report", "merged", "--out", "copy"]);
    for folder in ["merged", "copy"] {
        assert_eq!(sandbox.read(&format!("{folder}/summary.csv")), sandbox.read("out/summary.csv"));
    }
}

#[test]
fn a_precision_that_is_not_reached_is_reported() {
    let sandbox = Sandbox::new();
    let (sheet, _) = run(&sandbox, &config(&ASKED.replace("1000", "120")));
    assert_eq!(sheet.one("sigma=1,measure=Bias").text("replicates"), "120");
    let said = sandbox.succeed(&["report", "out"]).stderr;
    assert!(
        said.contains("`precision` is not reached in S") && !said.contains("other cell"),
        "{said}"
    );
}

#[test]
fn a_precision_that_cannot_apply_is_refused() {
    for (given, words) in [
        ("{ bias = 0.1 }", "did you mean `Bias`?"),
        ("{ FP = 0.1 }", "in none of the `tables`"),
        ("{ Bias = 0 }", "above 0"),
        ("0.1", "by measure"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("study.toml", config(&format!("precision = {given}")));
        assert!(sandbox.refuse(&["study.toml"]).contains(words), "{given}");
    }
}
