//! Files as people save them give the clean file's result.

use std::fs::File;

use super::{Data, fit};
use crate::common::{Outcome, Sandbox};

/// Every digit of the full model depends on every cell.
#[track_caller]
pub fn assert_same(clean: &Data, variant: impl AsRef<[u8]>, flags: &str) -> String {
    let found = fit(variant, &format!("--method full {flags}"));
    assert_eq!(found.json["fits"], fit(clean.csv(), "--method full").json["fits"]);
    found.said
}

pub fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(at, line)| change(at, line) + "\n").collect()
}

#[test]
fn any_delimiter() {
    let data = Data::example();
    for delimiter in [";", "\t", "|", " ", "   ", " \t", ", ", " ; "] {
        assert_same(&data, data.joined(delimiter), "");
    }
    for delimiter in [";", "\t", "  "] {
        assert_same(&data, data.joined(delimiter).replace('.', ","), "");
    }
    assert_same(&data, format!("sep=;\n{}", data.joined(";")), "");
}

#[test]
fn any_encoding_and_line_ending() {
    let data = Data::example().with("größe", |i| ["é", "ñ"][i % 2]);
    let text = data.csv();
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = text.chars().map(|c| u8::try_from(c).unwrap()).collect();
    for bytes in [utf16, latin] {
        assert_same(&data, bytes, "");
    }
    let decomposed = text.replacen('é', "e\u{301}", 3).replace('ö', "o\u{308}");
    for text in [text.replace('\n', "\r\n"), text.replace('\n', "\r"), decomposed] {
        assert_same(&data, format!("\u{feff}{}", text.trim_end()), "");
    }
}

#[test]
fn quotes_padding_and_empty_rows() {
    let data = Data::example();
    let quoted = each_line(&data.joined("\" , \""), |_, line| format!(" \"{line}\" "));
    assert_same(&data, quoted, "");
    assert_same(&data, each_line(&data.csv(), |_, line| format!("{line},\n  \n,,,,\n")), "");
    let odd = data.with("text", |i| ["\"a, \"\"b\"\"\"", "\"two\nlines\""][i % 2]);
    assert_eq!(
        fit(odd.csv(), "").json["terms"][4][0]["levels"],
        serde_json::json!(["a, \"b\"", "two lines"])
    );
}

#[test]
fn lines_above_the_header() {
    let data = Data::example();
    for above in [
        "Trial 7, final\n\n",
        "Trial,,,,\n,,,,\n",
        "# by: me\n# on: Monday\n",
        "Inputs,,,,Output\n",
    ] {
        let said = assert_same(&data, format!("{above}{}", data.csv()), "");
        assert!(said.contains("the column names are on line"), "{said}");
    }
    assert_same(&data, format!("A title of five words\n{}", data.joined(" ")), "--header-line 2");
}

#[test]
fn index_columns_are_left_out_and_named() {
    let data = Data::example();
    for (corner, name) in [
        ("\"\",", "column 1"),
        ("", "column 1"),
        ("row.names,", "row.names"),
        ("Unnamed: 0,", "Unnamed"),
        ("PatientID,", "PatientID"),
    ] {
        let indexed = each_line(&data.csv(), |at, line| match at {
            0 => format!("{corner}{line}"),
            _ => format!("\"{at}\",{line}"),
        });
        assert!(assert_same(&data, indexed, "").contains(name), "{corner}");
    }
    let named = data.clone().with("who", |i| format!("P{i:03}"));
    assert!(assert_same(&data, named.csv(), "").contains("\"who\" is left out as identifiers"));
}

#[test]
fn a_measurement_called_index_is_kept() {
    let data = Data::example().with("index", |i| i as f64 * 0.37).with("year", |i| 1960 + i * i);
    assert!(fit(data.csv(), "--method full").selected(0).ends_with(&["index", "year"]));
}

#[test]
fn letter_case_in_names_and_labels() {
    let data = Data::example();
    let said = assert_same(&data, data.clone().with_cell("group", 0, "LOW").csv(), "--response Y");
    assert!(said.contains("\"LOW\" (line 2) is read as \"low\""), "{said}");
    let genes = data.with("gene", |i| ["AA", "Aa", "aa", "aa"][i % 4]).csv();
    let apart = fit(genes, "--method full --match-case --predictors GENE");
    assert_eq!(apart.selected(0), ["gene=Aa", "gene=aa"]);
}

#[test]
fn thousands_separators() {
    let data = Data::example().with("pay", |i| format!("{}{:03}.5", i + 1, i * 7));
    let spelled = |group: &str, mark: &str| {
        data.clone().with("pay", |i| format!("\"{}{group}{:03}{mark}5\"", i + 1, i * 7))
    };
    assert_same(&data, spelled(",", ".").csv(), "");
    assert_same(&data, spelled("'", ".").csv(), "");
    for group in [".", "\u{a0}", " "] {
        assert_same(&data, spelled(group, ",").joined(";"), "");
    }
}

#[test]
fn a_doubtful_number_follows_the_rest_of_the_file_or_the_flag() {
    let data = Data::example().with("pay", |i| format!("{}{:03}", i + 1, i * 7));
    let grouped = data.clone().with("pay", |i| format!("{},{:03}", i + 1, i * 7));
    assert!(
        assert_same(&data, grouped.joined("\t"), "").contains("\"1,000\" (line 2) is read as 1000")
    );

    let alone = "x;y\n1.250;1\n2.500;3\n3.125;4\n";
    let slope = |mark| fit(alone, &format!("--method full --decimal {mark}")).beta(0, "x");
    super::assert_close(slope("point"), 1000.0 * slope("comma"), 1e-12);
}

#[test]
fn rows_with_a_gap_in_a_used_column_are_dropped_and_counted() {
    let data = Data::example();
    let gaps = [("a", "NA"), ("b", ""), ("c", "."), ("group", "?"), ("y", "NaN")];
    let holed =
        (0..).zip(gaps).fold(data.clone(), |d, (row, (name, gap))| d.with_cell(name, row, gap));
    let said = assert_same(&data.rows(5..Data::ROWS), holed.csv(), "");
    assert!(said.contains("dropped 5 rows of 60"), "{said}");
    let fewer = fit(holed.with_cell("c", 9, "junk").csv(), "--predictors a").json;
    assert_eq!((&fewer["n"], &fewer["dropped_rows"]), (&58.into(), &2.into()));
}

#[test]
fn standard_input() {
    let (sandbox, data) = (Sandbox::new(), Data::example());
    sandbox.write("piped", data.joined(";"));
    let mut command = sandbox.command(&["fit", "-", "--response", "y", "--json"]);
    let piped = Outcome::of(command.stdin(File::open(sandbox.path("piped")).unwrap()));
    let json: serde_json::Value = serde_json::from_str(&piped.with_status(0).stdout).unwrap();
    assert_eq!(json, fit(data.csv(), "").json);
}
