//! Stepwise, and a size that is fixed or tuned.

use serde_json::json;

use super::{Data, assert_mentions, fit, noise, number, refused, run};
use crate::common::Sandbox;
use crate::designs::sheet::Sheet;

#[test]
fn stepwise_gives_its_steps() {
    let csv = Data::example().csv();
    let analysis = fit(&csv, "--method stepwise,bic --direction backward --grouped");
    let [stepwise, best] = analysis.fits() else { panic!() };
    assert_eq!(stepwise["coefficients"], best["coefficients"]);
    let [step] = &stepwise["steps"].as_array().unwrap()[..] else { panic!("{stepwise}") };
    assert_eq!((&step["action"], &step["columns"]), (&json!("drop"), &json!(["c"])));
    let table = run(&Sandbox::new(), &csv, "--method stepwise").with_status(0).stdout;
    assert_mentions(&table, &["Stepwise: forward, BIC", "+a, +b"]);
}

#[test]
fn a_fixed_size_leaves_out_kept_columns_and_has_no_selective_intervals() {
    let analysis = fit(Data::example().csv(), "--method bic,stepwise --size 1 --keep c");
    assert_eq!([analysis.selected(0), analysis.selected(1)], [["a", "c"]; 2]);
    assert_eq!(analysis.fits()[0]["proven"], true);
    analysis.mentions(&["there are no selective intervals", "the size was fixed or tuned"]);
}

#[test]
fn cross_validation_chooses_the_size_with_the_least_held_out_deviance() {
    let analysis = fit(Data::example().csv(), "--method bic,stepwise --size-tuning cv --folds 5");
    for (place, own) in analysis.fits().iter().enumerate() {
        let sizes = own["sizes"].as_array().unwrap();
        let chosen = &sizes[analysis.selected(place).len()];
        assert_eq!((&chosen["size"], &chosen["selected"]), (&own["size"], &own["selected"]));
        assert_eq!(sizes.len(), 6);
        assert!(sizes.iter().all(|size| number(&size["held_out"]) >= number(&chosen["held_out"])));
    }
    assert!(!analysis.said.contains("no effect"), "{}", analysis.said);
}

#[test]
fn the_tuning_of_paths_and_that_of_the_size_are_apart() {
    let csv = Data::example().csv();
    let with = |flags: &str| fit(&csv, &format!("--method bic,lasso {flags}")).fits().to_vec();
    let plain = with("");
    for flags in ["--tuning cv", "--tuning cv-1se", "--tuning bic", "--folds 5"] {
        assert_eq!(with(flags)[0], plain[0], "{flags}");
    }
    let tuned = with("--size-tuning cv-1se");
    assert!(tuned[0] != plain[0] && tuned[1] == plain[1]);
    fit(&csv, "--method bic --folds 5")
        .mentions(&["--folds has no effect without --size-tuning cv"]);
    fit(&csv, "--method bic --size 2 --criterion aic")
        .mentions(&["--criterion has no effect beside --size"]);
}

fn wide() -> String {
    let add = |data: Data, k| {
        let values = noise(k, Data::ROWS);
        data.with(&format!("z{k}"), |i| values[i])
    };
    (10..80).fold(Data::example(), add).csv()
}

#[test]
fn unproven_sizes_are_told() {
    let flags = "--method bic --size-tuning cv --max-size 4 --node-budget 5000";
    let analysis = fit(wide(), flags).mentions(&["not proven"]);
    assert_eq!(analysis.fits()[0]["proven_sizes"], json!([0, 1, 2]));
    assert_mentions(&run(&Sandbox::new(), wide(), flags).stdout, &["Proven sizes: 0 to 2."]);
}

#[test]
fn what_cannot_be_done_is_refused() {
    let csv = Data::example().csv();
    refused(wide(), "--method stepwise --direction backward", &["more rows", "step forward"]);
    refused(&csv, "--method stepwise --direction both --size 2", &["--direction must be forward"]);
    refused(&csv, "--method bic --size 6", &["--size must be at most 5"]);
    refused(&csv, "--method bic --size-tuning cv --folds 1", &["--folds must be 2 or more"]);
    refused(&csv, "--method bic --size-tuning validation", &["simulation"]);
}

#[test]
fn the_size_is_a_grid_axis() {
    let sandbox = Sandbox::new();
    let scenario = "name = 's'\nfamily = 'poisson'\nn = 200\nbeta = [0.8, 0, 0.5, 0, 0]";
    let method = |kind| format!("[[method]]\nname = '{kind}'\nkind = '{kind}'\nsize = [0, 2, 5]\n");
    let methods = method("best-subset") + &method("stepwise");
    sandbox
        .write("c.toml", format!("seed = 1\nreplicates = 3\n[[scenario]]\n{scenario}\n{methods}"));
    sandbox.succeed(&["c.toml", "--out", "out"]);
    let summary = Sheet::parse(&sandbox.read("out/summary.csv"));
    let sizes = summary.all("measure=Size").into_iter().map(|row| row.number("estimate"));
    assert_eq!(Vec::from_iter(sizes), [0.0, 2.0, 5.0, 0.0, 2.0, 5.0]);
}
