//! No replicate is lost, and none is mixed with those of another study.

mod crashes;

use std::fs;

use crate::common::Sandbox;
use crate::reproducibility::{
    EXTRA_METHOD, EXTRA_SCENARIO, STUDY, assert_same_outputs, files, fits_of, records, sandbox,
};

const RUN: [&str; 3] = ["study.toml", "--out", "out"];
const FRESH: [&str; 4] = ["study.toml", "--out", "out", "--fresh"];
const RECORDS: &str = "out/replicates.jsonl";

fn finished(config: &str) -> Sandbox {
    let sandbox = sandbox(config);
    sandbox.succeed(&RUN);
    sandbox
}

/// Requires a run to end with `status` and to leave the folder as it was. Returns its message.
#[track_caller]
fn untouched(sandbox: &Sandbox, arguments: &[&str], status: i32) -> String {
    let before = files(&sandbox.path("out"));
    let message = sandbox.run(arguments).with_status(status).stderr;
    assert!(files(&sandbox.path("out")) == before, "{message}");
    message
}

#[test]
fn an_extension_computes_only_what_is_new() {
    let sandbox = finished(STUDY);
    let before = sandbox.read(RECORDS);
    let grown = format!("{STUDY}{EXTRA_METHOD}{EXTRA_SCENARIO}").replace("n = 30", "n = [30, 40]");
    sandbox.write("study.toml", grown.replace("replicates = 12", "replicates = 15"));
    sandbox.succeed(&RUN);
    assert!(sandbox.read(RECORDS).starts_with(&before));
    for method in ["MIC", "LASSO", "Full"] {
        assert_eq!(fits_of(&sandbox, "out", method).len(), 3 * 15);
    }
    sandbox.succeed(&["study.toml", "--out", "whole"]);
    assert_same_outputs(&sandbox, "out", "whole");
}

#[test]
fn fewer_replicates_use_the_first_and_keep_the_rest() {
    let sandbox = finished(STUDY);
    for out in ["out", "short"] {
        sandbox.succeed(&["study.toml", "--out", out, "--replicates", "5"]);
    }
    assert_same_outputs(&sandbox, "out", "short");
    assert_eq!(records(&sandbox, "out").len(), 12);
}

#[test]
fn a_changed_definition_is_refused_and_named() {
    let sandbox = finished(STUDY);
    for (old, new, message) in [
        ("rho = 0.5", "rho = 0.6", "scenario \"A\": rho was 0.5 and is now 0.6"),
        ("seed = 5", "seed = 6", "seed was 5 and is now 6"),
        ("n = 30", "n = 31", "n was 30 and is now 31"),
        ("test_size = 20", "test_size = 21", "test_size was 20 and is now 21"),
        ("a = 10", "a = 10\npower = 3", "method \"MIC\": power was the default and is now 3"),
    ] {
        sandbox.write("study.toml", STUDY.replace(old, new));
        let refusal = untouched(&sandbox, &RUN, 2);
        assert!(refusal.contains(message) && refusal.contains("--fresh"), "{refusal}");
    }
}

#[test]
fn a_changed_data_file_is_refused_but_one_saved_another_way_is_not() {
    let rows: String =
        (0..40).map(|i| format!("{i},{},{},{}\n", i * i % 7, i % 3, i % 11)).collect();
    let sandbox = sandbox(&STUDY.replace("rho = 0.5", "x = 'x.csv'"));
    sandbox.write("x.csv", format!("a,b,c,d\n{rows}"));
    sandbox.succeed(&RUN);
    sandbox.write("x.csv", format!("a,b,c,d\n{rows}").replace('\n', "\r\n"));
    assert!(untouched(&sandbox, &RUN, 0).contains("0 to compute"));
    sandbox.write("x.csv", format!("a,b,c,d\n{}", rows.replace("39,", "41,")));
    assert!(untouched(&sandbox, &RUN, 2).contains("data file"));
}

