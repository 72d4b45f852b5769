//! Workers that misbehave. They are shell scripts, so these tests need neither R nor Python.
#![cfg(unix)]

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::common::Sandbox;
use crate::reproducibility::{fits_of, sandbox};

const CONFIG: &str = r#"
title = "Faults"
seed = 3
replicates = 4
tables = ["selection"]

[[scenario]]
name = "A"
family = "gaussian"
n = 6
beta = [1, 0]

[[method]]
name = "W"
kind = "command"
command = ["sh", "worker.sh", "$HOME; two words"]
timeout = 30
"#;

/// One thread and no report, so that the replicates come in order and quickly.
const RUN: [&str; 7] = ["study.toml", "--out", "out", "--threads", "1", "--shard", "1/1"];

/// A worker that logs its starts and its requests, and runs `fault` on the run's second request.
fn worker(config: &str, fault: &str) -> Sandbox {
    let sandbox = sandbox(config);
    let script = format!(
        r#"echo "$$" >>pids; echo "$1" >argument
        while read -r line; do
            id=${{line#*:}}; id=${{id%%,*}}; printf '%s\n' "$line" >>requests
            if [ $(wc -l <requests) -eq 2 ]; then {fault}; continue; fi
            echo '{{"id": '$id', "coefficients": [1.5, 0], "standard_errors": [0.5, null]}}'
        done"#
    );
    sandbox.write("worker.sh", script);
    sandbox
}

/// Requires the second fit alone to fail, and the worker to have started `starts` times.
#[track_caller]
fn only_failure(sandbox: &Sandbox, starts: usize) -> Value {
    let mut fits = fits_of(sandbox, "out", "W");
    let statuses: Vec<_> = fits.iter().map(|(_, fit)| fit["status"].as_str().unwrap()).collect();
    assert_eq!(statuses, ["ok", "failed", "ok", "ok"], "{fits:?}");
    assert_eq!(fits[3].1["estimate"]["slopes"], json!({"1": {"beta": 1.5, "se": 0.5}}));
    assert_eq!(sandbox.read("pids").lines().count(), starts);
    fits.swap_remove(1).1["failure"].take()
}

fn eventually(what: &str, holds: impl Fn() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(20);
    while !holds() {
        assert!(Instant::now() < deadline, "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Requires the processes listed in `file` to end. A zombie has ended.
fn assert_gone(sandbox: &Sandbox, file: &str) {
    for pid in sandbox.read(file).lines() {
        eventually("the worker has gone", || {
            let ps = Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap();
            matches!(ps.stdout.trim_ascii().first(), None | Some(b'Z'))
        });
    }
}

#[test]
fn a_crash_or_rubbish_costs_one_fit() {
    let reply = |rest: &str| format!("echo '{{\"id\": '$id', {rest}}}'");
    for (fault, cause, starts) in [
        ("exit 3".into(), "ended without a reply (exit status: 3)", 2),
        ("sleep 100 & exit 4".into(), "exit status: 4", 2),
        (
            reply("\"coefficients\": [1, None]"),
            "no JSON object on one line, from `coefficients`",
            2,
        ),
        ("echo '{\"id\": 1, \"coefficients\": [1, 0]}'".into(), "repeat the request's `id`", 2),
        (reply("\"coefficients\": [1, 2, 3]"), "has 3 values instead of 2", 1),
        (reply("\"coefficients\": [1, NaN]"), "`coefficients` has NaN", 1),
        (reply("\"coefficient\": [1, 0]"), "unknown field `coefficient`", 1),
    ] {
        let sandbox = worker(CONFIG, &format!("echo last words >&2; sleep 0.2; {fault}"));
        sandbox.succeed(&RUN);
        let failure = only_failure(&sandbox, starts);
        assert!(failure["cause"].as_str().unwrap().contains(cause), "{fault}: {failure}");
        assert!(failure["stderr"].as_str().unwrap().contains("last words"), "{fault}: {failure}");
        assert_gone(&sandbox, "pids");
    }
}

#[test]
fn a_hang_is_cut_off_with_all_that_it_started() {
    let config = CONFIG.replace("timeout = 30", "timeout = 2");
    let sandbox = worker(&config, "sleep 100 & echo $! >child; wait");
    sandbox.succeed(&RUN);
    assert!(only_failure(&sandbox, 2)["cause"].as_str().unwrap().contains("timeout of 2 s"));
    assert_gone(&sandbox, "child");
}

#[test]
fn endless_output_is_cut_off_too() {
    let sandbox = worker(&CONFIG.replace("timeout = 30", "timeout = 2"), "yes");
    assert!(sandbox.succeed(&RUN).stderr.lines().count() < 10_100);
    assert!(only_failure(&sandbox, 2)["cause"].as_str().unwrap().contains("timeout of 2 s"));
}

#[test]
fn suspended_time_does_not_count() {
    let late = r#"touch waiting; until [ -e resumed ]; do sleep 0.05; done; sleep 0.2
        echo '{"id": '$id', "coefficients": [1, 0]}'"#;
    for stops_the_run in [true, false] {
        let sandbox = worker(&CONFIG.replace("timeout = 30", "timeout = 4"), late);
        let mut run = sandbox.command(&RUN).stderr(Stdio::null()).spawn().unwrap();
        eventually("the worker waits", || sandbox.path("waiting").exists());
        let worker = Pid::from_raw(sandbox.read("pids").trim().parse().unwrap()).unwrap();
        let stopped = if stops_the_run { Pid::from_child(&run) } else { worker };
        kill_process(stopped, Signal::STOP).unwrap();
        std::thread::sleep(Duration::from_millis(4500));
        kill_process(stopped, Signal::CONT).unwrap();
        sandbox.write("resumed", "");
        assert!(run.wait().unwrap().success());
        assert_eq!(fits_of(&sandbox, "out", "W")[1].1["status"], "ok");
    }
}

#[test]
fn a_worker_that_stays_stopped_is_named_and_given_up() {
    let sandbox = worker(&CONFIG.replace("timeout = 30", "timeout = 4"), "kill -STOP $$");
    let said = sandbox.succeed(&RUN).stderr;
    let advice = format!("`kill -CONT {}`", sandbox.read("pids").lines().next().unwrap());
    assert_eq!(said.matches(&advice).count(), 1, "{said}");
    assert!(only_failure(&sandbox, 2)["cause"].as_str().unwrap().contains("stopped by a signal"));
    assert_gone(&sandbox, "pids");

    sandbox.succeed(&[&RUN[..], &["--retry-failed"]].concat());
    assert!(fits_of(&sandbox, "out", "W").iter().all(|(_, fit)| fit["status"] == "ok"));
}

#[test]
fn a_reported_error_is_counted_and_needs_no_restart() {
    let sandbox = worker(CONFIG, "echo '{\"id\": '$id', \"error\": \"singular\"}'");
    sandbox.succeed(&RUN[..5]);
    assert_eq!(only_failure(&sandbox, 1)["cause"], "the worker reported: singular");
    let summary = sandbox.read("out/summary.csv");
    let size = summary.lines().find(|row| row.starts_with("A,6,W,,Size,")).unwrap();
    assert!(size.ends_with(",1"), "{size}");
}

#[test]
fn a_request_is_as_documented_and_no_shell_reads_the_arguments() {
    let sandbox = worker(&format!("{CONFIG}folds = 3\noptions = {{ k = 'v' }}"), "exit");
    sandbox.succeed(&RUN);
    assert_eq!(sandbox.read("argument"), "$HOME; two words\n");
    let requests = sandbox.read("requests");
    let requests: Vec<Value> = requests.lines().map(|l| serde_json::from_str(l).unwrap()).collect();
    let first = &requests[0];
    let plain = ["family", "n", "p", "groups", "level", "options"].map(|key| &first[key]);
    assert_eq!(json!(plain), json!(["gaussian", 6, 2, null, 0.95, {"k": "v"}]));
    let mut folds: Vec<u64> = serde_json::from_value(first["folds"].clone()).unwrap();
    folds.sort_unstable();
    assert_eq!(folds, [1, 1, 2, 2, 3, 3]);
    serde_json::from_value::<([[f64; 2]; 6], [f64; 6])>(json!([first["x"], first["y"]])).unwrap();
    assert!(first["seed"].as_u64().unwrap() < 1 << 31 && first["seed"] != requests[1]["seed"]);
}

#[test]
fn no_worker_outlives_a_run_that_is_killed() {
    for signal in [Signal::KILL, Signal::TERM, Signal::INT] {
        let sandbox = worker(CONFIG, "trap '' INT TERM; sleep 100 & echo $! >c; mv c child; wait");
        let mut run = sandbox.command(&RUN).stderr(Stdio::null()).spawn().unwrap();
        eventually("the worker hangs", || sandbox.path("child").exists());
        kill_process(Pid::from_child(&run), signal).unwrap();
        run.wait().unwrap();
        assert_gone(&sandbox, "pids");
        assert_gone(&sandbox, "child");
    }
}

#[test]
fn a_fit_whose_worker_is_stopped_with_the_run_is_redone() {
    // A scheduler may signal the worker first, and the run a moment later.
    let sandbox = worker(CONFIG, "(sleep 0.1; kill $PPID) >/dev/null 2>&1 & kill $$");
    assert_eq!(sandbox.run(&RUN).status, None);
    sandbox.succeed(&RUN);
    let fits = fits_of(&sandbox, "out", "W");
    assert!(fits.len() == 4 && fits.iter().all(|(_, fit)| fit["status"] == "ok"), "{fits:?}");
}

#[test]
fn an_edited_script_or_a_missing_program_is_refused() {
    let sandbox = worker(CONFIG, "exit");
    sandbox.succeed(&RUN);
    sandbox.write("worker.sh", sandbox.read("worker.sh").replace("1.5", "2.5"));
    assert!(sandbox.refuse(&RUN).contains("method \"W\": the digest of worker.sh was"));
    sandbox.write("study.toml", CONFIG.replace("\"sh\"", "\"./absent\""));
    assert!(sandbox.refuse(&["study.toml", "--out", "new"]).contains("`./absent`"));
    sandbox.write("study.toml", CONFIG.replace("worker.sh", "wroker.sh"));
    let refusal = sandbox.refuse(&["study.toml", "--out", "new"]);
    assert!(refusal.contains("study.toml:16: there is no file wroker.sh"), "{refusal}");
    assert!(!sandbox.path("new").exists());
}
