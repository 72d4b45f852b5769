//! Other programs' formats. `fixtures/formats` has the scripts that wrote the files.

use std::fs::File;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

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
    let json: Value = serde_json::from_str(&piped.with_status(0).stdout).unwrap();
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

/// A fit of every column.
fn full_fit(contents: impl AsRef<[u8]>) -> Value {
    fit(contents, FLAGS).json
}

fn case(name: &str) -> Vec<u8> {
    fixture(&format!("cases/files/{name}"))
}

/// `bytes` with each `old` replaced by `new`, which is as long.
#[track_caller]
fn patched(mut bytes: Vec<u8>, old: &[u8], new: &[u8]) -> Vec<u8> {
    let places = Vec::from_iter((0..bytes.len()).filter(|&at| bytes[at..].starts_with(old)));
    assert!(!places.is_empty());
    for at in places {
        bytes[at..at + old.len()].copy_from_slice(new);
    }
    bytes
}

#[test]
fn a_time_whose_code_is_declared_missing_is_missing() {
    assert_eq!(full_fit(case("date_missing_code.sav")), full_fit(case("date_missing_code.csv")));
    let (times, plain) = (fit(file("other/times.sav"), FLAGS), full_fit(file("other/times.csv")));
    assert_eq!(times.json["dropped_rows"], 4);
    assert_eq!(times.json, plain);
    assert_mentions(&times.said, &["\"moment\" has a date before 1583 or after 9998", "row 10"]);

    let flags = "--method full --na stay=900";
    let declared = fit(file("other/stays-ns.parquet"), flags).json;
    assert_eq!(declared["dropped_rows"], 2);
    assert_eq!(declared["fits"], fit(file("other/stays.csv"), flags).json["fits"]);
}

#[test]
fn texts_that_would_be_one_number_are_labels() {
    let estimates = |json: &Value| {
        Vec::from_iter(json["fits"][0]["coefficients"].as_object().unwrap().values().cloned())
    };
    let codes = fit(case("string_codes.sav"), "--method full");
    assert_eq!(codes.json["terms"][0][0]["levels"], json!(["1.1", "1.10", "2"]));
    assert_eq!(estimates(&codes.json), estimates(&full_fit(case("string_codes.csv"))));
    assert_mentions(&codes.said, &["\"1.1\" and \"1.10\" would be one number", "--decimal point"]);

    let expected = estimates(&full_fit(file("other/codes.csv")));
    for name in ["codes.dta", "codes.parquet", "codes.xpt", "codes.sav"] {
        for flags in ["--method full", "--method full --factor item"] {
            let found = fit(file(&format!("other/{name}")), flags).json;
            assert_eq!(estimates(&found), expected, "{name} {flags}");
        }
    }
    let numbers = fit(case("string_codes.sav"), "--method full --decimal point");
    assert_eq!(numbers.selected(0), ["item"]);
    assert_mentions(&numbers.said, &["\"item\" is text that is read as numbers"]);
}

#[test]
fn a_sas_format_is_known_by_its_whole_name() {
    let with_format =
        |name: &str| patched(case("user_format.xpt"), b"DATEGRP ", format!("{name:8}").as_bytes());
    let expected = fit(case("user_format.csv"), "--method full").json;
    for name in ["DATEGRP", "TIMEPT", "TODAY", "YYQUART", "X8601DAY", "JULIANA"] {
        let found = fit(with_format(name), "--method full");
        assert_eq!(found.json, expected, "{name}");
        assert_mentions(&found.said, &[&format!("has the format {name}")]);
    }
    let data_set = patched(file("haven.sas7bdat"), b"DATE", b"TODX");
    assert_mentions(&fit(data_set, "").said, &["\"visit\" has the format TODX"]);

    // The first dose is 2.67, as days or seconds from the start of 1960.
    for (names, first) in [
        (["YYMMDDN", "WEEKDATX", "YEAR", "DEUDFDD"], "\"1960-01-03 16:04:48\""),
        (["DATETIME", "DTMONYY", "E8601DN", "EURDFDT"], "\"1960-01-01 00:00:02.670\""),
        (["TIME", "TIMEAMPM", "HOUR", "E8601TZ"], "\"00:00:02.670\""),
    ] {
        for name in names {
            assert_mentions(&fit(with_format(name), FLAGS).said, &[first]);
        }
    }
}

#[test]
fn a_parquet_duration_is_in_seconds_whatever_its_unit() {
    assert_eq!(full_fit(case("duration_ms.parquet")), full_fit(case("duration_s.parquet")));
    let expected = full_fit(file("other/stays.csv"));
    for name in ["us", "ns", "spark", "nested"] {
        let found = full_fit(file(&format!("other/stays-{name}.parquet")));
        assert_eq!(found.to_string().replace("ward.", ""), expected.to_string(), "{name}");
    }
    let damaged = patched(case("duration_ms.parquet"), b"/////", b"!!!!!");
    assert_mentions(&fit(damaged, "").said, &["any duration is a count of an unknown unit"]);
}

