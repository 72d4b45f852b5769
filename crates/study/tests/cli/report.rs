//! `study report`, and folders that earlier releases wrote.

use std::fs;

use crate::common::Sandbox;
use crate::designs::sheet::Sheet;
use crate::reproducibility::{STUDY, files, records, sandbox};

/// The files of a fixture that are a folder's, and not its configs.
const STORED: [&str; 4] = ["manifest.json", "records.jsonl", "summary.csv", "differences.md"];

/// A fixture's configs, with its folder as `out`. The fixtures were written by the releases that
/// they stand for, and must never be written again.
pub fn released(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for (file, bytes) in files(&testkit::root().join("crates/study/tests/fixtures").join(name)) {
        let folder = if STORED.contains(&file.as_str()) { "out/" } else { "" };
        // Under its own name, git would ignore the file of records.
        sandbox.write(&format!("{folder}{}", file.replace("records", "replicates")), bytes);
    }
    sandbox
}

/// A released summary.csv, but for the one correction: a share of 0 or 1 had the error 0.
pub fn corrected(summary: &str) -> String {
    const SHARES: [&str; 9] =
        ["C", "TPR", "FDR", "F1", "FPR", "AUC", "Concordance", "Selected", "Reject"];
    let correct = |line: &str| {
        let mut cells = Vec::from_iter(line.split(',').map(str::to_owned));
        let is_share = |cell: &String| SHARES.contains(&&**cell) || cell.ends_with("Coverage");
        if let Some(place) = cells.iter().position(is_share)
            && let [estimate, error, replicates, failed, ..] = &mut cells[place + 1..]
            && ["0", "1"].contains(&&**estimate)
            && error == "0"
        {
            let count = replicates.parse::<f64>().unwrap() - failed.parse::<f64>().unwrap();
            *error = (1.0 / (count + 1.0)).to_string();
        }
        cells.join(",") + "\n"
    };
    summary.lines().map(correct).collect()
}

#[test]
fn a_report_needs_nothing_but_the_folder() {
    let sandbox = released("format-1-grid");
    let worker = "[[method]]\nname = 'W'\nkind = 'command'\n\
                  command = ['sh', '-c', 'read -r line; echo >>calls']";
    sandbox.write("grid.toml", sandbox.read("grid.toml") + worker);
    let printed = sandbox.succeed(&["study.toml", "--out", "new", "--replicates", "2"]).stdout;
    let whole = files(&sandbox.path("new"));
    for part in ["comparison.csv", "coefficients.tex", "figures/dents.png", "grid-warnings.md"] {
        assert!(whole.contains_key(part), "{part}");
    }
    for input in ["study.toml", "grid.toml", "real.toml", "real.csv", "published.csv", "calls"] {
        fs::remove_file(sandbox.path(input)).unwrap();
    }
    for name in whole.keys().filter(|name| !name.contains(".json")) {
        fs::remove_file(sandbox.path("new").join(name)).unwrap();
    }

    let bare = files(&sandbox.path("new"));
    assert_eq!(sandbox.succeed(&["report", "new", "--out", "copy"]).stdout, printed);
    assert!(files(&sandbox.path("new")) == bare);
    let mut copy = files(&sandbox.path("copy"));
    copy.insert("replicates.jsonl".into(), whole["replicates.jsonl"].clone());
    assert!(copy == whole);

    sandbox.succeed(&["report", "new"]);
    assert!(files(&sandbox.path("new")) == whole);
    assert!(!sandbox.path("calls").exists());
}

#[test]
fn what_cannot_be_reported_is_refused_and_nothing_is_written() {
    let sandbox = sandbox(STUDY);
    sandbox.succeed(&["study.toml", "--out", "out"]);
    sandbox.succeed(&["study.toml", "--out", "shard", "--shard", "1/2"]);
    sandbox.write("theirs/summary.csv", "mine");
    let refused = |arguments: &[&str], words: &str| {
        let before = files(&sandbox.path(""));
        let message = sandbox.refuse(&[&["report"], arguments].concat());
        assert!(message.contains(words) && files(&sandbox.path("")) == before, "{message}");
    };
    refused(&["nowhere"], "has no manifest.json");
    refused(&["shard"], "study merge");
    refused(&["out", "--out", "theirs"], "summary.csv");
    refused(&["out", "--out", "shard"], "records of its own");

    let (lines, manifest) =
        (sandbox.read("out/replicates.jsonl"), sandbox.read("out/manifest.json"));
    sandbox.write("out/replicates.jsonl", lines.split_once('\n').unwrap().1);
    refused(&["out"], "1 of its 12 replicates");
    sandbox.write("out/manifest.json", manifest.replace("\"reference\": null", "\"reference\": 7"));
    refused(&["out"], "damaged");
}

