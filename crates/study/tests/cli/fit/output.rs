//! The printed table, and the folder of `--out`.

use std::fs;

use super::{Data, assert_mentions, fit, number, run};
use crate::common::Sandbox;

fn files(sandbox: &Sandbox) -> String {
    let entries = fs::read_dir(sandbox.path("out")).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names.join(" ")
}

#[test]
fn the_table_sets_methods_side_by_side() {
    let data = Data::example().with("zero", |_| 0).with_cell("a", 0, "NA");
    let outcome = run(&Sandbox::new(), data.csv(), "--method mic,bic,lasso,full").with_status(0);
    insta::assert_snapshot!(outcome.stdout);
}

#[test]
fn the_folder_holds_the_table_the_plots_and_the_model() {
    let (sandbox, text) =
        (Sandbox::new(), Data::example().csv().replacen("a,", "=a_b & <c>|d,", 1));
    let printed = run(&sandbox, &text, "--method mic,lasso --out out --json").with_status(0).stdout;
    let always =
        "coefficients.csv coefficients.md coefficients.tex intervals.png intervals.svg model.json";
    assert_eq!(
        files(&sandbox),
        "coefficients.csv coefficients.md coefficients.tex cross-validation.csv intervals.png intervals.svg \
         model.json paths.csv paths.png paths.svg selective.csv"
    );
    assert_eq!(sandbox.read("out/model.json"), printed);
    for (plot, title) in [("intervals", "95% intervals"), ("paths", "LASSO: cross-validation")] {
        let svg = sandbox.read(&format!("out/{plot}.svg"));
        let document = roxmltree::Document::parse(&svg).unwrap();
        let words: String =
            document.descendants().filter(|n| n.is_text()).filter_map(|n| n.text()).collect();
        assert_mentions(&words, &["=a_b & <c>|d", title]);
    }

    let table = sandbox.read("out/coefficients.csv");
    let row: Vec<_> = table.lines().nth(2).unwrap().split(',').collect();
    assert_eq!(row[..2], ["mic", "'=a_b & <c>|d"]);
    let (mic, name) = (&fit(&text, "").json["fits"][0], "=a_b & <c>|d");
    let test = ["estimate", "se", "lower", "upper", "p"].map(|key| &mic["tests"][name][key]);
    let expected =
        [&mic["coefficients"][name], &mic["standard_errors"][name]].into_iter().chain(test);
    assert!(row[2..].iter().map(|cell| cell.parse::<f64>().unwrap()).eq(expected.map(number)));

    sandbox.write("out/notes.txt", "mine");
    run(&sandbox, &text, "--out out").with_status(0);
    assert_eq!(files(&sandbox), format!("{always} notes.txt selective.csv"));
}

#[test]
fn a_user_s_file_is_never_replaced() {
    let (sandbox, text) = (Sandbox::new(), Data::example().csv());
    sandbox.write("out/model.json", "{\"mine\": true}");
    assert_mentions(&run(&sandbox, &text, "--out out").with_status(2).stderr, &["would replace"]);
    assert_eq!(files(&sandbox), "model.json");
    sandbox.write("coefficients.csv", &text);
    sandbox.refuse(&["fit", "coefficients.csv", "--response", "y", "--out", "."]);
    assert_eq!(sandbox.read("coefficients.csv"), text);
    assert_mentions(&run(&sandbox, &text, "--out data.csv").with_status(2).stderr, &["is a file"]);
}

#[test]
fn no_output_is_replaced_or_removed_unless_it_is_as_a_fit_wrote_it() {
    let text = Data::example().csv();
    let with_paths = "--method lasso --out out";
    for name in ["coefficients.csv", "coefficients.tex", "intervals.png", "paths.svg"] {
        let (sandbox, path) = (Sandbox::new(), format!("out/{name}"));
        let is_refused = || {
            sandbox.write(&path, "mine");
            assert_mentions(&run(&sandbox, &text, with_paths).with_status(2).stderr, &[name]);
            assert_eq!(sandbox.read(&path), "mine");
        };
        is_refused();
        assert_eq!(files(&sandbox), name);
        fs::remove_file(sandbox.path(&path)).unwrap();
        run(&sandbox, &text, with_paths).with_status(0);
        is_refused();
        if name == "paths.svg" {
            run(&sandbox, &text, "--out out").with_status(0);
            assert!(sandbox.read(&path) == "mine" && !sandbox.path("out/paths.png").exists());
        }
    }
}

#[test]
fn the_folder_of_a_model_without_digests_is_still_replaced() {
    let (sandbox, text) = (Sandbox::new(), Data::example().csv());
    let fit_as_released = || {
        run(&sandbox, &text, "--method lasso --out out").with_status(0);
        // No release that wrote such a model wrote these.
        for name in ["out/paths.csv", "out/cross-validation.csv"] {
            std::fs::remove_file(sandbox.path(name)).unwrap();
        }
        sandbox.write("out/model.json", run(&sandbox, &text, "--method lasso --json").stdout);
    };
    fit_as_released();
    fit_as_released();
    sandbox.write("out/coefficients.tex", "mine");
    assert_mentions(
        &run(&sandbox, &text, "--out out").with_status(2).stderr,
        &["coefficients.tex"],
    );
}
