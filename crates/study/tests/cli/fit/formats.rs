//! Other programs' formats. `fixtures/formats` has the scripts that wrote the files.

use std::fs::File;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use super::{assert_mentions, fit, fixture, refused, run};
use crate::common::{Outcome, Sandbox};

/// One of each format and generation.
const KINDS: [&str; 10] = [
    "pandas-114.dta",
    "pandas-118.dta",
    "haven.sav",
    "pyreadstat.sav",
    "pyreadstat.zsav",
    "pyreadstat-5.xpt",
    "haven.xpt",
    "haven.sas7bdat",
    "pandas-zstd.parquet",
    "write-table.txt.gz",
];
const FLAGS: &str = "--method full --dates days";

fn file(name: &str) -> Vec<u8> {
    fixture(&format!("formats/{name}"))
}

#[test]
fn every_writer_s_file_gives_the_fit_of_the_csv() {
    let expected = fit(file("table.csv"), FLAGS);
    assert_eq!(expected.json["dropped_rows"], 5);
    assert_eq!(
        expected.selected(0),
        ["site=west", "site=östlich", "arm=placébo", "dose", "count", "visit"]
    );
    let folder = testkit::root().join("crates/study/tests/fixtures/formats");
    let names =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names =
        Vec::from_iter(names.filter(|name| name.contains('.') && !name.starts_with("write.")));
    assert!(KINDS.iter().all(|kind| names.iter().any(|name| name == kind)));
    for name in names {
        assert_eq!(fit(file(&name), FLAGS).json, expected.json, "{name}");
    }
}

#[test]
fn files_that_hold_the_clean_table_give_its_fit() {
    let of = |name: &str| fit(fixture(&format!("cases/files/{name}")), "--method full").json;
    let expected = of("clean.csv");
    let stored = ["clean.csv.gz", "clean.dta", "clean.sav", "clean.parquet"];
    let written = ["currency.csv", "percent.csv", "units_row.csv", "merged_labels.xlsx"];
    for name in stored.into_iter().chain(written) {
        assert_eq!(of(name), expected, "{name}");
    }
}

#[test]
fn a_packed_file_may_be_of_any_format_and_come_through_a_pipe() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut packer, &file("haven.sav")).unwrap();
    let sandbox = Sandbox::new();
    sandbox.write("piped", packer.finish().unwrap());
    let mut command = sandbox.command(&["fit", "-", "--response", "y", "--json"]);
    let piped = Outcome::of(command.stdin(File::open(sandbox.path("piped")).unwrap()));
    let json: serde_json::Value = serde_json::from_str(&piped.with_status(0).stdout).unwrap();
    assert_eq!(json, fit(file("table.csv"), "").json);
}

#[test]
fn a_truncated_file_is_refused() {
    for name in KINDS {
        let bytes = file(name);
        // A transport file is made of cards of 80 bytes, so a cut between two is the hardest to see.
        let last_cards = (bytes.len() / 80 - 2) * 80;
        for length in [30, bytes.len() / 2, last_cards, bytes.len() - 13] {
            let outcome = run(&Sandbox::new(), &bytes[..length], "");
            assert!(outcome.stderr.contains("truncated"), "{name}, {length}: {}", outcome.stderr);
            outcome.with_status(2);
        }
    }
}

#[test]
fn a_damaged_file_never_crashes_the_program() {
    let (sandbox, mut rng) = (Sandbox::new(), ChaCha8Rng::seed_from_u64(1));
    for name in KINDS {
        let mut refusals = 0;
        for _ in 0..12 {
            let mut bytes = file(name);
            for _ in 0..8 {
                let at = rng.random_range(24..bytes.len() - 16);
                bytes[at..at + 4].copy_from_slice(&[0xff, 0xff, 0xff, 0x7f]);
            }
            sandbox.write("damaged", bytes);
            let output = sandbox.command(&["describe", "damaged"]).output().unwrap();
            let said = String::from_utf8_lossy(&output.stderr);
            match output.status.code() {
                Some(0) => assert_eq!(said, ""),
                Some(2) if said.starts_with("error: damaged") => refusals += 1,
                other => panic!("{name}: {other:?}, {said}"),
            }
        }
        assert!(refusals > 0, "{name}");
    }
}

#[test]
fn a_format_that_is_not_read_is_named() {
    refused(b"BZh91AY&SY....", "", &["bzip2", "gzip"]);
    refused(b"X\n\0\0\0\x03", "", &["an R object", "write.csv"]);
    refused(b"ARROW1\0\0", "", &["Feather", "Parquet"]);
    assert_eq!(fit("PAR1,y\n1,2\n2,3\n4,9\n", "").json["n"], 3);
}

#[test]
fn value_labels_are_levels_unless_few_values_have_them() {
    let labelled = fit(file("other/labels.sav"), "--method full --predictors age,scale,twice,dose");
    let levels = |term: usize| labelled.json["terms"][term][0]["levels"].clone();
    assert_eq!([levels(0), levels(1)], [json!(null), json!(null)]);
    assert_eq!(levels(2), json!(["NA", "other (2)", "other (3)"]));
    assert_eq!(levels(3), json!(["10", "20", "40"]));
    assert_mentions(&labelled.said, &["\"age\" is read as numbers", "99 = \"refused\"", "--na"]);
    for na in ["refused", "age=99"] {
        assert_eq!(fit(file("other/labels.sav"), &format!("--na {na}")).json["dropped_rows"], 2);
    }
    // Where numbers are needed, labels that are numbers count, and not their codes.
    let weighted = "--predictors age --weights dose --weights-as frequency";
    assert_eq!(fit(file("other/labels.sav"), weighted).json["n"], 10 * (10 + 20 + 40));
}

#[test]
fn parquet_s_types_are_read_as_what_they_mean() {
    let sandbox = Sandbox::new();
    sandbox.write("f", file("other/types.parquet"));
    let printed = sandbox.succeed(&["describe", "f", "--dates", "days"]).stdout;
    let printed = Vec::from_iter(printed.split_whitespace()).join(" ");
    assert_mentions(
        &printed,
        &[
            "decimal numbers 1 -12.34 to 0.05",
            "unsigned numbers 1 1 to 4000000000",
            "flag factor 1 False (1), True (1)",
            "day days 1 1969-12-31 to 2024-02-29",
            "wait seconds 1 1.5 to 90000",
            "are skipped: \"list.",
        ],
    );
}
