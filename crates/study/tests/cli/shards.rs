//! `--shard` and `study merge`.

use std::fs;

use crate::common::Sandbox;
use crate::reproducibility::{
    EXTRA_SCENARIO, STUDY, assert_same_outputs, fits_of, records, sandbox,
};

fn run_shard(sandbox: &Sandbox, shard: &str, out: &str, more: &[&str]) {
    sandbox.succeed(&[&["study.toml", "--shard", shard, "--out", out], more].concat());
}

fn three_shards(config: &str) -> Sandbox {
    let sandbox = sandbox(config);
    for (shard, out) in [("1/3", "a"), ("2/3", "b"), ("3/3", "c")] {
        run_shard(&sandbox, shard, out, &[]);
    }
    sandbox
}

#[test]
fn three_shards_merged_equal_one_run_with_no_config_at_hand() {
    let config = format!("{STUDY}{EXTRA_SCENARIO}matrix = 'm.csv'\n");
    let sandbox = sandbox(&config.replace("replicates = 12", "replicates = 13"));
    sandbox.write("m.csv", "a,b\n1,0.3\n0.3,1\n");
    let single = sandbox.succeed(&["study.toml", "--out", "single"]);
    for (shard, out) in [("1/3", "a"), ("2/3", "b"), ("3/3", "c")] {
        run_shard(&sandbox, shard, out, &[]);
    }
    assert_eq!(["a", "b", "c"].map(|out| records(&sandbox, out).len()), [10, 8, 8]);
    for input in ["study.toml", "m.csv"] {
        fs::remove_file(sandbox.path(input)).unwrap();
    }
    let merged = sandbox.succeed(&["merge", "c", "a", "b", "--out", "merged"]);
    assert_eq!(merged.stdout, single.stdout);
    assert_same_outputs(&sandbox, "single", "merged");
}

#[test]
fn shards_find_their_own_folders_and_can_be_extended() {
    let sandbox = sandbox(STUDY);
    // With two replicates, the third shard has nothing to do.
    for replicates in ["2", "7"] {
        for shard in ["1/3", "2/3", "3/3"] {
            sandbox.succeed(&["study.toml", "--shard", shard, "--replicates", replicates]);
        }
        sandbox.succeed(&["merge", "results/study", "--out", "results/study"]);
    }
    assert_eq!(fits_of(&sandbox, "results/study", "MIC").len(), 7);
    sandbox.succeed(&["study.toml", "--replicates", "7", "--out", "single"]);
    assert_same_outputs(&sandbox, "single", "results/study");
    assert!(sandbox.succeed(&["study.toml", "--replicates", "7"]).stderr.contains("0 to compute"));
}

#[test]
fn merge_names_missing_repeated_foreign_and_unfinished_shards() {
    let sandbox = three_shards(STUDY);
    run_shard(&sandbox, "2/3", "again", &[]);
    run_shard(&sandbox, "3/3", "seeded", &["--seed", "9"]);
    run_shard(&sandbox, "3/3", "longer", &["--replicates", "15"]);
    run_shard(&sandbox, "3/4", "quarter", &[]);
    let lines = sandbox.read("c/replicates.jsonl");
    sandbox.write("c/replicates.jsonl", &lines[..lines.len() - 9]);
    let cases: [(&[&str], &str); 7] = [
        (&["a", "c"], "shard 2/3 is missing"),
        (&["a", "b", "again", "c"], "shard 2/3 is repeated: b and again"),
        (
            &["seeded", "a", "b"],
            "shard 3/3 in seeded is foreign to the study in a: scenario \"A\": seed",
        ),
        (&["a", "b", "longer"], "it has 15 replicates, not 12"),
        (&["a", "b", "quarter"], "it is one of 4 shards, not of 3"),
        (&["a", "b", "c"], "shard 3/3 in c is unfinished, with 1 of its replicates missing"),
        (&["a", "b", "nowhere"], "cannot read nowhere"),
    ];
    for (folders, message) in cases {
        let refusal = sandbox.refuse(&[&["merge", "--out", "merged"], folders].concat());
        assert!(refusal.contains(message), "{refusal}");
        assert!(!sandbox.path("merged").exists());
    }
}

#[test]
fn shards_with_the_paths_of_windows_merge() {
    let sandbox = sandbox("include = ['parts/one.toml']");
    sandbox.write("parts/one.toml", format!("{STUDY}{EXTRA_SCENARIO}matrix = 'in/m.csv'\n"));
    sandbox.write("parts/in/m.csv", "a,b\n1,0.3\n0.3,1\n");
    sandbox.succeed(&["study.toml", "--out", "single"]);
    run_shard(&sandbox, "1/1", "a", &[]);
    let sources = sandbox.read("a/sources.json").replace('/', r"\\");
    let on_drive = |sources: String, start: &str| {
        assert!(sources.contains(&format!("\"{start}")));
        sources.replace(&format!("\"{start}"), &format!(r#""C:\\work\\{start}"#))
    };
    sandbox.write("a/sources.json", ["study.toml", "parts"].into_iter().fold(sources, on_drive));
    sandbox.succeed(&["merge", "a", "--out", "merged"]);
    assert_same_outputs(&sandbox, "single", "merged");
}

#[test]
fn a_shards_folder_takes_nothing_else() {
    let sandbox = three_shards(STUDY);
    let refusal = sandbox.refuse(&["study.toml", "--shard", "2/3", "--out", "a"]);
    assert!(refusal.contains("holds shard 1/3, and this is shard 2/3"));
    assert!(sandbox.refuse(&["study.toml", "--out", "a"]).contains("a whole run"));
    let merge = ["merge", "a", "b", "c", "--out", "a", "--fresh"];
    assert!(sandbox.refuse(&merge).contains("holds a shard"));
    for shard in ["0/3", "4/3", "1/0", "2", "a/b"] {
        assert!(sandbox.refuse(&["study.toml", "--shard", shard]).contains("I from 1 to N"));
    }
}
