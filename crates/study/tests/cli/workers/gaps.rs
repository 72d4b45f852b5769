//! Workers that give only part of a fit, or that cannot be run at all.
#![cfg(unix)]

use crate::common::Sandbox;
use crate::designs::sheet::Sheet;
use crate::reproducibility::{records, sandbox};

const SCENARIO: &str = "replicates = 4\ntables = ['standard-errors', 'tests']\n\
    scenario = [{ name = 'A b', family = 'gaussian', n = 6, beta = [1, 0] }]\n";
const METHOD: &str = "method = [{ name = 'W', kind = 'command', command = ['sh', 'worker.sh'] }]";
const RUN: [&str; 5] = ["study.toml", "--out", "out", "--threads", "1"];

/// A worker that runs `first`, then `each` for its `k`-th request. `reply` answers with its words.
fn worker(first: &str, each: &str) -> Sandbox {
    let sandbox = sandbox(&format!("{SCENARIO}{METHOD}"));
    let script = format!(
        r#"{first}
        reply() {{ echo '{{"id": '$id', "coefficients": [1, 0]'"$1}}"; }}
        while read -r line; do id=${{line#*:}}; id=${{id%%,*}}; k=$((k + 1)); {each}; done"#
    );
    sandbox.write("worker.sh", script);
    sandbox
}

fn summary(sandbox: &Sandbox) -> Sheet {
    Sheet::parse(&sandbox.read("out/summary.csv"))
}

#[test]
fn a_fit_without_a_test_or_an_error_counts_against_its_method() {
    let full = r#"', "p_values": [0, 1], "standard_errors": [1, null]'"#;
    let sandbox = worker("", &format!("if [ $k = 1 ]; then reply; else reply {full}; fi"));
    let outcome = sandbox.succeed(&RUN);
    let numbers = |measure| {
        let sheet = summary(&sandbox);
        let row = sheet.one(&format!("term=x1,measure={measure}"));
        ["estimate", "replicates", "failed"].map(|column| row.number(column))
    };
    assert_eq!(numbers("Reject"), [0.75, 4.0, 0.0]);
    assert_eq!(numbers("Coverage"), [0.75, 4.0, 0.0]);
    assert_eq!(numbers("MedianSE"), [1.0, 3.0, 0.0]);
    assert!(sandbox.read("out/standard-errors.md").contains("as few as 3"));
    for tag in ["no-test", "no-standard-error"] {
        let line = outcome.stderr.lines().find(|line| line.contains(tag)).unwrap();
        assert!(line.split_whitespace().rev().take(2).eq(["4", "1"]), "{line}");
    }
}

#[test]
fn p_values_alone_give_no_coverage() {
    let sandbox = worker("", r#"reply ', "p_values": [0, 1]'"#);
    assert!(!sandbox.succeed(&RUN).stderr.contains("no-standard-error"));
    assert!(summary(&sandbox).all("measure=Coverage").is_empty());
}

#[test]
fn a_table_with_nothing_to_show_is_named() {
    let message = worker("", "reply").succeed(&RUN).stderr;
    assert!(message.contains("\"tests\" is not written") && !message.contains("no-test"));
}

#[test]
fn a_script_that_is_edited_during_the_run_stops_it() {
    let sandbox = worker("", "if [ $k = 2 ]; then echo >>worker.sh; exit 1; fi; reply");
    assert!(sandbox.run(&RUN).with_status(1).stderr.contains("worker.sh has changed"));
    assert_eq!(records(&sandbox, "out").len(), 2);
}

#[test]
fn a_worker_that_cannot_start_leaves_no_failures_behind() {
    let sandbox = worker("[ -e package ] || { echo no package >&2; exit 1; }", "reply");
    let message = sandbox.run(&RUN).with_status(1).stderr;
    assert!(message.contains("cannot start") && message.contains("no package"), "{message}");
    sandbox.write("package", "");
    sandbox.succeed(&RUN);
    assert_eq!(summary(&sandbox).one("measure=MAD").number("failed"), 0.0);
}

#[test]
fn a_worker_that_crashes_on_every_request_fails_its_fits_aloud() {
    let sandbox = worker("", "echo too hard >&2; exit 1");
    let message = sandbox.succeed(&RUN).stderr;
    let replay = "study replay study.toml --scenario 'A b' --n 6 --replicate 1";
    assert!(message.contains("too hard") && message.contains(replay), "{message}");
    assert_eq!(summary(&sandbox).one("measure=MAD").number("failed"), 4.0);

    let data = "data = [{ name = 'd', file = 'd.csv', family = 'gaussian', response = 'y' }]";
    sandbox.write("d.csv", "x,y\n1,2.5\n2,3\n4,9\n5,8\n7,11\n");
    sandbox.write("real.toml", format!("{data}\n{METHOD}"));
    let outcome = sandbox.succeed(&["real.toml"]);
    assert!(outcome.stderr.contains("too hard"), "{outcome:?}");
    assert!(outcome.stdout.lines().any(|line| line.split_whitespace().eq(["x", "failed"])));
}