#[test]
fn a_folder_of_format_1_gives_what_it_holds_and_says_what_it_lacks() {
    let sandbox = released("format-1-grid");
    let old = sandbox.read("out/summary.csv");
    let said = sandbox.succeed(&["report", "out", "--out", "copy"]).stderr;
    for lack in ["real data (Real)", "published values", "figure dents", "notes"] {
        assert!(said.contains(lack), "{said}");
    }
    let expected = corrected(&old);
    let simulated: Vec<_> = expected.lines().filter(|line| !line.starts_with("Real,")).collect();
    assert_eq!(Vec::from_iter(sandbox.read("copy/summary.csv").lines()), simulated);
    assert_eq!(sandbox.read("copy/differences.md"), sandbox.read("out/differences.md"));
    assert!(sandbox.read("copy/report.html").contains("does not hold the published values"));

    // The old summary has the fits to real data, which would be lost.
    assert!(sandbox.succeed(&["report", "out"]).stderr.contains("kept 1 old file"));
    assert_eq!(sandbox.read("out/summary.csv"), old);
    assert_eq!(sandbox.read("out/selection.md"), sandbox.read("copy/selection.md"));
}

#[test]
fn the_advice_on_a_folder_that_cannot_be_resumed_can_be_followed() {
    let sandbox = released("format-1-grid");
    let said = sandbox.succeed(&["report", "out", "--out", "copy"]).stderr;
    assert!(said.contains("another --out") && !said.contains("keeps the replicates"), "{said}");

    let lines = sandbox.read("out/replicates.jsonl");
    sandbox.write("out/replicates.jsonl", lines.split_once('\n').unwrap().1);
    let said = sandbox.refuse(&["report", "out"]);
    assert!(said.contains("cannot add to out") && said.contains("another --out"), "{said}");

    sandbox.succeed(&["study.toml", "--out", "new"]);
    assert!(!sandbox.succeed(&["report", "new"]).stderr.contains("lacks"));
    assert!(!sandbox.refuse(&["report", "new", "--out", "study.toml"]).contains("cannot add"));
}

#[test]
fn a_folder_of_format_1_keeps_its_failures() {
    let sandbox = released("format-1");
    let said = sandbox.succeed(&["report", "out"]).stderr;
    assert!(said.contains("First failure of Broken") && said.contains("oops"), "{said}");
    let summary = Sheet::parse(&sandbox.read("out/summary.csv"));
    let mean = (0.270_028_625_370_238_25 + 0.178_734_204_628_887_12) / 2.0;
    assert_eq!(summary.one("method=Oracle,measure=ME").number("estimate"), mean);
    assert_eq!(summary.one("method=Broken,measure=ME").number("failed"), 2.0);
}

#[test]
fn a_released_folder_is_not_resumed_and_its_config_gives_its_numbers_again() {
    let sandbox = released("format-1-grid");
    for (file, after) in [("grid.toml", "\n"), ("real.toml", ", ")] {
        // Its LASSO relied on the end that paths had then.
        let fixed = format!("folds = 3{after}min_ratio = 0.001");
        sandbox.write(file, sandbox.read(file).replace("folds = 3", &fixed));
    }
    let as_before = "response = \"y\", random_streams = \"simulation\"";
    sandbox.write("real.toml", sandbox.read("real.toml").replace("response = \"y\"", as_before));

    let folder = files(&sandbox.path("out"));
    let said = sandbox.refuse(&["study.toml", "--out", "out"]);
    assert!(said.contains("numerics") && said.contains("`study report`"), "{said}");
    assert!(files(&sandbox.path("out")) == folder);

    sandbox.succeed(&["study.toml", "--out", "new"]);
    assert_eq!(records(&sandbox, "new").len(), 6);
    let (old, new) = (corrected(&sandbox.read("out/summary.csv")), sandbox.read("new/summary.csv"));
    let [old, new] = [&old, &new].map(|text| Vec::from_iter(text.split([',', '\n'])));
    assert_eq!(old.len(), new.len());
    for (old, new) in old.into_iter().zip(new) {
        let numbers = old.parse::<f64>().ok().zip(new.parse::<f64>().ok());
        assert!(old == new || numbers.is_some_and(|(a, b)| (a - b).abs() < 1e-9), "{old}, {new}");
    }
}
