//! `study verify` passes on what the program wrote, and on nothing else.

use std::fs;

use crate::common::Sandbox;

const SIMULATION: &str = r#"
replicates = 5
tables = ["discovery", "times"]
scenario = [{ name = "S", family = "gaussian", n = 30, beta = [1, 0] }]
method = [{ name = "Full", kind = "full" }]
"#;

const REAL: &str = r#"
include = ["s.toml"]
data = [{ name = "lab", file = "lab.csv", external = "Ask the lab.", family = "gaussian", response = "y" }]
method = [{ name = "Full", kind = "full" }]
"#;

fn stored() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", SIMULATION);
    sandbox.succeed(&["s.toml"]);
    sandbox
}

fn edit(sandbox: &Sandbox, name: &str, old: &str, new: &str) {
    let text = sandbox.read(name);
    assert!(text.contains(old), "{name} lacks {old}");
    sandbox.write(name, text.replacen(old, new, 1));
}

#[track_caller]
fn complaint(sandbox: &Sandbox, config: &str) -> String {
    sandbox.run(&["verify", config]).with_status(1).stderr
}

#[test]
fn passes_without_the_records_and_whatever_the_times() {
    let sandbox = stored();
    fs::remove_file(sandbox.path("results/s/replicates.jsonl")).unwrap();
    sandbox.write("results/s/times.md", "slow");
    assert!(sandbox.succeed(&["verify", "s.toml"]).stdout.contains("is verified"));
    assert_eq!(sandbox.read("results/s/times.md"), "slow");
    assert!(!sandbox.path("results/s/replicates.jsonl").exists());
    assert!(sandbox.refuse(&["verify", "s.toml", "--out", "nowhere"]).contains("no summary.csv"));
}

#[test]
fn names_the_cell_that_changed() {
    let sandbox = stored();
    edit(&sandbox, "results/s/summary.csv", "FDR,0.5,", "FDR,0.51,");
    edit(&sandbox, "results/s/summary.csv", "TPR", "TNR");
    let message = complaint(&sandbox, "s.toml");
    assert!(
        message
            .contains(r#"S, n = 30, Full, FDR: estimate is stored as "0.51", computed as "0.5""#)
    );
    assert!(
        message.contains("TPR: is computed, but not stored")
            && message.contains("TNR: is stored, but")
    );
}

#[test]
fn compares_every_kind_of_output() {
    let sandbox = stored();
    let names =
        ["discovery.md", "discovery.tex", "report.html", "figures/fdr.svg", "figures/fdr.png"];
    for name in names {
        let path = sandbox.path("results/s").join(name);
        fs::write(&path, [fs::read(&path).unwrap(), b" ".to_vec()].concat()).unwrap();
    }
    fs::remove_file(sandbox.path("results/s/figures/tpr.svg")).unwrap();
    edit(&sandbox, "results/s/manifest.json", "\"seed\": 1", "\"seed\": 2");
    let message = complaint(&sandbox, "s.toml");
    for name in names.into_iter().chain(["figures/tpr.svg", "manifest.json"]) {
        assert!(message.contains(&format!("{name}: ")), "{name}: {message}");
    }
}

#[test]
fn does_not_vouch_for_what_it_lacks_the_data_to_compute() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", SIMULATION);
    sandbox.write("r.toml", REAL);
    sandbox.write("data/lab.csv", "x,y\n1,2.5\n2,3\n4,9\n5,8\n7,11\n");
    sandbox.succeed(&["r.toml"]);
    sandbox.succeed(&["verify", "r.toml"]);

    fs::remove_file(sandbox.path("data/lab.csv")).unwrap();
    let message = sandbox.refuse(&["verify", "r.toml"]);
    for words in ["only in part", "coefficients.md", "lab.csv is missing", "Ask the lab."] {
        assert!(message.contains(words), "{message}");
    }
    edit(&sandbox, "results/r/summary.csv", "FDR,0.5,", "FDR,0.4,");
    assert!(complaint(&sandbox, "r.toml").contains("FDR: estimate"));
}

#[test]
fn its_advice_works_after_a_table_is_dropped() {
    let sandbox = stored();
    edit(&sandbox, "s.toml", ", \"times\"", "");
    sandbox.succeed(&["s.toml"]);
    let message = complaint(&sandbox, "s.toml");
    assert!(
        message.contains("times.csv: is stored, but no longer written: delete it"),
        "{message}"
    );
    fs::remove_file(sandbox.path("results/s/times.csv")).unwrap();
    let message = complaint(&sandbox, "s.toml");
    assert!(!message.contains("times.csv") && message.contains("--fresh"), "{message}");
    sandbox.succeed(&["s.toml"]);
    assert!(!sandbox.read("results/s/manifest.json").contains("times.csv"));
    sandbox.succeed(&["s.toml", "--fresh"]);
    sandbox.succeed(&["verify", "s.toml"]);
}

#[test]
fn a_folder_that_is_cut_down_is_verified_in_what_it_keeps() {
    let sandbox = stored();
    fs::remove_dir_all(sandbox.path("results/s/figures")).unwrap();
    fs::remove_file(sandbox.path("results/s/report.html")).unwrap();
    assert!(sandbox.succeed(&["verify", "s.toml"]).stderr.contains("is without report.html"));
    sandbox.write("results/s/discovery.md", "edited");
    assert!(complaint(&sandbox, "s.toml").contains("discovery.md: "));
}
