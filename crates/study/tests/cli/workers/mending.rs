//! `--retry-failed` and `--redo`, which discard some of a folder's fits and keep the rest.
#![cfg(unix)]

use std::fs;

use crate::common::{Outcome, Sandbox};
use crate::report::released;
use crate::reproducibility::{EXTRA_METHOD, assert_same_outputs, files, fits_of};

const RUN: [&str; 3] = ["study.toml", "--out", "out"];

/// Runs into `out` with these flags, and returns its messages and the number of requests.
fn run(sandbox: &Sandbox, flags: &[&str]) -> (String, usize) {
    sandbox.write("calls", "");
    let said = sandbox.succeed(&[&RUN, flags].concat()).stderr;
    (said, sandbox.read("calls").lines().count())
}

fn edit(sandbox: &Sandbox, file: &str, old: &str, new: &str) {
    assert!(sandbox.read(file).contains(old));
    sandbox.write(file, sandbox.read(file).replace(old, new));
}

fn failures(sandbox: &Sandbox, out: &str) -> usize {
    sandbox.read(&format!("{out}/replicates.jsonl")).matches(r#""status":"failed""#).count()
}

/// A worker and a built-in method, with no folder yet.
fn study() -> Sandbox {
    let sandbox = released("format-1-timeout");
    fs::remove_dir_all(sandbox.path("out")).unwrap();
    let config = sandbox.read("study.toml").replace("timeout = 1.5", "timeout = 60");
    sandbox
        .write("study.toml", config.rsplit_once("[[method]]").unwrap().0.to_owned() + EXTRA_METHOD);
    edit(&sandbox, "worker.sh", "sleep 100", "exit 3");
    sandbox
}

fn assert_as_unbroken(sandbox: &Sandbox) {
    sandbox.succeed(&["study.toml", "--out", "whole", "--fresh"]);
    assert_same_outputs(sandbox, "out", "whole");
}

#[test]
fn a_folder_resumes_under_any_timeout_and_can_be_retried() {
    for timeout in ["timeout = 60", "timeout = 70", ""] {
        let sandbox = study();
        sandbox.write("busy", "");
        run(&sandbox, &[]);
        fs::remove_file(sandbox.path("busy")).unwrap();
        let (stored, lost) = (sandbox.read("out/replicates.jsonl"), failures(&sandbox, "out"));
        edit(&sandbox, "study.toml", "timeout = 60", timeout);
        let (said, calls) = run(&sandbox, &[]);
        assert!(calls == 0 && said.contains(&format!("cost {lost} fits")), "{said}");
        assert_eq!(sandbox.read("out/replicates.jsonl"), stored);

        assert_eq!(run(&sandbox, &["--retry-failed"]).1, lost);
        assert_eq!((failures(&sandbox, "out"), fits_of(&sandbox, "out", "W").len()), (0, 8));
        assert_as_unbroken(&sandbox);
    }
}

/// The worker's coefficient shows its seed.
#[test]
fn a_worker_gets_the_seeds_that_the_release_gave_it() {
    let sandbox = released("format-1-timeout");
    sandbox.succeed(&["report", "out", "--out", "copy"]);
    edit(&sandbox, "study.toml", "timeout = 1.5", "timeout = 60");
    sandbox.succeed(&["study.toml", "--out", "new"]);
    let fits = fits_of(&sandbox, "out", "W").into_iter().zip(fits_of(&sandbox, "new", "W"));
    let fitted = Vec::from_iter(fits.filter(|((_, old), _)| old["status"] == "ok"));
    assert!(!fitted.is_empty());
    for ((_, old), (_, new)) in fitted {
        assert_eq!(old["estimate"], new["estimate"]);
    }
}

#[test]
fn a_retry_leaves_the_failures_that_are_the_method_s() {
    let sandbox = study();
    edit(
        &sandbox,
        "worker.sh",
        "exit 3",
        r#"{ echo "{\"id\": $id, \"error\": \"no\"}"; continue; }"#,
    );
    sandbox.write("busy", "");
    run(&sandbox, &[]);
    let (before, refused) = (
        failures(&sandbox, "out"),
        sandbox.read("out/replicates.jsonl").matches("reported").count(),
    );
    assert!(0 < refused && refused < before);
    fs::remove_file(sandbox.path("busy")).unwrap();
    let (said, calls) = run(&sandbox, &["--retry-failed"]);
    assert_eq!((calls, failures(&sandbox, "out")), (before - refused, refused));
    assert!(!said.contains("--retry-failed"), "{said}");
}

#[test]
fn redo_discards_a_method_and_those_that_start_from_it() {
    let sandbox = released("format-1-timeout");
    fs::remove_dir_all(sandbox.path("out")).unwrap();
    sandbox.write("study.toml", sandbox.read("study.toml") + EXTRA_METHOD);
    edit(&sandbox, "study.toml", "timeout = 1.5", "timeout = 60");
    run(&sandbox, &[]);
    let (kept, folder) = (fits_of(&sandbox, "out", "Full"), files(&sandbox.path("out")));
    edit(&sandbox, "worker.sh", "[1.$seed", "[2.$seed");
    let refused = |flags: &[&str], words: &str| {
        let message = sandbox.refuse(&[&RUN, flags].concat());
        assert!(message.contains(words) && files(&sandbox.path("out")) == folder, "{message}");
    };
    refused(&[], "--redo 'From W' --redo W");
    refused(&["--redo", "Full"], "the digest of worker.sh");
    refused(&["--redo", "w"], "did you mean \"W\"?");

    assert_eq!(run(&sandbox, &["--redo", "W"]).1, 16);
    assert_eq!(fits_of(&sandbox, "out", "Full"), kept);
    assert_eq!(["W", "From W"].map(|name| fits_of(&sandbox, "out", name).len()), [8, 8]);
    assert_as_unbroken(&sandbox);
}

#[test]
fn redo_takes_a_point_of_a_grid_or_all_that_it_ever_had() {
    let sandbox = study();
    edit(&sandbox, "study.toml", "timeout = 60", "options = { k = [1, 2] }");
    run(&sandbox, &[]);
    assert_eq!(run(&sandbox, &["--redo", "W, options.k = 2"]).1, 8);
    edit(&sandbox, "study.toml", "[1, 2] }", "[1] }");
    run(&sandbox, &[]);
    assert_eq!(run(&sandbox, &["--redo", "W"]).1, 8);
    assert!(fits_of(&sandbox, "out", "W, options.k = 2").is_empty());
}

#[test]
fn a_second_merge_takes_what_the_shards_have_mended() {
    let sandbox = study();
    edit(&sandbox, "worker.sh", "[1.$seed", "[$(cat version).$seed");
    let shards = |flags: &[&str]| {
        for (shard, out) in [("1/2", "a"), ("2/2", "b")] {
            sandbox.succeed(&[&["study.toml", "--shard", shard, "--out", out], flags].concat());
        }
    };
    let merge = ["merge", "a", "b", "--out", "out", "--threads", "1"];
    sandbox.write("version", "1");
    sandbox.write("busy", "");
    shards(&[]);
    assert!(sandbox.succeed(&merge).stderr.contains("--retry-failed"));
    fs::remove_file(sandbox.path("busy")).unwrap();
    shards(&["--retry-failed"]);
    sandbox.succeed(&merge);
    assert_as_unbroken(&sandbox);

    sandbox.write("version", "2");
    shards(&["--redo", "W"]);
    assert!(sandbox.refuse(&merge).contains("--redo 'W'"));
    sandbox.succeed(&[&merge[..], &["--redo", "W"]].concat());
    assert_eq!(fits_of(&sandbox, "out", "Full").len(), 8);
    assert_as_unbroken(&sandbox);
}

#[test]
fn a_job_that_slurm_has_requeued_discards_nothing() {
    let sandbox = study();
    run(&sandbox, &[]);
    let stored = sandbox.read("out/replicates.jsonl");
    for (restarts, is_kept) in [("1", true), ("0", false)] {
        let mut job = sandbox.command(&RUN);
        job.args(["--fresh", "--no-fits"]).env("SLURM_RESTART_COUNT", restarts);
        Outcome::of(&mut job).with_status(0);
        assert_eq!(sandbox.read("out/replicates.jsonl"), if is_kept { &stored } else { "" });
    }
}