#[test]
fn parquet_s_older_writers_are_read() {
    let expected = full_fit(file("other/stays.csv"));
    assert_eq!(full_fit(file("other/stays-offset-0.parquet")), expected);
    let repeated = fit(file("other/stays-repeated.parquet"), FLAGS);
    assert_eq!(repeated.json, expected);
    assert_mentions(&repeated.said, &["are skipped: \"phones\""]);
}

#[test]
fn a_tiny_number_in_a_sas_data_set_is_kept() {
    let (mut data_set, mut text) = (file("haven.sas7bdat"), String::new());
    for line in String::from_utf8(file("table.csv")).unwrap().lines() {
        let (others, y) = line.rsplit_once(',').unwrap();
        if let Ok(y) = y.parse::<f64>() {
            let tiny = y * 1e-18;
            data_set = patched(data_set, &y.to_le_bytes(), &tiny.to_le_bytes());
            text += &format!("{others},{tiny:e}\n");
        } else {
            text += &format!("{line}\n");
        }
    }
    assert_eq!(full_fit(data_set), full_fit(text));
}

/// A text, and the four bytes that Python's codec makes of it.
type Encoded = (&'static str, &'static [u8; 4]);

/// SAS's code for an encoding, its code page, and two labels and a column's name in it.
#[rustfmt::skip]
const ENCODED: [(u8, u32, [Encoded; 3]); 8] = [
    (138, 932, [("男性", b"\x92j\x90\xab"), ("女性", b"\x8f\x97\x90\xab"), ("施あ", b"\x8e{\x82\xa0")]),
    (126, 936, [("男性", b"\xc4\xd0\xd0\xd4"), ("女性", b"\xc5\xae\xd0\xd4"), ("地点", b"\xb5\xd8\xb5\xe3")]),
    (141, 949, [("남자", b"\xb3\xb2\xc0\xda"), ("똠양", b"\x8cc\xbe\xe7"), ("장소", b"\xc0\xe5\xbc\xd2")]),
    (118, 950, [("男性", b"\xa8k\xa9\xca"), ("女性", b"\xa4k\xa9\xca"), ("地點", b"\xa6a\xc2I")]),
    (51, 874, [("ชายก", b"\xaa\xd2\xc2\xa1"), ("หญิง", b"\xcb\xad\xd4\xa7"), ("สถาน", b"\xca\xb6\xd2\xb9")]),
    (42, 850, [("süße", b"s\x81\xe1e"), ("sÿße", b"s\x98\xe1e"), ("está", b"est\xa0")]),
    (49, 866, [("юг-1", b"\xee\xa3-1"), ("юг-2", b"\xee\xa3-2"), ("зона", b"\xa7\xae\xad\xa0")]),
    (61, 1251, [("юг-1", b"\xfe\xe3-1"), ("юг-2", b"\xfe\xe3-2"), ("края", b"\xea\xf0\xe0\xff")]),
];

#[test]
fn text_is_read_in_the_encoding_that_the_file_states() {
    for (code, page, [first, second, column]) in ENCODED {
        let translated = |name| {
            let bytes = patched(file(name), b"west", first.1);
            patched(patched(bytes, b"north", &[&second.1[..], b" "].concat()), b"site", column.1)
        };
        let mut sas = translated("haven.sas7bdat");
        sas[70] = code;
        let spss = patched(translated("haven.sav"), &65001_u32.to_le_bytes(), &page.to_le_bytes());
        for bytes in [sas, spss] {
            let site = &full_fit(bytes)["terms"][0][0];
            assert_eq!(site["name"], column.0, "{code}");
            for level in [first.0, second.0] {
                assert!(site["levels"].as_array().unwrap().contains(&json!(level)), "{site}");
            }
        }
    }
}

#[test]
fn labels_that_cannot_be_decoded_stay_apart() {
    for name in ["haven.xpt", "haven.sas7bdat", "haven.sav", "pandas-114.dta", "pandas-118.dta"] {
        // These words of CP932 differ only in bytes that Windows-1252 does not use.
        let bytes = patched(file(name), b"west", b"\x8d\x82\x82\xa2");
        let found = fit(patched(bytes, b"north", b"\x8f\x82\x82\xa2 "), FLAGS);
        assert_eq!(found.json["terms"][0][0]["levels"].as_array().unwrap().len(), 3, "{name}");
        assert_mentions(&found.said, &["some bytes are shown by their codes"]);
    }
}
