//! The reading options hold wherever a file is read: in a saved model, `[[data]]` and `x`.

use super::{Data, assert_mentions, fit, fixture, refused, run};
use crate::common::Sandbox;

/// What `study predict` prints for `new`, from a model of `old`.
fn predict(
    old: impl AsRef<[u8]>,
    flags: &str,
    new: impl AsRef<[u8]>,
    new_flags: &[&str],
) -> String {
    let sandbox = Sandbox::new();
    let model = run(&sandbox, old, &format!("--method full --json {flags}")).with_status(0).stdout;
    sandbox.write("model.json", model);
    sandbox.write("new", new);
    sandbox.succeed(&[&["predict", "model.json", "new"], new_flags].concat()).stdout
}

#[test]
fn a_model_remembers_what_values_mean() {
    let data = Data::example().with("group", |i| ["EU", "NA"][i % 2]);
    let coded = data.clone().with_cell("a", 0, "-999").csv();
    let renamed = data.with_cell("a", 0, "").csv().replace("NA", "US");
    let expected = predict(&renamed, "", &renamed, &[]);
    assert!(expected.contains("\n1,NA\n") && expected.matches("NA").count() == 1);
    assert_eq!(predict(&coded, "--na -999", &coded, &[]), expected);
    assert_eq!(predict(&coded, "--na -999", coded.replace("-999", "x"), &["--na", "x"]), expected);
}

#[test]
fn a_code_for_an_absent_column_changes_no_other() {
    let (old, flags) = (Data::example().csv(), "--predictors a,group --na c=99");
    assert!(predict(old, flags, "a,group\n0,low\n1,NA\n", &[]).ends_with("\n2,NA\n"));
    fit(Data::example().csv(), "--na aa=99").mentions(&["none is called \"aa\""]);
}

#[test]
fn a_cox_model_s_times_vote_on_the_decimal_mark_and_its_strata_do_not() {
    let pay = |i: usize| 1000 + 37 * i * i % 7001;
    let data = Data::example()
        .with("y", |i| 2 + i * i % 41)
        .with("dead", |i| i % 4 > 0)
        .with("from", |i| format!("0,{}", i % 7))
        .with("group", |i| ["1.1", "1.2"][i % 2]);
    let text = data.with("a", |i| format!("{}.{:03}", pay(i) / 1000, pay(i) % 1000)).joined(";");
    let flags = "--family cox --status dead --strata group --exclude b,c --method full";
    refused(&text, &format!("{flags} --exclude from"), &["could be 1 or 1000"]);
    fit(&text, &format!("{flags} --entry from")).mentions(&["\"1.000\" (line 2) is read as 1000"]);
}

#[test]
fn a_model_s_layout_gives_way_to_a_file_that_has_another() {
    let data = Data::example().with("pay", |i| 1000 + 37 * i * i % 7001);
    let grouped = data.clone().mapped("pay", |pay| format!("{:.3}", pay / 1e3).replace('.', "_"));
    let old = format!("Title\n\n{}", grouped.joined(";").replace('.', ",").replace('_', "."));
    let (flags, clean) = ("--delimiter semicolon --decimal comma --header-line 3", data.csv());
    let expected = predict(&clean, "", &clean, &[]);
    assert_eq!(predict(&old, flags, &old, &[]), expected);
    assert_eq!(predict(&old, flags, &clean, &[]), expected);
    // By itself, 1.234 could be either number.
    let one = predict(&old, flags, "Title\n\na;b;c;group;pay\n0;0;0;low;1.234\n", &[]);
    assert_eq!(one, predict(&clean, "", "a,b,c,group,pay\n0,0,0,low,1234\n", &[]));
}

#[test]
fn a_model_of_one_format_predicts_from_another() {
    let [csv, sav, xpt] =
        ["table.csv", "pyreadstat.sav", "haven.xpt"].map(|f| fixture(&format!("formats/{f}")));
    let expected = predict(&csv, "--dates days", &csv, &[]);
    assert_eq!((expected.lines().count(), expected.matches("NA").count()), (41, 5));
    assert_eq!(predict(&sav, "--dates days", &xpt, &[]), expected);
    assert_eq!(predict(&xpt, "--dates days", &sav, &[]), expected);
}

#[test]
fn a_config_reads_as_study_fit_does() {
    for table in [
        "[[data]]\nfile = 'file'\nresponse = 'y'",
        "replicates = 2\n[[scenario]]\nn = 20\nx = 'file'\nx_columns = ['dose', 'site']\n\
         beta = { pattern = 'first', s = 1 }",
    ] {
        let summary = |file: &str, keys: &str| {
            let sandbox = Sandbox::new();
            sandbox.write("file", fixture(file));
            let config = format!(
                "seed = 1\n{table}\nname = 'd'\nfamily = 'gaussian'\n{keys}\n\
                 [[method]]\nname = 'Full'\nkind = 'full'\n"
            );
            sandbox.write("c.toml", config);
            let said = sandbox.succeed(&["c.toml", "--out", "out"]).stderr;
            (sandbox.read("out/summary.csv"), said)
        };
        let clean = summary("formats/table.csv", "dates = 'days'").0;
        assert_eq!(summary("formats/pyreadstat.sav", "dates = 'days'").0, clean);

        let coded = "cases/files/missing_code.csv";
        let (plain, named) = (summary(coded, ""), summary(coded, "na = [-999, 'NA']"));
        assert_mentions(&plain.1, &["-999 in 5 rows", "`na = -999`"]);
        assert!(named.0 != plain.0 && named.1.contains("takes 5 cells as missing"));
        assert_eq!(summary(coded, "na = -999").0, named.0);
    }
}
