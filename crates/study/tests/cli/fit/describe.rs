//! `study describe`.

use serde_json::{Value, json};

use super::{assert_mentions, fixture};
use crate::common::Sandbox;

const FILE: &str = "Trial 7\nid;site;dose;cost;seen;ratio;y\n;;(mg);;;;(kg)\n\
    1;east;1,5;$3;2024-01-05;#DIV/0!;2\n2;west;NA;$4;2024-02-05;1;3\n# a pause\n;;;;;;\n\
    3;east;;$9;2024-03-05;2;5\n4;West;-2,5;$1;2024-04-05;3;4\n";

fn describe(contents: impl AsRef<[u8]>, flags: &[&str]) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("f", contents);
    sandbox.succeed(&[&["describe", "f"], flags].concat()).stdout
}

#[test]
fn it_shows_each_column_and_what_is_set_aside() {
    insta::assert_snapshot!(describe(FILE, &[]));
}

#[test]
fn it_takes_the_flags_that_a_fit_would() {
    let flags =
        ["--json", "--exclude", "ratio", "--factor", "y", "--dates", "days", "--match-case"];
    let profile: Value = serde_json::from_str(&describe(FILE, &flags)).unwrap();
    let columns = profile["columns"].as_array().unwrap();
    let types = Vec::from_iter(columns.iter().map(|column| column["type"].as_str().unwrap()));
    assert_eq!(
        types,
        ["identifiers", "factor", "numbers", "numbers", "days", "excluded", "factor"]
    );
    assert_eq!(columns[1]["levels"].as_array().unwrap().len(), 3);
    assert_eq!(columns[2]["range"], json!([-2.5, 1.5]));
    assert_eq!(columns[2]["missing_lines"], json!(["5", "8"]));
    assert_eq!((&profile["complete_rows"], &profile["errors"]), (&json!(2), &json!([])));
}

#[test]
fn it_tells_what_would_stop_a_fit_or_mislead_it() {
    assert_mentions(&describe(fixture("cases/files/means_row.csv"), &[]), &["Error: f, line 42"]);
    assert_mentions(
        &describe(fixture("cases/files/missing_code.csv"), &[]),
        &["Warning: \"dose\""],
    );
}
