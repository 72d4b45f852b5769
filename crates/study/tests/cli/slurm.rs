//! The scripts for Slurm, with a stand-in for `sbatch` that runs each job at once.
//! `scripts/slurm-check.sh` tries them on a real Slurm.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::common::{Outcome, Sandbox};
use crate::reproducibility::{STUDY, assert_same_outputs, fits_of, sandbox};

/// Logs its options, and gives each job a whole node of three processors.
const SBATCH: &str = r#"#!/bin/sh
options= tasks=0
while [ "${1#-}" != "$1" ]; do
    case $1 in --array=1-2*) tasks="1 2" ;; esac
    options="$options $1"
    shift
done
echo "$options" >>submitted
for task in $tasks; do SLURM_CPUS_ON_NODE=3 SLURM_ARRAY_TASK_ID=$task bash "$@" >>log 2>&1; done
echo 7"#;

fn cluster() -> Option<Sandbox> {
    if Command::new("bash").arg("--version").output().is_err() {
        testkit::skip("the scripts for Slurm need bash");
        return None;
    }
    let sandbox = sandbox(STUDY);
    for (name, script) in
        [("bin/sbatch", SBATCH), ("bin/scontrol", "#!/bin/sh\necho MaxArraySize = 5")]
    {
        sandbox.write(name, script);
        fs::set_permissions(sandbox.path(name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    Some(sandbox)
}

fn submit(sandbox: &Sandbox, arguments: &str) -> Outcome {
    let path = format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap());
    let mut script = Command::new("bash");
    script.arg(testkit::root().join("scripts/slurm-submit.sh")).args(arguments.split(' '));
    script.current_dir(sandbox.path("")).env("PATH", path).env_remove("SLURM_CPUS_PER_TASK");
    Outcome::of(script.env("STUDY", env!("CARGO_BIN_EXE_study")))
}

#[test]
fn the_shards_alone_are_throttled_and_every_job_gets_its_processors() {
    let Some(sandbox) = cluster() else { return };
    submit(&sandbox, "--exclusive --array=0-1%1 study.toml 2 out").with_status(0);
    let submitted = sandbox.read("submitted");
    let (shards, merge) = submitted.split_once('\n').unwrap();
    assert!(
        shards.ends_with("--exclusive --array=1-2%1") && !merge.contains("--array"),
        "{submitted}"
    );
    submit(&sandbox, "study.toml 2 out --threads 2").with_status(0);
    let log = sandbox.read("log");
    assert_eq!(
        ["--threads 3", "--threads 2"].map(|words| log.matches(words).count()),
        [3, 3],
        "{log}"
    );

    assert!(
        submit(&sandbox, "study.toml 5 big").with_status(2).stderr.contains("MaxArraySize is 5")
    );
    assert!(!sandbox.path("big").exists());
}

#[test]
fn a_command_discards_only_the_first_time_that_it_is_submitted() {
    let Some(sandbox) = cluster() else { return };
    // A fit that is computed again has another time.
    let fits = || ["MIC", "LASSO"].map(|method| fits_of(&sandbox, "out", method));
    submit(&sandbox, "study.toml 2 out --seed 9").with_status(0);
    for (flags, is_kept) in [("--fresh", [false, false]), ("--redo MIC", [false, true])] {
        let before = fits();
        submit(&sandbox, &format!("study.toml 2 out {flags}")).with_status(0);
        let after = fits();
        assert_eq!([0, 1].map(|method| before[method] == after[method]), is_kept);
        let shard = sandbox.read("out/shard-1-of-2/replicates.jsonl");
        let again = submit(&sandbox, &format!("--time=9 study.toml 2 out {flags}")).with_status(0);
        assert!(again.stderr.contains("submitted before"), "{again:?}");
        assert_eq!(sandbox.read("out/shard-1-of-2/replicates.jsonl"), shard);
    }
    fs::remove_dir_all(sandbox.path("out/logs")).unwrap();
    sandbox.succeed(&["study.toml", "--out", "single"]);
    assert_same_outputs(&sandbox, "single", "out");
}
