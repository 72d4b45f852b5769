//! The shipped examples, with real R and Python behind `kind = "command"`.

mod faults;
mod gaps;
mod mending;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::common::Sandbox;
use crate::reproducibility::{assert_same_outputs, fits_of, records, sandbox};

fn example(name: &str) -> PathBuf {
    testkit::root().join("configs/examples").join(name)
}

fn has(program: &str, arguments: [&str; 2], what: &str) -> bool {
    let found =
        Command::new(program).args(arguments).output().is_ok_and(|run| run.status.success());
    if !found {
        testkit::skip(&format!("{what} is not installed"));
    }
    found
}

fn has_r() -> bool {
    has("Rscript", ["-e", "library(glmnet); library(jsonlite)"], "R with glmnet and jsonlite")
}

fn has_python() -> bool {
    has("python3", ["-c", "import abess"], "Python with abess")
}

fn run_small(name: &str) {
    let sandbox = Sandbox::new();
    sandbox.succeed(&[example(name).to_str().unwrap(), "--replicates", "2", "--out", "out"]);
    let records = records(&sandbox, "out");
    assert!(!records.is_empty());
    for fit in records.iter().flat_map(|record| record["fits"].as_array().unwrap()) {
        assert_eq!(fit["status"], "ok", "{name}: {fit}");
    }
}

#[test]
fn every_example_runs_small() {
    let names = fs::read_dir(example("")).unwrap().map(|entry| entry.unwrap().file_name());
    for name in names.filter_map(|name| name.into_string().ok()) {
        let runs = match name.as_str() {
            "own-method-r.toml" => has_r(),
            "own-method-python.toml" => has_python(),
            _ => name.ends_with(".toml"),
        };
        if runs {
            run_small(&name);
        }
    }
}

/// The share of replicates in which a built-in method and a worker select the same columns.
fn agreement(family: &str, replicates: usize, kind: &str, worker: &str) -> f64 {
    let sandbox = sandbox(&format!(
        "title = 'Agreement'\nseed = 1607\nreplicates = {replicates}\n\
         [[scenario]]\nname = 'S'\nfamily = '{family}'\nn = 150\nrho = 0.5\np = 8\n\
         beta = [0.9, -0.8, 0, 0, 0.7]\n\
         [[method]]\nname = 'ours'\nkind = '{kind}'\n\
         [[method]]\nname = 'theirs'\nkind = 'command'\n{worker}"
    ));
    // As a shard, since the records are all that is needed.
    sandbox.succeed(&["study.toml", "--out", "out", "--shard", "1/1"]);
    let support = |(_, fit): (u64, Value)| -> Vec<String> {
        assert_eq!(fit["status"], "ok", "{fit}");
        fit["estimate"]["slopes"].as_object().unwrap().keys().cloned().collect()
    };
    let supports = |method| fits_of(&sandbox, "out", method).into_iter().map(support);
    let same = supports("ours").zip(supports("theirs")).filter(|(ours, theirs)| ours == theirs);
    same.count() as f64 / replicates as f64
}

#[test]
fn glmnet_and_our_lasso_select_the_same_columns() {
    if has_r() {
        let worker = format!("command = ['Rscript', {:?}]", example("workers/glmnet_lasso.R"));
        for family in ["gaussian", "binomial", "poisson"] {
            let share = agreement(family, 40, "lasso", &worker);
            assert!(share >= 0.95, "{family}: {share}");
        }
    }
}

#[test]
fn abess_mostly_finds_the_exact_best_subset() {
    if has_python() {
        let script = example("workers/abess_subset.py");
        let worker = format!("command = ['python3', {script:?}]\noptions = {{ ic_type = 'bic' }}");
        let share = agreement("gaussian", 40, "best-subset", &worker);
        assert!(share >= 0.9, "{share}");
    }
}

#[test]
fn abess_tries_the_full_model_with_groups_or_without() {
    if has_python() {
        let script = example("workers/abess_subset.py");
        let scenario = "family = 'gaussian', n = 60, beta = [2, 2, 2]";
        let sandbox = sandbox(&format!(
            "replicates = 3\n\
             scenario = [{{ name = 'A', {scenario} }}, {{ name = 'B', {scenario}, groups = [[1, 3]] }}]\n\
             method = [{{ name = 'W', kind = 'command', command = ['python3', {script:?}] }}]"
        ));
        sandbox.succeed(&["study.toml", "--out", "out", "--shard", "1/1"]);
        let fits = fits_of(&sandbox, "out", "W");
        assert!(
            fits.len() == 6 && fits.iter().all(|(_, fit)| fit["scores"]["size"] == 3),
            "{fits:?}"
        );
    }
}

#[test]
fn the_r_worker_passes_on_the_warnings_of_its_fit_and_no_others() {
    if has_r() {
        let sandbox = sandbox(
            "replicates = 6\nscenario = [{ name = 'A', family = 'gaussian', n = 60, beta = [1, 0] }]\n\
             method = [{ name = 'W', kind = 'command', command = ['Rscript', 'worker.R'] }]",
        );
        let script = fs::read_to_string(example("workers/glmnet_lasso.R")).unwrap();
        let with_warnings = "warning('raised'); list(warnings = 'returned', df = NULL, intercept";
        sandbox.write("worker.R", script.replace("list(intercept", with_warnings));
        for threads in ["1", "2"] {
            sandbox.succeed(&["study.toml", "--out", threads, "--threads", threads]);
        }
        assert_same_outputs(&sandbox, "1", "2");
        for (_, fit) in fits_of(&sandbox, "1", "W") {
            assert_eq!(fit["estimate"]["warnings"], serde_json::json!(["raised", "returned"]));
        }
    }
}