#[test]
fn other_numerics_and_newer_formats_are_refused() {
    let sandbox = finished(STUDY);
    let manifest = sandbox.read("out/manifest.json");
    let set = |pointer: &str| {
        let mut manifest: serde_json::Value = serde_json::from_str(&manifest).unwrap();
        *manifest.pointer_mut(pointer).unwrap() = 99.into();
        sandbox.write("out/manifest.json", manifest.to_string());
    };
    for part in ["/numerics/fits", "/numerics/simulation"] {
        set(part);
        assert!(untouched(&sandbox, &RUN, 2).contains("numerics"));
    }
    set("/format");
    assert!(untouched(&sandbox, &FRESH, 2).contains("format 99"));
}

#[test]
fn fresh_removes_only_what_the_program_wrote() {
    let sandbox = finished(&STUDY.replace("[\"selection\"]", "[\"selection\", \"frequencies\"]"));
    let theirs = ["out/notes.md", "out/figures/mine.svg", "outside.txt"];
    theirs.iter().for_each(|name| sandbox.write(name, "mine"));
    let manifest = sandbox.read("out/manifest.json");
    sandbox.write(
        "out/manifest.json",
        manifest.replace("\"files\": [", "\"files\": [\"../outside.txt\","),
    );
    sandbox.write("study.toml", STUDY.replace("rho = 0.5", "rho = 0.1"));
    sandbox.succeed(&FRESH);
    for name in theirs {
        assert_eq!(sandbox.read(name), "mine");
        fs::remove_file(sandbox.path(name)).unwrap();
    }
    sandbox.succeed(&["study.toml", "--out", "clean"]);
    assert_same_outputs(&sandbox, "out", "clean");
    assert_eq!(records(&sandbox, "out").len(), 12);
}

#[test]
fn files_of_the_same_names_from_elsewhere_survive_even_fresh() {
    for name in ["out/manifest.json", RECORDS] {
        let sandbox = sandbox(STUDY);
        sandbox.write(name, "{\"name\": \"something else\"}\n");
        assert!(untouched(&sandbox, &FRESH, 2).contains("not this program's"));
    }
}

#[test]
fn a_file_that_no_manifest_lists_is_never_replaced() {
    for name in ["summary.csv", "selection.tex", "figures/me.svg", "figures/fp-along-n.png"] {
        let sandbox = sandbox(STUDY);
        sandbox.write(&format!("out/{name}"), "mine");
        assert!(untouched(&sandbox, &RUN, 2).contains(name));
        assert!(untouched(&sandbox, &FRESH, 2).contains(name));
    }
}

#[test]
fn outputs_without_their_records_are_replaced_by_any_run() {
    let sandbox = finished(STUDY);
    for flags in [&[][..], &["--seed", "9"], &["--replicates", "3"]] {
        fs::remove_file(sandbox.path(RECORDS)).unwrap();
        sandbox.succeed(&[&RUN, flags].concat());
    }
    assert!(untouched(&sandbox, &[&RUN[..], &["--seed", "9"]].concat(), 2).contains("--fresh"));
}

#[test]
fn an_export_replaces_nothing() {
    let sandbox = sandbox(
        "scenario = [{ name = 'S', family = 'gaussian', n = 9, beta = [1] }]\n\
         method = [{ name = 'F', kind = 'full' }]",
    );
    let export = |replicate, to| {
        sandbox.run(&[
            "replay",
            "study.toml",
            "--scenario=S",
            "--replicate",
            replicate,
            "--export",
            to,
        ])
    };
    sandbox.write("first.csv", "");
    export("1", "first.csv").with_status(0);
    export("1", "first.csv").with_status(0);
    assert!(sandbox.read("first.csv").starts_with("y,x1\n"));
    let mut taken = vec!["study.toml", "first.csv"];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("study.toml", sandbox.path("link")).unwrap();
        taken.push("link");
    }
    for name in taken {
        let before = sandbox.read(name);
        let said = export("2", name).with_status(2).stderr;
        assert!(said.contains(&format!("--export would replace {name}")), "{said}");
        assert_eq!(sandbox.read(name), before);
    }
}

