//! A number depends on the seed, the scenario and the method, and on nothing else.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::common::Sandbox;

/// A cheap study in which both the folds and a method's own randomness matter.
pub const STUDY: &str = r#"
title = "Small"
seed = 5
replicates = 12
test_size = 20
tables = ["selection"]

[[scenario]]
name = "A"
family = "gaussian"
n = 30
beta = [1, 0.4, 0, 0]
rho = 0.5

[[method]]
name = "MIC"
kind = "mic"
a = 10
solver = "anneal"
iterations = 3

[[method]]
name = "LASSO"
kind = "lasso"
folds = 3
path_length = 10
"#;

pub const EXTRA_METHOD: &str = "\n[[method]]\nname = 'Full'\nkind = 'full'\n";
pub const EXTRA_SCENARIO: &str =
    "\n[[scenario]]\nname = 'C'\nfamily = 'poisson'\nn = 25\nbeta = [0.5, 0]\n";

/// A sandbox whose `study.toml` is `config`.
pub fn sandbox(config: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("study.toml", config);
    sandbox
}

/// Every file under `folder`, by its relative name.
pub fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            let inside = files(&entry.path()).into_iter();
            found.extend(inside.map(|(file, bytes)| (format!("{name}/{file}"), bytes)));
        } else {
            found.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    found
}

pub fn records(sandbox: &Sandbox, out: &str) -> Vec<Value> {
    let text = sandbox.read(&format!("{out}/replicates.jsonl"));
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The stored fits of `method`, with their replicates, in order.
pub fn fits_of(sandbox: &Sandbox, out: &str, method: &str) -> Vec<(u64, Value)> {
    let mut fits = Vec::new();
    for record in records(sandbox, out) {
        let named = record["fits"].as_array().unwrap().iter().filter(|fit| fit["method"] == method);
        fits.extend(named.map(|fit| (record["replicate"].as_u64().unwrap(), fit.clone())));
    }
    fits.sort_by_key(|(replicate, _)| *replicate);
    fits
}

/// Requires the same bytes in every file that holds no fit times.
#[track_caller]
pub fn assert_same_outputs(sandbox: &Sandbox, first: &str, second: &str) {
    let [first, second] = [first, second].map(|out| {
        let mut files = files(&sandbox.path(out));
        let timed = ["replicates.jsonl", "times.", "shard-"];
        files.retain(|name, _| !timed.iter().any(|start| name.starts_with(start)));
        files
    });
    assert!(first.contains_key("summary.csv"));
    assert_eq!(Vec::from_iter(first.keys()), Vec::from_iter(second.keys()));
    for (name, bytes) in &first {
        assert!(second[name] == *bytes, "{name} differs");
    }
}

#[test]
fn threads_change_no_byte() {
    let sandbox = sandbox(STUDY);
    for threads in ["1", "2", "7"] {
        sandbox.succeed(&["study.toml", "--out", threads, "--threads", threads]);
    }
    assert_same_outputs(&sandbox, "1", "2");
    assert_same_outputs(&sandbox, "1", "7");
}

#[test]
fn additions_and_new_names_change_no_other_row() {
    let sandbox = sandbox(STUDY);
    let in_front = format!("{EXTRA_SCENARIO}{EXTRA_METHOD}\n[[scenario]]");
    let grown = STUDY.replace("[[scenario]]", &in_front).replace("\"MIC\"", "\"Renamed\"");
    sandbox.write("grown.toml", grown.replace("\"A\"", "\"Z\"\nintercept = 0"));
    sandbox.succeed(&["study.toml", "--out", "small"]);
    sandbox.succeed(&["grown.toml", "--out", "grown"]);
    let grown = sandbox.read("grown/summary.csv").replace("Renamed", "MIC").replace("\nZ,", "\nA,");
    let small = sandbox.read("small/summary.csv");
    assert!(small.lines().count() > 10 && grown.lines().count() > small.lines().count());
    for row in small.lines() {
        assert!(grown.lines().any(|other| other == row), "{row}");
    }
}

#[test]
fn a_fit_that_two_configs_share_is_computed_once() {
    let sandbox = sandbox(STUDY);
    let (mic_alone, _) = STUDY.rsplit_once("[[method]]").unwrap();
    sandbox.write("longer.toml", mic_alone.replace("replicates = 12", "replicates = 20"));
    sandbox.write("both.toml", "title = 'Both'\ninclude = ['study.toml', 'longer.toml']");
    sandbox.succeed(&["both.toml", "--out", "out"]);
    assert_eq!(fits_of(&sandbox, "out", "MIC").len(), 20);
    assert_eq!(fits_of(&sandbox, "out", "LASSO").len(), 12);
}

#[test]
fn replay_gives_the_stored_fits_and_the_data_behind_them() {
    let sandbox = sandbox(&format!("{STUDY}{EXTRA_METHOD}"));
    sandbox.succeed(&["study.toml", "--out", "out"]);
    let replay = ["replay", "study.toml", "--scenario", "A", "--n", "30", "--replicate", "7"];
    let printed = sandbox.succeed(&[&replay[..], &["--export", "seven.csv"]].concat()).stdout;
    let stored = |method| fits_of(&sandbox, "out", method).swap_remove(6).1;
    let errors = printed.lines().filter_map(|line| line.split_once("ME ")?.1.split_once(','));
    let errors: Vec<f64> = errors.map(|(error, _)| error.parse().unwrap()).collect();
    assert_eq!(errors.len(), 3, "{printed}");
    for (shown, method) in errors.iter().zip(["MIC", "LASSO", "Full"]) {
        let error = stored(method)["scores"]["model_error"].as_f64().unwrap();
        assert!((shown / error - 1.0).abs() < 1e-5, "{method}");
    }

    // The stored least-squares fit solves the normal equations of the exported data.
    let csv = sandbox.read("seven.csv");
    assert!(csv.starts_with("y,x1,x2,x3,x4\n") && csv.lines().count() == 31);
    let full = &stored("Full")["estimate"];
    let beta = |term: &Value| term["beta"].as_f64().unwrap();
    let mut scores = [0.0; 4];
    for line in csv.lines().skip(1) {
        let row: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let slopes: f64 = (1..=4).map(|j| row[j] * beta(&full["slopes"][j.to_string()])).sum();
        let residual = row[0] - beta(&full["intercept"]) - slopes;
        (1..=4).for_each(|j| scores[j - 1] += row[j] * residual);
    }
    assert!(scores.iter().all(|score| score.abs() < 1e-9), "{scores:?}");
}

#[test]
fn replay_lists_the_choices_when_a_cell_is_not_named() {
    let sandbox = sandbox(&STUDY.replace("rho = 0.5", "rho = [0.2, 0.5]"));
    let replay = |more: &[&str]| sandbox.run(&[&["replay", "study.toml"], more].concat());
    let refusal = |more: &[&str]| replay(more).with_status(2).stderr;
    assert!(refusal(&["--scenario", "a", "--replicate", "1"]).contains("did you mean \"A\""));
    assert!(refusal(&["--scenario", "A", "--replicate", "1"]).contains("--n 30 --at 'rho=0.2'"));
    assert!(refusal(&["--scenario", "A", "--n", "9", "--replicate", "1"]).contains("no such cell"));
    assert!(refusal(&["--scenario", "A", "--at=rho=.2", "--replicate", "13"]).contains("1 to 12"));
    let chosen = replay(&["--scenario", "A", "--at=rho=.50", "--replicate", "12"]).with_status(0);
    assert!(chosen.stdout.contains("rho = 0.5, replicate 12"));
}
