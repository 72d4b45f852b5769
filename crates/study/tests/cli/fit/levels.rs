//! `--level`.

use super::{Data, assert_close, assert_mentions, fit, number, refused, run};
use crate::common::Sandbox;

#[test]
fn every_saved_interval_has_the_level() {
    let flags = "--method full,mic --bootstrap 20";
    let (usual, half) = (
        fit(Data::example().csv(), flags),
        fit(Data::example().csv(), &format!("{flags} --level 0.5")),
    );
    let width =
        |interval: &serde_json::Value| number(&interval["upper"]) - number(&interval["lower"]);
    // R: qt(0.75, 54) and qnorm(0.75).
    for (fit, quantile) in half.fits().iter().zip([0.679_060_214_4, 0.674_489_750_2]) {
        let test = &fit["tests"]["a"];
        assert_close(width(test), 2.0 * quantile * number(&test["se"]), 1e-7);
        assert_eq!(fit["level"], 0.5);
    }
    let (usual_mic, half_mic) = (&usual.fits()[1], &half.fits()[1]);
    assert!(width(&half_mic["selective"]["a"]) < 0.4 * width(&usual_mic["selective"]["a"]));
    let [wide, narrow] = [usual_mic, half_mic].map(|fit| &fit["stability"]["percentiles"]["a"]);
    assert!(number(&wide[0]) < number(&narrow[0]) && number(&narrow[2]) < number(&wide[2]));
    assert_eq!(wide[1], narrow[1]);
    assert_eq!([&usual.json["format"], &half.json["format"]], [1, 3]);

    let without = fit(Data::example().csv(), &format!("{flags} --level 0.5 --no-selective"));
    assert_eq!(without.fits()[1]["tests"], half_mic["tests"]);
    assert_eq!(without.fits()[1]["stability"], half_mic["stability"]);
}

#[test]
fn every_printed_interval_names_the_level() {
    let (sandbox, data) =
        (Sandbox::new(), Data::example().mapped("y", |y| libm::exp(y / 3.0).round()));
    let flags = "--family poisson --method mic,full --bootstrap 5 --level 0.9 --out fit";
    let printed = run(&sandbox, data.csv(), flags).with_status(0).stdout;
    assert_eq!([" 5%", " 95%", ".5%"].map(|header| printed.matches(header).count()), [6, 6, 0]);
    assert_mentions(&sandbox.read("fit/intervals.svg"), &["90% intervals"]);
}

#[test]
fn a_level_is_a_share() {
    for level in ["95", "1", "0", "-0.5", "nan"] {
        refused(
            Data::example().csv(),
            &format!("--level {level}"),
            &["--level", "between 0 and 1"],
        );
    }
}
