//! A file or call that could be misread is refused, with the place and the way out.

use std::fs::File;

use super::{Data, assert_mentions, refused};
use crate::common::Sandbox;

#[test]
fn a_stray_word_among_numbers() {
    for word in ["about 3", "inf", "$3", "(3)", "-"] {
        let data = Data::example().with_cell("b", 7, word);
        refused(data.csv(), "", &["data.csv, line 9, column \"b\"", word, "not a number"]);
    }
    let with_words = Data::example().mapped("b", |b| format!("{b} or so"));
    refused(with_words.csv(), "", &["line 2", "or so\" is not a number"]);
}

#[test]
fn a_number_that_reads_two_ways() {
    let parts = ["line 2", "could be", "1.25", "1250", "--decimal"];
    refused("x;y\n1.250;1\n2.500;3\n3.125;4\n", "", &parts);
    refused("x,y\n\"1,250\",1\n\"2,500\",3\n7,4\n", "", &parts);
    refused("x,z,y\n1.250,\"1,2\",1\n2.500,1,3\n7,2,4\n", "", &parts);
    refused(Data::example().with_cell("a", 3, "0,5").joined(";"), "", &["line 5", "decimal comma"]);
}

#[test]
fn a_row_of_another_length() {
    let data = Data::example();
    refused(data.clone().with_cell("a", 3, "1,234").csv(), "", &["line 5", "6 cells", "has 5"]);
    let shifted = data.clone().with_cell("a", 3, "1,234").with_cell("y", 3, "");
    refused(shifted.csv(), "", &["line 5", "6 cells"]);
    refused("x,y\n12,5,3\n7,25,4\n9,5,1\n", "", &["line 2", "3 cells"]);
    refused(data.csv() + "1,2\n", "", &["line 62", "2 cells"]);
}

#[test]
fn a_quote_that_is_never_closed() {
    let data = Data::example().with_cell("group", 3, "\"low");
    refused(data.csv(), "", &["line 5", "never closed"]);
    refused(data.with_cell("group", 9, "\"low\"").csv(), "", &["line 5", "never closed"]);
}

#[test]
fn a_row_of_totals() {
    let data = Data::example().with("who", |i| format!("P{i}"));
    refused(data.with_cell("who", 59, "Total").csv(), "", &["line 61", "summary row"]);
    let data = Data::example();
    let [a, b, y] = ["a", "b", "y"].map(|name| data.numbers(name).iter().sum::<f64>());
    let with_sums = format!("{}{a},{b},Summe,,{y}\n", data.csv());
    refused(with_sums, "--predictors a,b", &["line 62", "the sum of those above"]);
}

#[test]
fn a_file_with_no_table() {
    refused("", "", &["is empty"]);
    refused("a,y\n", "", &["no data"]);
    refused("1,2\n3,4\n5,7\n", "", &["line 1", "expected column names"]);
    refused("a,y\n1,2\n3,NA\n", "", &["1 usable row", "at least 3"]);
    refused("a,y\nNA,2\n3,NA\n", "", &["no row is left"]);
    refused(b"\x1f\x8b\x08\0\0\0\0\0\0\x03", "", &["truncated or damaged gzip"]);
    refused([0; 100], "", &["not a text file"]);
    refused(b"PK\x03\x04 and no more", "", &["not a readable xlsx"]);
}

#[test]
fn names_that_are_absent_or_shared() {
    let text = Data::example().csv();
    refused(&text, "--predictors a,gruop", &["no column \"gruop\"", "did you mean \"group\""]);
    refused(&text, "--predictors a:y", &["uses the response"]);
    refused(&text, "--keep a --exclude a", &["--keep names \"a\""]);
    refused(text.replacen("a,b", "a,a", 1), "", &["columns 1 and 2", "rename"]);
    refused(text.replacen("a,b", "intercept,b", 1), "", &["\"intercept\"", "--exclude"]);
}

#[test]
fn flags_that_do_not_suit_the_data() {
    let data = Data::example().with("w", |i| i as f64 - 1.5).with("m", |i| i % 2 + 1);
    for (flags, part) in [
        ("--a -1", "--a must be"),
        ("--power 0", "--power must be"),
        ("--folds 1", "--folds must be"),
        ("--method ridge --grouped", "--grouped applies"),
        ("--response group", "3 labels"),
        ("--family binomial", "line 4, column \"y\""),
        ("--event 1", "--event is for"),
        ("--response m --event 3", "\"1\" or \"2\""),
        ("--weights w", "line 2, column \"w\": \"-1.5\" is negative"),
        ("--weights y", "is the response"),
        ("--offset log(w)", "has no logarithm"),
        ("--trials m", "number of successes"),
        ("--trials m --family poisson", "--trials is for"),
    ] {
        refused(data.csv(), flags, &[part]);
    }
    let exposures = data.with("days", |i| 90 + i).csv();
    refused(exposures, "--response m --family poisson --offset days", &["line 13", "log(days)"]);
}

#[test]
fn input_past_a_limit() {
    let sandbox = Sandbox::new();
    // A sparse file, which takes no room and must not be read.
    File::create(sandbox.path("huge.csv")).unwrap().set_len((1 << 30) + 1).unwrap();
    assert_mentions(&sandbox.refuse(&["fit", "huge.csv", "--response", "y"]), &["limit of 1 GiB"]);
    refused("x,".repeat(20_001), "", &["limit of 20,000 columns"]);
    let many = Data::example().with("f", |i| i).with("g", |i| i).with("h", |i| i);
    refused(many.csv(), "--factor f,g,h --predictors f:g:h", &["model matrix", "20,000 columns"]);
}
