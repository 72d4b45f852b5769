//! Numbers that rest on fewer fits, or on fits with a warning.

use serde_json::Value;

use super::{method, run, scenario};
use crate::common::Sandbox;
use crate::reproducibility::fits_of;

const PLACES: [&str; 4] = ["estimation.md", "estimation.tex", "figures/bias.svg", "report.html"];

/// A logistic model on 30 rows, where 21 fits of the 300 are separated.
fn separated(top: &str) -> String {
    let scenario = scenario("binomial", "n = 30\nbeta = [2, 1.5, 0, 0]");
    format!(
        "seed = 3\nreplicates = 300\ntables = ['estimation']\n{top}\n{scenario}{}",
        method("Full", "")
    )
}

/// Requires `mark` beside a number and in a key, and never `other`, in every format.
#[track_caller]
fn assert_marked(sandbox: &Sandbox, printed: &str, mark: [&str; 2], other: [&str; 2]) {
    let texts = PLACES.map(|name| (name, sandbox.read(&format!("out/{name}"))));
    for (name, text) in texts.into_iter().chain([("the terminal", printed.to_owned())]) {
        let spelling = usize::from(name.ends_with(".tex"));
        assert!(text.matches(mark[spelling]).count() >= 2, "{name}: {text}");
        assert!(!text.contains(other[spelling]), "{name}: {text}");
    }
}

#[test]
fn separated_fits_are_marked_and_can_be_left_out_without_refitting() {
    let (fewer, warned) = (["†", "\\dag"], ["‡", "\\ddag"]);
    let sandbox = Sandbox::new();
    let (sheet, printed) = run(&sandbox, &separated(""));
    assert!(sheet.one("term=x1,measure=Bias").number("estimate") > 100.0);
    assert_marked(&sandbox, &printed, warned, fewer);

    let records = sandbox.read("out/replicates.jsonl");
    let (sheet, printed) = run(&sandbox, &separated("exclude = ['separation']"));
    let bias = sheet.one("term=x1,measure=Bias");
    assert!(
        (bias.number("estimate") - 2.02).abs() < 0.005 && bias.text("failed") == "21",
        "{bias:?}"
    );
    assert_marked(&sandbox, &printed, fewer, warned);
    assert!(sandbox.read("out/warnings.md").contains("excluded for separation"));
    assert_eq!(sandbox.read("out/replicates.jsonl"), records);
    assert_eq!(sandbox.succeed(&["report", "out"]).stdout, printed);
}

#[test]
fn a_replicate_that_one_method_loses_can_be_left_out_for_all() {
    let sandbox = Sandbox::new();
    let config =
        |top| separated(&format!("exclude = ['separation']\n{top}")) + &method("Oracle", "");
    let (sheet, _) = run(&sandbox, &config(""));
    assert!(sheet.one("method=Oracle,term=x1,measure=Bias").number("failed") < 21.0);
    assert!(sandbox.read("out/warnings.md").contains("replicates = true"));

    let records = sandbox.read("out/replicates.jsonl");
    let (sheet, printed) = run(&sandbox, &config("common_replicates = true"));
    assert_eq!(sandbox.read("out/replicates.jsonl"), records);
    assert_eq!(sandbox.succeed(&["report", "out"]).stdout, printed);
    assert!(printed.contains("every other fit"), "{printed}");

    let fits = ["Full", "Oracle"].map(|name| fits_of(&sandbox, "out", name));
    let is_separated = |fit: &Value| fit["estimate"]["warnings"].to_string().contains("separation");
    let is_kept = |k: &usize| fits.iter().all(|fits| !is_separated(&fits[*k].1));
    let kept = Vec::from_iter((0..300).filter(is_kept));
    for (name, fits) in ["Full", "Oracle"].iter().zip(&fits) {
        let slope = |k: &usize| fits[*k].1["estimate"]["slopes"]["1"]["beta"].as_f64().unwrap();
        let bias = kept.iter().map(slope).sum::<f64>() / kept.len() as f64 - 2.0;
        let row = sheet.one(&format!("method={name},term=x1,measure=Bias"));
        assert!((row.number("estimate") - bias).abs() < 1e-10, "{row:?}");
        assert_eq!(row.number("failed") as usize, 300 - kept.len());
    }
}

#[test]
fn sound_fits_have_no_mark() {
    let config =
        separated("").replace("n = 30", "n = 300").replace("replicates = 300", "replicates = 5");
    assert!(!run(&Sandbox::new(), &config).1.contains(['†', '‡']));
}

#[test]
fn a_warning_that_no_method_gives_cannot_be_excluded() {
    let sandbox = Sandbox::new();
    sandbox.write("study.toml", separated("exclude = ['seperation']"));
    assert!(sandbox.refuse(&["study.toml"]).contains("did you mean \"separation\"?"));
}

#[cfg(unix)]
#[test]
fn each_row_shows_its_own_count_and_like_failures_are_one_row() {
    let sandbox = Sandbox::new();
    let script = r#"k=0; while read -r line; do
        k=$((k + 1)); id=${line#*\"id\":}; reply='"coefficients": [1, 0]'
        if [ $((k % 2)) = 0 ]; then reply="\"error\": \"step $k.5 is too long\""; fi
        echo "{\"id\": ${id%%[,\}]*}, $reply}"
    done"#;
    sandbox.write("half.sh", script);
    let worker = "[[method]]\nname = 'Half'\nkind = 'command'\ncommand = ['sh', 'half.sh']\n";
    let scenario = scenario("gaussian", "n = 20\nbeta = [1, 0]");
    sandbox.write(
        "study.toml",
        format!(
            "replicates = 10\ntables = ['selection']\n{scenario}{}{worker}",
            method("Full", "")
        ),
    );
    let printed = sandbox.succeed(&["study.toml", "--out", "out", "--threads", "1"]).stdout;
    let row = |name: &str| printed.lines().find(|line| line.contains(name)).unwrap();
    assert!(row("Half").contains('†') && !row("Full").contains('†'), "{printed}");
    let has = |name, count| row(name).split_whitespace().any(|word| word == count);
    assert!(has("Half", "5") && has("Full", "10"), "{printed}");
    assert_eq!(sandbox.read("out/warnings.md").matches("is too long").count(), 1);
}
