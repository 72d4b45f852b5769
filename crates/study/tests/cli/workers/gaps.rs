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

/// Writes a config that has the worker fit a data set, and returns its name.
fn real_data(sandbox: &Sandbox) -> &'static str {
    let data = "data = [{ name = 'd', file = 'd.csv', family = 'gaussian', response = 'y' }]";
    sandbox.write("d.csv", "x,y\n1,2.5\n2,3\n4,9\n5,8\n7,11\n");
    sandbox.write("real.toml", format!("{data}\n{METHOD}"));
    "real.toml"
}

fn summary(sandbox: &Sandbox) -> Sheet {
    Sheet::parse(&sandbox.read("out/summary.csv"))
}

#[test]
fn a_missing_intercept_is_warned_of_where_the_model_has_one() {
    let gaussian = "'gaussian', intercept = 3";
    for (family, keys, reply, is_warned) in [
        (gaussian, "", "", true),
        (gaussian, "", r#"', "intercept": null'"#, true),
        ("'binomial', prevalence = 0.4", "", "", true),
        (gaussian, "", r#"', "intercept": 0'"#, false),
        (gaussian, ", predict = 'slopes'", "", false),
        ("'gaussian'", "", "", false),
        ("'cox'", "", "", false),
    ] {
        let sandbox = worker("", &format!("reply {reply}"));
        let method = METHOD.replace(" }]", &format!("{keys} }}]"));
        sandbox.write("study.toml", SCENARIO.replace("'gaussian'", family) + &method);
        let outcome = sandbox.succeed(&[&RUN[..], &["--quiet"]].concat());
        let said = outcome.stderr.contains("method \"W\" gives no `intercept`");
        assert_eq!([said, outcome.stdout.contains('‡')], [is_warned; 2], "{family} {outcome:?}");
    }
}

#[test]
fn a_missing_intercept_is_warned_of_on_real_data_that_are_not_centred() {
    for (keys, is_warned) in [("", false), (", standardise = false", true)] {
        let sandbox = worker("", "reply");
        let config = real_data(&sandbox);
        sandbox.write("d.csv", "x,z,y\n1,0,2.5\n2,3,3\n4,1,9\n5,1,8\n7,4,11\n");
        sandbox.write(config, sandbox.read(config).replace("'y'", &format!("'y'{keys}")));
        let said = sandbox.succeed(&[config]).stderr;
        assert_eq!(said.contains("gives no `intercept`"), is_warned, "{said}");
    }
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

    let outcome = sandbox.succeed(&[real_data(&sandbox)]);
    assert!(outcome.stderr.contains("too hard"), "{outcome:?}");
    assert!(outcome.stdout.lines().any(|line| line.split_whitespace().eq(["x", "failed"])));
}

#[test]
fn a_worker_that_cannot_start_on_real_data_stops_the_run() {
    let sandbox = worker("echo Loading; echo no package >&2; exit 1", "reply");
    let message = sandbox.run(&[real_data(&sandbox)]).with_status(1).stderr;
    assert!(message.contains("cannot start") && message.contains("no package"), "{message}");
}

#[test]
fn a_worker_that_never_succeeds_stops_the_run_early() {
    let refuse = r#"echo >>calls; echo '{"id": '$id', "error": "a typo"}'"#;
    for (sizes, flags, calls) in [
        ("6", ["--threads", "1"], 20),
        ("[6, 7]", ["--threads", "4"], 40),
        ("[6, 7, 8, 9, 10, 11, 12, 13, 14, 15]", ["--shard", "2/50"], 100),
    ] {
        let sandbox = worker("", refuse);
        sandbox.write("study.toml", sandbox.read("study.toml").replace("6", sizes));
        let run = [&RUN[..3], &flags, &["--replicates", "300"]].concat();
        let message = sandbox.run(&run).with_status(1).stderr;
        assert!(message.contains("\"W\" failed all") && message.contains("a typo"), "{message}");
        assert_eq!((sandbox.read("calls").len(), records(&sandbox, "out").len()), (calls, 0));
        sandbox.write("worker.sh", sandbox.read("worker.sh").replace(refuse, "reply"));
        sandbox.succeed(&run);
    }
}

#[test]
fn a_worker_that_fails_in_only_some_cells_goes_on_and_is_asked_once_for_each_fit() {
    let each = r#"echo >>calls; case $line in
        *'"n":6'*) echo '{"id": '$id', "error": "too few"}' ;; *) reply ;; esac"#;
    let sandbox = worker("", each);
    sandbox.write("study.toml", sandbox.read("study.toml").replace("6", "[6, 7]"));
    sandbox.succeed(&[&RUN[..3], &["--replicates", "30"]].concat());
    let failed = |n| summary(&sandbox).one(&format!("n={n},measure=MAD")).number("failed");
    assert_eq!((failed(6), failed(7), sandbox.read("calls").len()), (30.0, 0.0, 60));
}

#[test]
fn stray_output_goes_to_standard_error_and_changes_no_fit() {
    let chatty = r#"echo '{"step": 1}'; printf '\377 50%%\r'; reply; reply; echo "after $k""#;
    let sandbox = worker("echo >>starts; echo '- Project loaded.'", chatty);
    let outcome = sandbox.succeed(&RUN);
    for words in ["- Project loaded.", r#"{"step": 1}"#, "50%", "after 1", "after 4"] {
        assert!(outcome.stderr.contains(words) && !outcome.stdout.contains(words), "{outcome:?}");
    }
    assert_eq!(summary(&sandbox).one("measure=MAD").number("failed"), 0.0);
    assert_eq!(sandbox.read("starts"), "\n");
}

#[test]
fn a_worker_s_df_or_limits_give_its_intervals() {
    // The truth is 1, which is 2.5 standard errors from the estimate. R: qt(0.975, 4) is 2.78.
    for (fields, coverage) in
        [("", 0.0), (r#", "df": 4"#, 1.0), (r#", "lower": [0.9, 0], "upper": [3, 0]"#, 1.0)]
    {
        let reply = format!(r#""coefficients": [3.5, 0], "standard_errors": [1, NaN]{fields}"#);
        let sandbox = worker("", &format!(r#"echo '{{"id": '$id', {reply}}}'"#));
        assert!(sandbox.succeed(&RUN).stderr.contains("NaN or Inf in `standard_errors`"));
        assert_eq!(summary(&sandbox).one("term=x1,measure=Coverage").number("estimate"), coverage);
    }
}
