//! Files that would give a plausible but wrong fit if they were taken at face value.

use super::files::{assert_same, each_line};
use super::{Data, fit, refused};

/// The example, after a first column.
fn indexed(corner: &str, label: impl Fn(usize) -> String) -> String {
    each_line(&Data::example().csv(), |at, line| match at {
        0 => format!("{corner}{line}"),
        _ => format!("{},{line}", label(at)),
    })
}

#[test]
fn stray_quotes_do_not_swallow_rows() {
    for (row, closing) in [(20, "line 22"), (4, "line 6")] {
        let data = Data::example().with_cell("group", 3, "\"").with_cell("group", row, "\"");
        refused(data.csv(), "--predictors a", &["line 5", closing, "look like rows"]);
    }
    let remark = Data::example().with_cell("group", 3, "\"one,\ntwo\nthree\"");
    fit(remark.csv(), "--predictors a").mentions(&["spans lines 5 to 7"]);
}

#[test]
fn summary_rows_at_either_end() {
    for (row, label) in
        [(59, "Mean"), (60, "SD"), (1, "Total"), (60, "Total (all)"), (60, "Gesamt")]
    {
        let text = indexed("id,", |at| if at == row { label.into() } else { at.to_string() });
        refused(text, "--predictors a", &[&format!("line {}", row + 1), label, "summary row"]);
    }
    let middle = indexed("id,", |at| if at == 30 { "Men".into() } else { at.to_string() });
    fit(middle, "").mentions(&["\"Men\" (line 31)"]);
    let data = Data::example();
    let [a, y] = ["a", "y"].map(|name| data.numbers(name).iter().sum::<f64>());
    let sums = data.csv().replacen('\n', &format!("\n{a},,,,{y}\n"), 1);
    refused(sums, "--predictors a", &["line 2", "the sum of those below"]);
}

#[test]
fn names_and_categories_are_not_summaries() {
    let states = indexed("state,", |at| if at == 58 { "SD".into() } else { format!("S{at}") });
    assert_same(&Data::example(), states, "");
    let operations = indexed("operation,", |at| ["total hip", "partial hip"][at % 2].into());
    assert_eq!(fit(operations, "").json["n"], 60);
}

#[test]
fn decimal_commas_do_not_pass_for_row_names() {
    let text = "year,a,y\n1980,10,23,16\n1981,11,24,47\n1982,9,20,69\n";
    refused(text, "", &["line 2", "4 cells", "decimal comma"]);
    assert!(
        assert_same(&Data::example(), indexed("", |at| at.to_string()), "").contains("row names")
    );
}

#[test]
fn codes_are_not_merged_in_silence() {
    let coded = |codes: [&str; 3]| {
        fit(Data::example().with("code", |i| codes[i % 3]).csv(), "--predictors code --factor code")
    };
    coded(["1.1", "1.10", "1.2"]).mentions(&["\"1.1\" = \"1.10\""]);
    coded(["01", "1", "2"]).mentions(&["\"01\" = \"1\""]);
    let long = ["12345678901234567890", "12345678901234567891", "12345678901234567892"];
    assert_eq!(coded(long).json["terms"][0][0]["levels"], serde_json::json!(long));
}

#[test]
fn titles_and_comments_as_wide_as_the_table() {
    let data = Data::example();
    for title in
        ["Fish, Lake Erie, north, final, 2020", "a, b, c, d, e, f", "# by x, on, y, v, two"]
    {
        assert_same(&data, format!("{title}\n{}", data.csv()), "");
    }
    for title in ["My survey data from 2020", "# this is my own comment line"] {
        assert_same(&data, format!("{title}\n{}", data.joined(" ")), "");
    }
    for comment in ["# the second batch begins", "# the second batch begins just here"] {
        let text = data.joined(" ").replacen('\n', &format!("\n{comment}\n"), 1);
        assert!(assert_same(&data, text, "").contains("comment: line 2"));
    }
    assert!(assert_same(&data, data.csv() + "# removed: 1,2,3,4,5\n", "").contains("line 62"));
    let gap = "y,who,g\nNA,Ann,rare\n1,Bo,u\n2,Cy,v\n4,Di,u\n3,Ed,v\n";
    assert_eq!(fit(gap, "--predictors g").json["dropped_rows"], 1);
    let titles = data.csv().replacen('\n', "\nmass,width,depth,kind,wait\n", 1);
    refused(titles, "--response group", &["line 2", "--header-line"]);
}

#[test]
fn headers_of_numpy_and_pandas() {
    let data = Data::example();
    for delimiter in [" ", ","] {
        assert_same(&data, format!("# {}", data.joined(delimiter)), "");
    }
    assert_same(&data, indexed("#,", |at| at.to_string()), "");
    let numbered = indexed(",", |at| (at - 1).to_string()).replacen("a,b,c", "0,1,2", 1);
    assert_eq!(
        fit(numbered, "--method full").beta(0, "0"),
        fit(data.csv(), "--method full").beta(0, "a")
    );
}

#[test]
fn indices_and_gaps_of_other_programs() {
    let data = Data::example();
    for (corner, step) in [("X,", 1), ("PATIENTID,", 7)] {
        let said = assert_same(&data, indexed(corner, |at| (at * step).to_string()), "");
        assert!(said.contains("left out as identifiers"), "{said}");
    }
    let lipid = indexed("LIPID,", |at| (at * at).to_string());
    assert_eq!(fit(lipid, "--method full").selected(0)[0], "LIPID");
    assert_same(&data.rows(1..Data::ROWS), data.clone().with_cell("group", 0, "<NA>").csv(), "");
}