#[cfg(unix)]
#[test]
fn an_export_is_written_through_a_link_or_a_pipe() {
    use std::os::unix::fs::{FileTypeExt, symlink};

    let sandbox = sandbox(
        "scenario = [{ name = 'S', family = 'gaussian', n = 9, beta = [1] }]\n\
         method = [{ name = 'F', kind = 'full' }]",
    );
    let export = |to| {
        sandbox.succeed(&["replay", "study.toml", "--scenario=S", "--replicate=1", "--export", to]);
        sandbox.path(to).symlink_metadata().unwrap().file_type()
    };
    symlink("target.csv", sandbox.path("link")).unwrap();
    assert!(export("link").is_symlink());
    let pipe = sandbox.path("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let reader = std::thread::spawn(|| fs::read_to_string(pipe).unwrap());
    assert!(export("pipe").is_fifo());
    assert_eq!(reader.join().unwrap(), sandbox.read("target.csv"));
}

#[test]
fn a_torn_last_line_is_redone() {
    let sandbox = finished(STUDY);
    let (whole, summary) = (sandbox.read(RECORDS), sandbox.read("out/summary.csv"));
    for cut in [1, 200] {
        sandbox.write(RECORDS, &whole[..whole.len() - cut]);
        assert!(sandbox.succeed(&RUN).stderr.contains("1 to compute"));
        assert_eq!(sandbox.read("out/summary.csv"), summary);
        assert_eq!(records(&sandbox, "out").len(), 12);
    }
}

#[test]
fn one_changed_digit_is_reported_and_its_line_can_be_recomputed() {
    let sandbox = finished(STUDY);
    let (whole, summary) = (sandbox.read(RECORDS), sandbox.read("out/summary.csv"));
    let mut lines: Vec<String> = whole.split_inclusive('\n').map(Into::into).collect();
    lines[3] = lines[3].replacen("\"model_error\":0", "\"model_error\":1", 1);
    sandbox.write(RECORDS, lines.concat());
    assert!(untouched(&sandbox, &RUN, 1).contains("replicates.jsonl:4: this record is damaged"));
    lines.remove(3);
    sandbox.write(RECORDS, lines.concat());
    sandbox.succeed(&RUN);
    assert_eq!(sandbox.read("out/summary.csv"), summary);
}

#[test]
fn writing_a_default_out_or_leaving_it_out_is_no_change() {
    let plain = format!("{STUDY}[[method]]\nname = 'B'\nkind = 'best-subset'\n")
        + "[[method]]\nname = 'L'\nkind = 'mic'\nsolver = 'local'\nstart = 'B'\n";
    let written_out = plain
        .replace("folds = 3", "folds = 3\ntolerance = 3e-4\npredict = 'fit'")
        .replace("'best-subset'", "'best-subset'\ncriterion = 'bic'\nintercept = 'unpenalised'")
        .replace("rho = 0.5", "rho = 0.5\nsigma = 1\nintercept = 0\ncorrelation = 'ar1'");
    for (first, second) in [(&plain, &written_out), (&written_out, &plain)] {
        let sandbox = finished(first);
        sandbox.write("study.toml", second);
        assert!(sandbox.succeed(&RUN).stderr.contains("0 to compute"));
        sandbox.succeed(&["study.toml", "--out", "whole"]);
        assert_same_outputs(&sandbox, "out", "whole");
    }
    // With p ≥ n these are not the defaults.
    let wide = |config: &str| config.replace("n = 30", "n = [30, 8]\np = 8");
    let sandbox = finished(&wide(&plain));
    sandbox.write("study.toml", wide(&written_out));
    assert!(untouched(&sandbox, &RUN, 2).contains("criterion was the default and is now bic"));
}

#[test]
fn a_user_s_file_with_the_name_of_a_temporary_one_survives() {
    let sandbox = sandbox(STUDY);
    let theirs = ["out/summary.csv.partial", "rows.csv.partial"];
    theirs.iter().for_each(|name| sandbox.write(name, "mine"));
    sandbox.succeed(&RUN);
    sandbox.succeed(&FRESH);
    sandbox.succeed(&[
        "replay",
        "study.toml",
        "--scenario=A",
        "--replicate=1",
        "--export=rows.csv",
    ]);
    assert_eq!(theirs.map(|name| sandbox.read(name)), ["mine"; 2]);
}
