//! Selective intervals and the bootstrap.

use serde_json::Value;

use super::{Data, assert_close, assert_mentions, fit, noise, number, run};
use crate::common::Sandbox;

fn limits(test: &Value) -> [f64; 3] {
    ["estimate", "lower", "upper"].map(|key| number(&test[key]))
}

/// `c` is just strong enough to be selected.
fn borderline() -> Data {
    let data = Data::example();
    let (y, c) = (data.numbers("y"), data.numbers("c"));
    data.with("y", |i| y[i] + 0.27 * c[i])
}

#[test]
fn a_clear_effect_has_the_full_model_s_interval_and_a_borderline_one_a_weaker_one() {
    let found = fit(borderline().csv(), "--method mic,bic,full");
    let full = &found.fits()[2];
    assert!(full["selective"].is_null());
    for k in 0..2 {
        let selective = &found.fits()[k]["selective"];
        assert_eq!(selective.as_object().unwrap().len(), found.selected(k).len());
        for (ours, theirs) in limits(&selective["a"]).into_iter().zip(limits(&full["tests"]["a"])) {
            assert_close(ours, theirs, 1e-4);
        }
        let (ours, naive) = (&selective["c"], &full["tests"]["c"]);
        assert!(number(&naive["p"]) < 0.05 && number(&ours["p"]) > 0.3, "{ours} {naive}");
        assert!(
            number(&ours["lower"]) < 0.0 && number(&ours["estimate"]) < number(&naive["estimate"])
        );
    }
}

#[test]
fn the_intervals_are_in_the_data_s_own_units() {
    let interval = |data: Data| limits(&fit(data.csv(), "").fits()[0]["selective"]["c"]);
    let [estimate, lower, upper] = interval(borderline());
    let scaled = interval(borderline().mapped("y", |y| 1e3 * y).mapped("c", |c| 7.0 - c / 10.0));
    for (found, plain) in scaled.into_iter().zip([estimate, upper, lower]) {
        assert_close(found, -1e4 * plain, 1e-3);
    }
}

#[test]
fn offsets_weights_kept_terms_and_grouped_factors_have_intervals_in_every_family() {
    let (y, luck) = (Data::example().numbers("y"), noise(9, Data::ROWS));
    let data = Data::example().with("w", |i| 1 + i % 2).with("o", |i| luck[i] / 4.0);
    for (family, data) in [
        ("gaussian", data.clone()),
        ("binomial", data.clone().with("y", |i| u8::from(y[i] + 4.0 * luck[i] > 0.0))),
        ("poisson", data.with("y", |i| libm::exp(1.0 + y[i] / 2.0).round())),
    ] {
        let flags = "--method mic,bic --weights w --offset o --keep c --grouped";
        let found = fit(data.csv(), &format!("--family {family} {flags}"));
        for k in 0..2 {
            assert!(found.selected(k).len() > 1);
            for name in found.selected(k) {
                let [estimate, lower, upper] = limits(&found.fits()[k]["selective"][name]);
                assert!(lower < estimate && estimate < upper, "{family}: {name}");
            }
        }
    }
}

#[test]
fn where_there_are_none_the_reason_is_given() {
    let wide = fit(Data::example().rows(0..5).csv(), "").mentions(&["selective"]);
    let skipped = fit(Data::example().csv(), "--no-selective");
    assert!(wide.fits()[0]["selective"].is_null() && skipped.fits()[0]["selective"].is_null());
    assert!(!skipped.said.contains("warning"), "{}", skipped.said);
}

#[test]
fn the_table_fits_in_100_columns() {
    let data =
        Data::example().mapped("y", |y| y * -1.234e7).with("a_name_of_twenty_letters", |i| i % 7);
    let flags = "--method mic,bic,lasso,scad,mcp,ridge,full --bootstrap 3";
    let printed = run(&Sandbox::new(), data.csv(), flags).with_status(0).stdout;
    assert!(printed.lines().all(|line| line.chars().count() <= 100), "{printed}");
}

#[test]
fn the_bootstrap_gives_the_same_shares_on_any_threads() {
    let sandbox = Sandbox::new();
    let resample = |flags: &str| {
        let flags = format!("--method mic,lasso --bootstrap 40 --json {flags}");
        run(&sandbox, borderline().csv(), &flags).with_status(0).stdout
    };
    let printed = resample("--threads 1");
    assert!(resample("--threads 3") == printed && resample("--seed 2") != printed);
    let stability = &serde_json::from_str::<Value>(&printed).unwrap()["fits"][0]["stability"];
    assert!(stability["resamples"] == 40 && stability["inclusion"]["a"] == 1.0);
    let borderline = number(&stability["inclusion"]["c"]);
    assert!((0.25..0.8).contains(&borderline), "{borderline}");

    let models = stability["models"].as_array().unwrap();
    let share = |model: &Value| number(&model["share"]);
    assert!(models.is_sorted_by(|a, b| share(a) >= share(b)));
    assert_close(models.iter().map(share).sum(), 1.0, 1e-12);
    let has_c = |model: &&Value| model["selected"].as_array().unwrap().contains(&"c".into());
    assert_close(models.iter().filter(has_c).map(share).sum(), borderline, 1e-12);

    resample("--out out");
    assert_mentions(&sandbox.read("out/stability.csv"), &[&format!("mic,c,{borderline},")]);
    assert_mentions(&sandbox.read("out/stability.svg"), &["group=low", "LASSO"]);
}
